import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import type { Datum } from "../../../values/datum";
import type { UniqueSet } from "../model-rules";
import { parentKey } from "../row-generator";
import { isSame } from "../values/order";
import type { SampleRow } from "../dataset";
import { copyGroups, releaseChildren } from "./row-groups";
import { giveUp } from "./cells";
import { impose, outcomeOf } from "./conditions";
import { type Problem, Slot } from "./problem";
import { Scope } from "./scope";
import { equality, having } from "./term";

const MOST_SLOTS = 800;

type Rival = Slot | SampleRow;

function valueIn(row: Rival, field: Field): Datum {
  return row instanceof Slot ? row.valueOf(field) : (row.values.get(field) ?? null);
}

/** Turns the slots of a problem into rows that their tables accept. */
class Materializer {
  private readonly settled: Slot[] = [];

  constructor(private readonly problem: Problem) {}

  run(): void {
    const { problem } = this;
    copyGroups(problem);
    // Settling a slot may add those of its parents.
    for (const slot of problem.slots) {
      if (problem.slots.length > MOST_SLOTS) giveUp();
      if (slot.isPresent) this.materialize(slot);
    }
    for (const slot of this.settled) this.write(slot);
    releaseChildren(problem);
  }

  private materialize(slot: Slot): void {
    const { generator, dataset, solver, setting } = this.problem;
    const { uniqueSets, checks } = generator.rulesOf(slot.model);
    if (!setting.usualRow && generator.builtInRows(slot.model)) {
      // Django makes these itself, so one of them should do.
      const suits = (row: SampleRow): boolean =>
        this.agrees(slot, row) && solver.tentatively(() => this.adopt(slot, row));
      dataset.rowsOf(slot.model).some(suits);
    }
    for (const check of checks) this.respect(check, slot);
    for (const set of uniqueSets) {
      this.makeUnique(slot, set);
      if (slot.isMerged) return;
    }
    for (const field of uniqueSets.flatMap(({ fields }) => fields)) {
      const cell = slot.cell(field);
      this.problem.solver.impose(having(cell, cell.value));
    }
    this.settled.push(slot);
    if (!setting.usualRow) for (const field of slot.cells.keys()) this.provideParent(slot, field);
  }

  private scopeOf(slot: Slot, query: Query): Scope {
    return new Scope(this.problem, query, { slot, gates: [] });
  }

  private respect(check: Query, slot: Slot): void {
    const scope = this.scopeOf(slot, check);
    if (outcomeOf(check.where, scope) === false) impose(check.where, true, scope, { orNull: true });
    const holds = (): boolean => outcomeOf(check.where, scope) !== false;
    if (!this.problem.solver.impose({ cells: [...slot.cells.values()], holds, moves: () => [], isRule: true }))
      giveUp();
  }

  private rivalOf(slot: Slot, { fields, condition }: UniqueSet): Rival | undefined {
    if (fields.some((field) => slot.valueOf(field) === null)) return undefined;
    if (condition && outcomeOf(condition.where, this.scopeOf(slot, condition)) === false) return undefined;
    const isAlike = (other: Rival): boolean =>
      fields.every((field) => isSame(valueIn(other, field), slot.valueOf(field)));
    const others = this.settled.filter(({ model }) => model === slot.model);
    const isTaken = (row: SampleRow): boolean =>
      row === slot.existing || others.some(({ existing }) => existing === row);
    return others.find(isAlike) ?? this.problem.dataset.rowsOf(slot.model).find((row) => isAlike(row) && !isTaken(row));
  }

  /** The slot gets values of its own if it may. Otherwise it has to be the row that has those values. */
  private makeUnique(slot: Slot, set: UniqueSet): void {
    const { solver, setting } = this.problem;
    const cells = set.fields.map((field) => slot.cell(field)).reverse();
    const avoid = (isWelcome: (rival: Rival | undefined) => boolean): boolean =>
      solver.satisfy({ cells, holds: () => isWelcome(this.rivalOf(slot, set)), moves: () => [] }, 0);
    const isFree = (rival: Rival | undefined): rival is SampleRow => !(rival instanceof Slot) && !rival?.pinned;
    const first = this.rivalOf(slot, set);
    if (!first) return;
    const isIntended = first.index === slot.index && !slot.existing;
    if (!isIntended && avoid((rival) => !rival)) return;
    if (slot.existing || setting.usualRow) giveUp();
    if (!isIntended) avoid(isFree);
    const rival = this.rivalOf(slot, set);
    if (rival && !(rival instanceof Slot ? this.merge(slot, rival) : this.adopt(slot, rival))) giveUp();
  }

  /** A quick look at whether the row meets the slot's demands as it is. */
  private agrees(slot: Slot, row: SampleRow): boolean {
    const cells = [...slot.cells];
    const before = cells.map(([, { value }]) => value);
    for (const [field, cell] of cells) cell.value = valueIn(row, field);
    const agrees = cells.every(([, { demands }]) => demands.every((each) => each.holds()));
    for (const [index, [, cell]] of cells.entries()) cell.value = before[index] ?? null;
    return agrees;
  }

  /** The row keeps its key, what earlier queries rely on, and whatever else the demands allow. */
  private adopt(slot: Slot, row: SampleRow): boolean {
    const { solver, joined } = this.problem;
    const isFixed = (field: Field): boolean => slot.model.keyFields.includes(field) || row.pinned?.has(field) === true;
    for (const field of slot.model.keyFields) slot.cell(field);
    for (const [field, cell] of slot.cells) {
      const demand = having(cell, valueIn(row, field));
      if (isFixed(field) && !solver.impose(demand)) return false;
      if (!joined.has(cell)) solver.satisfy(demand, 0);
    }
    slot.existing = row;
    return true;
  }

  private merge(slot: Slot, other: Slot): boolean {
    slot.isMerged = true;
    for (const [field, cell] of slot.cells) {
      const twin = other.cell(field);
      const isPinned = other.existing?.pinned?.has(field) === true;
      if (isPinned && !this.problem.solver.impose(having(twin, twin.value))) return false;
      if (!this.problem.solver.impose(equality(cell, twin))) return false;
    }
    for (const field of slot.cells.keys()) this.provideParent(other, field);
    return true;
  }

  private provideParent(slot: Slot, field: Field): void {
    const { problem } = this;
    const [target, cell] = [parentKey(field), slot.cell(field)];
    if (!target || cell.value === null) return;
    const has = (row: Rival): boolean => isSame(valueIn(row, target), cell.value);
    const slots = problem.slots.filter((other) => other.model === target.model && other.isPresent);
    if (slots.some(has) || problem.dataset.rowsOf(target.model).some(has)) return;
    const isTwin = isSame(problem.generator.valueOf(target, slot.index), cell.value);
    problem.addSlot(target.model, isTwin ? slot.index : undefined).cells.set(target, cell);
  }

  private write(slot: Slot): void {
    const { model, existing } = slot;
    const fields = model.ownColumns.filter(({ generated }) => !generated);
    const demanded = [...slot.cells].filter(
      ([, cell]) => cell.demands.some(({ isRule }) => !isRule) || this.problem.joined.has(cell),
    );
    const pinned = new Set([...(existing?.pinned ?? []), ...demanded.map(([field]) => field)]);
    const values = new Map(fields.map((field) => [field, slot.valueOf(field)]));
    this.problem.dataset.put(model, { index: existing?.index ?? slot.index, values, pinned }, existing);
  }
}

export function materialize(problem: Problem): void {
  new Materializer(problem).run();
}
