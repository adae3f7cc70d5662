import type { Field } from "../../../orm/schema/field";
import type { Datum } from "../../../values/datum";
import { parentKey } from "../row-generator";
import { isSame } from "../values/order";
import type { SampleRow } from "../dataset";
import { type Cell, giveUp } from "./cells";
import type { RowGroup, Problem } from "./problem";

/** A copy has keys of its own, and agrees with the original in whatever else the query looks at. */
function copyOnce(problem: Problem, { copies }: RowGroup): void {
  const inside = problem.slots.filter((slot) => slot.isPresent && slot.gates.includes(copies));
  const outside = new Set(
    problem.slots.filter((slot) => !inside.includes(slot)).flatMap((slot) => [...slot.cells.values()]),
  );
  const pairs = inside.map((slot) => [slot, problem.addSlot(slot.model)] as const);
  const twins = new Map<Cell, Cell>();
  // A shared cell takes its new value from the row that it is the key of.
  for (const isKey of [true, false]) {
    for (const [slot, copy] of pairs) {
      for (const [field, cell] of slot.cells) {
        const isOwn = field.unique === true && (field.primaryKey === true || !parentKey(field));
        if (isOwn !== isKey || (!isOwn && cell.demands.length === 0 && !problem.joined.has(cell))) continue;
        const made = (): Cell => (isOwn ? copy.cell(field) : problem.newCell(field, copy.index, cell.value));
        const twin = outside.has(cell) ? cell : (twins.get(cell) ?? made());
        twins.set(cell, twin);
        copy.cells.set(field, twin);
      }
    }
  }
}

/** Makes as many rows as the counts have come to ask for. */
export function copyGroups(problem: Problem): void {
  for (const group of problem.groups.filter(({ slot }) => slot.isPresent)) {
    for (let made = 1; made < Number(group.copies.value); made++) copyOnce(problem, group);
  }
}

function release(problem: Problem, link: Field, key: Datum, isAbsent: boolean): void {
  const { dataset, generator } = problem;
  const { model } = link;
  const children = dataset.rowsOf(model).filter(({ values }) => isSame(values.get(link) ?? null, key));
  const target = parentKey(link);
  const isInUniqueSet = generator.rulesOf(model).uniqueSets.some(({ fields }) => fields.includes(link));
  const otherParents = target && !isInUniqueSet ? [1, 2].map((index) => generator.valueOf(target, index)) : [];
  const parent = link.null ? null : otherParents.find((each) => !isSame(each, key));
  for (const child of children) {
    if (child.pinned?.has(link) && isAbsent) giveUp();
    if (child.pinned?.has(link)) continue;
    const moved: SampleRow | undefined =
      parent === undefined ? undefined : { ...child, values: new Map(child.values).set(link, parent) };
    if (moved) dataset.put(model, moved, child);
    else dataset.remove(model, (row) => row === child);
  }
}

/** Takes the usual children from each parent that is to have none, or a certain number. */
export function releaseChildren(problem: Problem): void {
  for (const { copies, slot, link, isCounted } of problem.groups) {
    const hasParent = slot.gates.every((gate) => gate === copies || gate.value !== null);
    const isAbsent = copies.value === null;
    if (link && hasParent && (isAbsent || (isCounted && copies.demands.length > 0))) {
      release(problem, link, slot.valueOf(link), isAbsent);
    }
  }
}
