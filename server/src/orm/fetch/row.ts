import { Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { paramKey } from "../expressions/identity";
import type { Expr } from "../expressions/nodes";
import { type Param, Placeholder } from "../placeholder";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";

/** A field's value that the database works out: an expression that was assigned to it, or its `db_default`. */
export class Computed {
  constructor(
    readonly expression: Expr,
    readonly isDefault = false,
  ) {}
}

export type Assigned = Param | Computed;

/** A model instance, as the database side sees it. */
export interface Row {
  readonly model: Model;
  /** Fields by attribute name, and annotations. A deferred field is absent. */
  readonly values: Map<string, Assigned>;
  /** The related objects that are loaded, by accessor. */
  readonly related: Map<string, Row | Row[] | null>;
  /** It was constructed, and hasn't been saved. */
  readonly adding?: boolean;
  /** The Python object that it was read from. */
  readonly object?: unknown;
}

export function newRow(model: Model, values: Iterable<readonly [string, Assigned]> = [], adding = false): Row {
  return { model, values: new Map(values), related: new Map(), adding };
}

/** Undefined for a deferred field. An ancestor's key is never deferred: the link to that ancestor repeats it. */
export function assignedTo({ model, values }: Row, field: Field): Assigned | undefined {
  if (values.has(field.attname)) return values.get(field.attname);
  const link = model.linkRepeating(field);
  return link && values.get(link.attname);
}

/** What was read or stored under a name. Undefined where there is no row, or only an expression. */
export function cellOf(row: Row | undefined, name: string): Param | undefined {
  const value = row?.values.get(name);
  return value instanceof Computed ? undefined : value;
}

/** A value that Python holds, such as a key. */
export function heldBy(row: Row, field: Field): Param {
  const value = assignedTo(row, field);
  if (value === undefined || value instanceof Computed) {
    throw new Undecidable(`the value of \`${row.model.name}.${field.name}\` is not known here`);
  }
  return value;
}

export function keyOf(row: Row, model = row.model): Param[] {
  return model.keyFields.map((field) => heldBy(row, field));
}

/** Equal for two rows of a model that have one primary key. */
export function identityOf(row: Row): string {
  return keyOf(row).map(paramKey).join();
}

export function hasKey(row: Row, model = row.model): boolean {
  return model.keyFields.every((field) => (assignedTo(row, field) ?? null) !== null);
}

/** Whether it only stands for what a statement would have returned, had it been run. */
export function isStandIn(row: Row): boolean {
  return row.model.keyFields.some((field) => assignedTo(row, field) instanceof Placeholder);
}

export function isResult(value: Assigned | undefined): value is Placeholder {
  return value instanceof Placeholder && value.provenance.kind === "result";
}

/** The results of earlier operations that these rows hold. */
export function needsOf(rows: readonly Row[]): Placeholder[] {
  return rows.flatMap(({ values, related }) => [
    ...[...values.values()].filter(isResult),
    ...needsOf([...related.values()].flatMap((each) => each ?? [])),
  ]);
}

export function resolved<Value extends Assigned>(value: Value, connection: Connection): Value | Param {
  return isResult(value) && connection.resolve ? connection.resolve(value) : value;
}

/** A copy to work on, with the results of earlier operations filled in. */
export function settled(row: Row, connection: Connection): Row {
  const values = new Map([...row.values].map(([name, value]) => [name, resolved(value, connection)]));
  const settle = (each: Row): Row => settled(each, connection);
  const related = new Map(
    [...row.related].map(([name, held]) => [name, Array.isArray(held) ? held.map(settle) : held && settle(held)]),
  );
  return { ...row, values, related };
}
