import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import { arithmetic, call, name, value } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { contains } from "../expressions/traverse";
import { baseQuery, equals, hasKeyOf, matching } from "../fetch/conditions";
import { assignedTo, Computed, hasKey, isStandIn, type Row } from "../fetch/row";
import { loaded } from "../fetch/rows";
import { MAX } from "../functions/aggregates";
import { COALESCE } from "../functions/comparison";
import type { Steps } from "../operation";
import type { ColumnField, Field } from "../schema/field";
import { isA } from "../schema/field-kinds";
import type { Model } from "../schema/model";
import { INTEGER } from "../schema/types";
import { aggregateSteps } from "../statements/aggregate";
import { existsSteps } from "../statements/exists";
import { insert, isAutomatic } from "./insert";
import { stamp } from "./timestamps";
import { planUpdate } from "./update";

export interface SaveOptions {
  /** The models whose tables get an INSERT without an UPDATE being tried. */
  readonly forceInsert: readonly Model[];
  readonly forceUpdate: boolean;
  readonly updateFields?: ReadonlySet<Field>;
}

/** A key that is `None` takes its default when the row is saved. That of text is the empty one. */
export function fillKey(row: Row, model: Model): void {
  const { pk } = model;
  if (hasKey(row, model)) return;
  if (pk.default) row.values.set(pk.attname, pk.default());
  else if (isA(pk, "CharField", "TextField") && !pk.dbDefault) row.values.set(pk.attname, "");
}

/** Saves the tables of one instance, ancestors first. */
class Saver {
  private readonly wasUpdated = new Map<Model, boolean>();

  constructor(
    private readonly row: Row,
    private readonly options: SaveOptions,
    private readonly connection: Connection,
  ) {}

  /** Whether the model's table had the row already. */
  *save(model: Model): Steps<boolean> {
    const { values } = this.row;
    let isNew = this.options.forceInsert.includes(model);
    for (const [parent, link] of model.parents) {
      if (link && !values.has(parent.pk.attname)) yield* loaded(this.row, link, this.connection);
      const linked = link && values.get(link.attname);
      if (linked !== undefined && (values.get(parent.pk.attname) ?? null) === null)
        values.set(parent.pk.attname, linked);
      const updated = this.wasUpdated.get(parent) ?? (yield* this.save(parent.concrete));
      this.wasUpdated.set(parent, updated);
      isNew ||= !updated;
      if (link) values.set(link.attname, values.get(parent.pk.attname) ?? null);
    }
    fillKey(this.row, model);
    if (yield* this.tryUpdate(model, isNew)) return true;
    yield* this.insert(model);
    return false;
  }

  private *tryUpdate(model: Model, isNew: boolean): Steps<boolean> {
    const { row, options } = this;
    const forceUpdate = options.forceUpdate && model === row.model.concrete;
    const mustExist = forceUpdate || options.updateFields !== undefined;
    if (!hasKey(row, model)) {
      if (mustExist) throw new Raised("ValueError", `This ${model.name} has no primary key, so it can't be updated.`);
      return false;
    }
    const keyIsFresh = row.adding && !forceUpdate && model.keyFields.every((field) => field.default ?? field.dbDefault);
    if (isNew || keyIsFresh) return false;
    const updated = yield* this.update(model, mustExist);
    if (mustExist && !updated)
      throw new Raised(
        this.connection.release.raisesNotUpdated ? "NotUpdated" : "DatabaseError",
        `There is no row of ${model.name} with this key to update.`,
      );
    return updated;
  }

  private *update(model: Model, mustExist: boolean): Steps<boolean> {
    const { row, connection } = this;
    const { updateFields } = this.options;
    const fields = model.ownColumns.filter(
      (field) => !model.keyFields.includes(field) && !field.generated && (updateFields?.has(field) ?? true),
    );
    yield* this.complete(fields, false);
    const query = matching(baseQuery(model), hasKeyOf(row, model));
    if (fields.length === 0) return updateFields !== undefined || (yield* existsSteps(query, connection));
    const changes = fields.map((field) => ({ field, value: assignedTo(row, field) ?? null }));
    const update = planUpdate(query, changes, { fields: this.recomputed(model, fields), rows: [row] });
    if (!row.model.declaration.selectOnSave || mustExist) {
      if (row.adding && !mustExist && (!connection.resolve || isStandIn(row))) {
        connection.assume(assuming("keyExists", model.name));
      }
      return (yield* update(connection)) > 0;
    }
    if (!(yield* existsSteps(query, connection))) return false;
    return (yield* update(connection)) > 0 || (yield* existsSteps(query, connection));
  }

  private *insert(model: Model): Steps<void> {
    const { row, connection } = this;
    if (model.declaration.orderWithRespectTo) yield* this.placeLast(model, model.declaration.orderWithRespectTo);
    const isKeyed = hasKey(row, model);
    const fields = model.ownColumns.filter((field) => !field.generated && (isKeyed || !isAutomatic(field)));
    yield* this.complete(fields, true);
    yield* insert({ model, fields, rows: [row], alsoReturned: this.computed(fields) }, connection);
  }

  /** Those of the fields that were given expressions, where Django reads their results back. */
  private computed(fields: readonly ColumnField[]): ColumnField[] {
    const { row, connection } = this;
    return connection.release.returnsComputedValues
      ? fields.filter((field) => assignedTo(row, field) instanceof Computed)
      : [];
  }

  /** What an UPDATE of these fields reads back: the generated ones that depend on them, too. */
  private recomputed(model: Model, fields: readonly ColumnField[]): ColumnField[] {
    if (!this.connection.release.returnsComputedValues) return [];
    const isChanged = (node: Expr): boolean => {
      const [first = ""] = (node.kind === "name" ? node.name : node.kind === "keyword" ? node.path : "").split("__");
      return fields.some((field) => field === model.field(first));
    };
    const generated = model.ownColumns.filter(
      (field) => field.generated && contains(field.generated.expression, isChanged),
    );
    return [...generated, ...this.computed(fields)];
  }

  private *complete(fields: readonly Field[], isAdded: boolean): Steps<void> {
    const { row, connection } = this;
    stamp(row, fields, isAdded, connection);
    for (const field of fields)
      if (!(assignedTo(row, field) instanceof Computed)) yield* loaded(row, field, connection);
  }

  private *placeLast(model: Model, groupName: string): Steps<void> {
    const { row, connection } = this;
    const group = model.field(groupName);
    if (!group) return;
    const siblings = matching(baseQuery(model), equals(group.name, yield* loaded(row, group, connection)));
    const next: Expr = {
      kind: "wrapper",
      inner: arithmetic(call(MAX, [name("_order")]), "+", value(1n)),
      output: INTEGER,
    };
    const named = { name: "_order__max", expression: call(COALESCE, [next, value(0n)]) };
    row.values.set("_order", (yield* aggregateSteps(siblings, [named], connection)).get(named.name) ?? 0n);
  }
}

/** `instance.save()`. It changes the row as it goes, also where it fails halfway. Says whether the row is new. */
export function* save(row: Row, options: SaveOptions, connection: Connection): Steps<boolean> {
  return !(yield* new Saver(row, options, connection).save(row.model.concrete));
}
