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
import { decide, type Decision, type Conclusion, type Link, tablesOf } from "./save-plan";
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

function* readyToWrite(row: Row, fields: readonly Field[], isAdded: boolean, connection: Connection): Steps<void> {
  stamp(row, fields, isAdded, connection);
  for (const field of fields) if (!(assignedTo(row, field) instanceof Computed)) yield* loaded(row, field, connection);
}

/** Those of the fields that were given expressions, where Django reads their results back. */
function computed(row: Row, fields: readonly ColumnField[], { release }: Connection): ColumnField[] {
  return release.returnsComputedValues ? fields.filter((field) => assignedTo(row, field) instanceof Computed) : [];
}

/** The generated fields that depend on any of these, where Django reads them back. */
function regenerated(model: Model, fields: readonly ColumnField[], { release }: Connection): ColumnField[] {
  const isChanged = (node: Expr): boolean => {
    const [first = ""] = (node.kind === "name" ? node.name : node.kind === "keyword" ? node.path : "").split("__");
    return fields.some((field) => field === model.field(first));
  };
  if (!release.returnsComputedValues) return [];
  return model.ownColumns.filter(({ generated }) => generated && contains(generated.expression, isChanged));
}

/** With `order_with_respect_to`, a new row goes to the end of its group. */
function* placeLast(row: Row, model: Model, connection: Connection): Steps<void> {
  const group = model.field(model.declaration.orderWithRespectTo ?? "");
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

function* insertInto(row: Row, model: Model, connection: Connection): Steps<void> {
  yield* placeLast(row, model, connection);
  const isKeyed = hasKey(row, model);
  const fields = model.ownColumns.filter((field) => !field.generated && (isKeyed || !isAutomatic(field)));
  yield* readyToWrite(row, fields, true, connection);
  yield* insert({ model, fields, rows: [row], alsoReturned: computed(row, fields, connection) }, connection);
}

/** Sends the statements of a decision, down to one of its conclusions. */
function* follow(
  start: Decision,
  row: Row,
  model: Model,
  fields: readonly ColumnField[],
  connection: Connection,
): Steps<Conclusion> {
  if (typeof start === "string") return start;
  yield* readyToWrite(row, fields, false, connection);
  const query = matching(baseQuery(model), hasKeyOf(row, model));
  const changes = fields.map((field) => ({ field, value: assignedTo(row, field) ?? null }));
  const returned = [...regenerated(model, fields, connection), ...computed(row, fields, connection)];
  const update = fields.length > 0 ? planUpdate(query, changes, { fields: returned, rows: [row] }) : undefined;
  const mayBeNew = start.send === "update" && start.absent === "insert" && row.adding;
  if (mayBeNew && (!connection.resolve || isStandIn(row))) connection.assume(assuming("keyExists", model.name));
  let next: Decision = start;
  while (typeof next !== "string") {
    const isFound: boolean =
      update && next.send === "update" ? (yield* update(connection)) > 0 : yield* existsSteps(query, connection);
    next = isFound ? next.found : next.absent;
  }
  return next;
}

/** A parent without a key takes the one that the link to it holds. */
function* passKeyUp(row: Row, { field, parent }: Link, connection: Connection): Steps<void> {
  const { values } = row;
  const { attname } = parent.pk;
  if (!values.has(attname)) values.set(attname, yield* loaded(row, parent.pk, connection));
  if (values.get(attname) === null) values.set(attname, values.get(field.attname) ?? null);
}

function passKeysDown({ values }: Row, links: readonly Link[]): void {
  for (const { field, parent } of links) values.set(field.attname, values.get(parent.pk.attname) ?? null);
}

/** `instance.save()`. It changes the row as it goes, also where it fails halfway. Says whether the row is new. */
export function* save(row: Row, options: SaveOptions, connection: Connection): Steps<boolean> {
  const { forceInsert, updateFields } = options;
  const inserted = new Set<Model>();
  for (const { model, path, links } of tablesOf(row.model)) {
    for (const link of path) yield* passKeyUp(row, link, connection);
    passKeysDown(row, links);
    fillKey(row, model);
    const fields = model.ownColumns.filter(
      (field) => !model.keyFields.includes(field) && !field.generated && (updateFields?.has(field) ?? true),
    );
    const isForced = options.forceUpdate && path.length === 0;
    const isKeyFresh = row.adding && !isForced && model.keyFields.every((field) => field.default ?? field.dbDefault);
    const decision = decide({
      hasKey: hasKey(row, model),
      isNew: isKeyFresh === true || forceInsert.includes(model) || model.ancestors.some((each) => inserted.has(each)),
      demand: updateFields ? "fields" : isForced ? "update" : undefined,
      hasChanges: fields.length > 0,
      distrustsCounts: row.model.declaration.selectOnSave === true,
    });
    const conclusion = yield* follow(decision, row, model, fields, connection);
    if (conclusion === "missingKey") {
      throw new Raised("ValueError", `This ${model.name} has no primary key, so it can't be updated.`);
    }
    if (conclusion === "missingRow") {
      const type = connection.release.raisesNotUpdated ? "NotUpdated" : "DatabaseError";
      throw new Raised(type, `There is no row of ${model.name} with this key to update.`);
    }
    if (conclusion === "insert") {
      yield* insertInto(row, model, connection);
      inserted.add(model);
    }
    // At once, so that the link keeps this key if a later table fails.
    passKeysDown(row, path.slice(-1));
  }
  return inserted.has(row.model.concrete);
}
