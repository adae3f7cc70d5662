import type { Field } from "../../../orm/schema/field";
import type { Datum } from "../../../values/datum";
import { parentKey } from "../population";
import { isSame } from "../values/order";
import type { SampleRow } from "../world";
import { type Cell, giveUp } from "./cells";
import type { Brood, Puzzle } from "./puzzle";

/** A copy has keys of its own, and agrees with the original in whatever else the query looks at. */
function copyOnce(puzzle: Puzzle, { copies }: Brood): void {
  const inside = puzzle.slots.filter((slot) => slot.isPresent && slot.gates.includes(copies));
  const outside = new Set(
    puzzle.slots.filter((slot) => !inside.includes(slot)).flatMap((slot) => [...slot.cells.values()]),
  );
  const pairs = inside.map((slot) => [slot, puzzle.addSlot(slot.model)] as const);
  const twins = new Map<Cell, Cell>();
  // A shared cell takes its new value from the row that it is the key of.
  for (const isKey of [true, false]) {
    for (const [slot, copy] of pairs) {
      for (const [field, cell] of slot.cells) {
        const isOwn = field.unique === true && (field.primaryKey === true || !parentKey(field));
        if (isOwn !== isKey || (!isOwn && cell.demands.length === 0 && !puzzle.joined.has(cell))) continue;
        const made = (): Cell => (isOwn ? copy.cell(field) : puzzle.newCell(field, copy.index, cell.value));
        const twin = outside.has(cell) ? cell : (twins.get(cell) ?? made());
        twins.set(cell, twin);
        copy.cells.set(field, twin);
      }
    }
  }
}

/** Makes as many rows as the counts have come to ask for. */
export function copyBroods(puzzle: Puzzle): void {
  for (const brood of puzzle.broods.filter(({ slot }) => slot.isPresent)) {
    for (let made = 1; made < Number(brood.copies.value); made++) copyOnce(puzzle, brood);
  }
}

function release(puzzle: Puzzle, link: Field, key: Datum, isAbsent: boolean): void {
  const { world, population } = puzzle;
  const { model } = link;
  const children = world.rowsOf(model).filter(({ values }) => isSame(values.get(link) ?? null, key));
  const target = parentKey(link);
  const isInUniqueSet = population.rulesOf(model).uniqueSets.some(({ fields }) => fields.includes(link));
  const otherParents = target && !isInUniqueSet ? [1, 2].map((index) => population.valueOf(target, index)) : [];
  const parent = link.null ? null : otherParents.find((each) => !isSame(each, key));
  for (const child of children) {
    if (child.pinned?.has(link) && isAbsent) giveUp();
    if (child.pinned?.has(link)) continue;
    const moved: SampleRow | undefined =
      parent === undefined ? undefined : { ...child, values: new Map(child.values).set(link, parent) };
    if (moved) world.put(model, moved, child);
    else world.remove(model, (row) => row === child);
  }
}

/** Takes the usual children from each parent that is to have none, or a certain number. */
export function releaseChildren(puzzle: Puzzle): void {
  for (const { copies, slot, link, isCounted } of puzzle.broods) {
    const hasParent = slot.gates.every((gate) => gate === copies || gate.value !== null);
    const isAbsent = copies.value === null;
    if (link && hasParent && (isAbsent || (isCounted && copies.demands.length > 0))) {
      release(puzzle, link, slot.valueOf(link), isAbsent);
    }
  }
}
