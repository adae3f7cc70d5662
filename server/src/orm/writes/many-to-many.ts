import { assuming } from "../../values/assumptions";
import type { Connection } from "../connection";
import { connect, keyword, q } from "../expressions/build";
import { paramKey } from "../expressions/identity";
import type { Expr, Keyword, Operand } from "../expressions/nodes";
import { distinct, inSetOrder } from "../fetch/collections";
import { among, defaultQuery, equals, listOf, matching } from "../fetch/conditions";
import { type Assigned, newRow, resolved, type Row } from "../fetch/row";
import { fetchRows } from "../fetch/rows";
import { coerce } from "../fields/coerce";
import type { Steps } from "../operation";
import { mapParam, type Param, Placeholder } from "../placeholder";
import type { ManyToManyAccessor } from "../prefetch/accessors";
import type { Query } from "../query/query";
import { filter, valuesList } from "../query/steps";
import type { Field } from "../schema/field";
import { targetField } from "../schema/relations";
import { bulkCreate } from "./bulk";
import { type DeleteOptions, planDelete } from "./deletion";

/** One instance's side of a many-to-many relation. */
export interface Links extends DeleteOptions {
  readonly accessor: ManyToManyAccessor;
  /** The instance's value for the through table. */
  readonly key: Param;
  /** The related objects, as the manager gives them. */
  readonly related: Query;
  /** What the manager starts from, before it picks the instance's objects. */
  readonly visible: Query;
  /** Whether `m2m_changed` has receivers, which have to be told which links are new. */
  readonly announces: boolean;
  /** Sends `m2m_changed`, where its receivers can be run. */
  readonly announce?: (action: string, keys: readonly Param[] | undefined) => void;
  /** The other fields of a new row of the through model. Asked for each row, since a default may differ each time. */
  readonly defaults: () => ReadonlyMap<string, Assigned>;
}

function isSymmetrical({ field, model }: ManyToManyAccessor): boolean {
  return field.relation?.kind === "manyToMany" && field.relation.symmetrical === true && model === field.model;
}

function* firstColumn(query: Query, path: string, connection: Connection, ...conditions: Keyword[]): Steps<Param[]> {
  const rows = yield* fetchRows(matching(valuesList(query, [{ path }]), ...conditions), connection);
  return rows.map((row) => row.values.get(path) as Param);
}

function typed(targets: readonly Param[], field: Field, connection: Connection): Param[] {
  return targets.map((each) => mapParam(resolved(each, connection), (key) => coerce(field, key, connection)));
}

function* addOneWay(
  links: Links,
  near: Field,
  far: Field,
  given: readonly Param[],
  connection: Connection,
): Steps<void> {
  const { model } = links.accessor.through;
  const key = resolved(links.key, connection);
  const ignoresConflicts = model.madeFor !== undefined;
  let targets = inSetOrder(typed(given, far, connection));
  if (!ignoresConflicts || (links.announces && near === links.accessor.through.source)) {
    const candidates = [equals(near.name, key), among(far.name, targets)];
    const present = yield* firstColumn(defaultQuery(model), far.name, connection, ...candidates);
    if (present.some((each) => each instanceof Placeholder)) connection.assume(assuming("notLinkedYet"));
    const known = new Set(present.map(paramKey));
    targets = targets.filter((each) => !known.has(paramKey(each)));
  }
  const link = (target: Param): Row =>
    newRow(model, [...links.defaults(), [near.attname, key], [far.attname, target]], true);
  const announce = near === links.accessor.through.source ? links.announce : undefined;
  announce?.("pre_add", targets);
  yield* bulkCreate(
    model,
    targets.map(link),
    { onConflict: ignoresConflicts ? { kind: "ignore" } : undefined },
    connection,
  );
  announce?.("post_add", targets);
}

export function* addLinks(links: Links, targets: readonly Param[], connection: Connection): Steps<void> {
  if (targets.length === 0) return;
  const { source, target } = links.accessor.through;
  yield* addOneWay(links, source, target, targets, connection);
  if (isSymmetrical(links.accessor)) yield* addOneWay(links, target, source, targets, connection);
}

/** Removes the links to `targets`, or all of them. Objects that the manager hides keep theirs. */
export function* removeLinks(links: Links, targets: readonly Param[] | undefined, connection: Connection): Steps<void> {
  if (targets?.length === 0) return;
  const { model, source, target } = links.accessor.through;
  const keys = targets && inSetOrder(targets.map((each) => resolved(each, connection)));
  let chosen: Operand | undefined = keys && listOf(keys.map((value) => ({ kind: "plain", value })));
  if (links.visible.where.children.length > 0) {
    const query = keys ? matching(links.visible, among(targetField(target).attname, keys)) : links.visible;
    chosen = { kind: "subquery", form: "queryset", query };
  }
  const oneWay = (near: Field, far: Field): Keyword[] => [
    equals(near.name, links.key),
    ...(chosen ? [keyword(`${far.name}__in`, chosen)] : []),
  ];
  const forward = q(oneWay(source, target));
  const condition: Expr = isSymmetrical(links.accessor) ? connect(forward, "OR", q(oneWay(target, source))) : forward;
  const action = keys ? "remove" : "clear";
  links.announce?.(`pre_${action}`, keys);
  yield* planDelete(filter(defaultQuery(model), q([condition])), links)(connection);
  links.announce?.(`post_${action}`, keys);
}

/** `set()`: removes the links that aren't wanted, and adds those that are missing. */
export function* setLinks(links: Links, given: readonly Param[], connection: Connection): Steps<void> {
  const far = targetField(links.accessor.through.target);
  const present = distinct(yield* firstColumn(links.related, far.attname, connection));
  if (present.some((each) => each instanceof Placeholder)) connection.assume(assuming("oneLinked"));
  const targets = typed(given, far, connection);
  const without = (all: readonly Param[], others: readonly Param[]): Param[] => {
    const keys = new Set(others.map(paramKey));
    return all.filter((each) => !keys.has(paramKey(each)));
  };
  yield* removeLinks(links, without(inSetOrder(present), targets), connection);
  // A linked target that is listed twice counts as missing the second time.
  const linked = new Set(present.map(paramKey));
  yield* addLinks(
    links,
    targets.filter((each) => !linked.delete(paramKey(each))),
    connection,
  );
}
