import { Raised } from "../../values/errors";
import { extended } from "../../values/extended";
import { call, keyColumns, name as reference, order, reverseOrder } from "../expressions/build";
import { identity } from "../expressions/identity";
import type { Expr, Order, Selected } from "../expressions/nodes";
import { descendants } from "../expressions/traverse";
import { requireType } from "../expressions/types";
import { cast } from "../functions/comparison";
import { RANDOM } from "../functions/math";
import { bind, scopeOf } from "../query/bind";
import { joinRoute } from "../query/joins";
import { SEPARATOR } from "../query/paths";
import { type Draft, isPath, type Ordering, type Path, type Query } from "../query/query";
import { applyTransforms, readRoute } from "../query/references";
import { unsavedIn } from "../query/unsaved";
import type { Writer } from "../sql/writer";
import { expandOrdering, metaOrdering, signOf } from "./order-terms";
import type { Output } from "./outputs";

/** A key of ORDER BY. */
export interface SortKey {
  readonly order: Order;
  /** Before binding. */
  readonly given: Expr;
  /** It refers to an entry of the SELECT list. */
  readonly isSelected: boolean;
}

/** Whether the ordering that applies is the model's own. */
export function followsMeta(query: Query): boolean {
  return (
    query.usesMetaOrdering &&
    query.ordering.length + query.extraOrdering.length === 0 &&
    query.model.ordering.length > 0
  );
}

/** A bare number would be read as a position. */
const castIfConstant = (node: Expr): Expr => (node.kind === "value" ? cast(node, requireType(node)) : node);

/** Joins what the terms of a path need, and gives its keys. */
function byPath(draft: Draft, item: Path): Order[] {
  const scope = scopeOf(draft);
  return expandOrdering(draft, item).flatMap((term) => {
    if (term.kind === "expression") return term.order;
    if (term.kind === "relation") {
      joinRoute(scope, term.route);
      return [];
    }
    const read = readRoute(scope, term.route, joinRoute(scope, { ...term.route, legs: term.way }));
    const keys = read.kind === "columns" && read.field.isForRelation ? keyColumns(read) : [read];
    return keys.map((key) => extended(order(key, term.descending), { span: item.span }));
  });
}

/** The entries of the SELECT list, by alias and by identity. */
type Positions = ReadonlyMap<string, Selected>;

const isColumn = (node: Expr): boolean => (node.written ?? node).kind === "column";

function positionsOf(query: Query, outputs: readonly Output[], ordering: readonly Ordering[]): Positions {
  // DISTINCT ON means the first of equal columns, and the ordering has to name the same one.
  const takesFirst = query.distinctOn.length > 0 && query.model.release.ordersByFirstPosition;
  const positions = new Map<string, Selected>();
  // The identities of a wide row's columns are costly, and only a key that is a column already can have one of them.
  const needsColumns =
    takesFirst ||
    query.setOperation !== undefined ||
    ordering.some((item) => !isPath(item) && isColumn(item.kind === "order" ? item.inner : item));
  outputs.forEach(({ expression: source, alias }, index) => {
    if (!needsColumns && alias === undefined && isColumn(source)) return;
    const own: Selected = { kind: "selected", name: alias ?? "", position: index + 1, source };
    const meant = (takesFirst && source.kind !== "raw" ? positions.get(identity(source)) : undefined) ?? own;
    positions.set(identity(source), meant);
    if (alias !== undefined) positions.set(alias, query.annotations.has(alias) ? own : meant);
  });
  return positions;
}

/** Django hashes a sort key before it reads it, and an object without a primary key has no hash. */
function refuseUnsaved(given: Expr): void {
  const item = unsavedIn(descendants(given));
  if (item)
    throw new Raised("TypeError", `This ${item.model.name} isn't saved, so it has no key to order by.`, item.span);
}

function byExpression(
  given: Expr,
  { reversed, setOperation }: Query,
  positions: Positions,
  { dialect }: Writer,
): Order & { readonly repeatsSelected?: boolean } {
  if (given.kind === "q") {
    const message = "A Q can't be ordered by as it is. Wrap it in an ExpressionWrapper, or name it in alias().";
    throw new Raised("AttributeError", message, given.span);
  }
  refuseUnsaved(given);
  const stated = given.kind === "order" ? given : order(castIfConstant(given));
  const key = reversed ? reverseOrder(stated) : stated;
  const { inner } = key;
  const selected = positions.get(identity(inner)) ?? (inner.kind === "name" ? positions.get(inner.name) : undefined);
  if (!selected || !key.nulls || !dialect.lacksNullsOrdering) return selected ? { ...key, inner: selected } : key;
  // A position can't be tested for NULL.
  return setOperation ? { ...key, inner: { ...selected, position: undefined } } : { ...key, repeatsSelected: true };
}

/** What a name stands for when it isn't a path through the model's fields. */
function namedSubject(draft: Draft, item: Path, name: string, positions: Positions, writer: Writer): Expr | undefined {
  const { span } = item;
  const selected = positions.get(name);
  if (selected) return selected;
  const ofParts = draft.setOperation !== undefined && positions.size > 0;
  const [first = "", ...transforms] = draft.annotations.has(name) ? [name] : name.split(SEPARATOR);
  const annotation = draft.annotations.get(first);
  if (annotation && !ofParts) return castIfConstant(applyTransforms(draft, annotation, transforms, { span }));
  if (annotation && transforms.length > 0) {
    throw new Raised(
      "NotImplementedError",
      "The result of a set operation can't be ordered by a transform of an annotation.",
      span,
    );
  }
  const dot = name.indexOf(".");
  if (dot >= 0 && draft.extraOrdering.includes(item)) {
    return { kind: "raw", sql: writer.alias(name.slice(0, dot)) + name.slice(dot), params: [], span };
  }
  return draft.extraSelect.get(name) ?? (ofParts ? { ...reference(name), span } : undefined);
}

/** The keys of ORDER BY, with the joins that they need added to the draft. */
export function sortKeys(draft: Draft, outputs: readonly Output[], writer: Writer): SortKey[] {
  const stated = draft.extraOrdering.length > 0 ? draft.extraOrdering : draft.ordering;
  const ordering = followsMeta(draft) && !draft.tableless ? metaOrdering(draft.model) : stated;
  if (ordering.length === 0) return [];
  const positions = positionsOf(draft, outputs, ordering);
  const expand = (item: Ordering): ReturnType<typeof byExpression>[] => {
    if (!isPath(item)) return [byExpression(item, draft, positions, writer)];
    if (item.path === "?") return [order(call(RANDOM, []))];
    const { name, descending } = signOf(item, draft.reversed);
    const subject = namedSubject(draft, item, name, positions, writer);
    if (subject) return [{ ...order(subject, descending), span: item.span }];
    return byPath(draft, item);
  };
  return ordering.flatMap((item) =>
    expand(item).map(({ repeatsSelected = false, ...key }) => ({
      order: bind(draft, key) as Order,
      given: key.inner,
      isSelected: repeatsSelected || key.inner.kind === "selected",
    })),
  );
}
