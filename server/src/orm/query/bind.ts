import { blaming, Raised } from "../../values/errors";
import { value } from "../expressions/build";
import { sameAs } from "../expressions/identity";
import type { Call, Expr, Lookup, Name, Outer, Raw, Where } from "../expressions/nodes";
import { hasWindow } from "../expressions/properties";
import { childrenOf, mapChildren, mapOperand } from "../expressions/traverse";
import { isCondition, requireType, takesTypeFromName } from "../expressions/types";
import { sliceOf } from "../functions/slices";
import { oneSided, prepare, wrapsLooseValue } from "../lookups/sides";
import { isA } from "../schema/field-kinds";
import { finishAggregate } from "./aggregates";
import { aliasOf } from "./aliases";
import { classifyArithmetic } from "./arithmetic";
import { bindJoinCondition, bindQ } from "./conditions";
import { bindSubquery } from "./nesting";
import { SEPARATOR } from "./paths";
import type { Draft } from "./query";
import { resolveName } from "./references";
import type { Binder, Scope } from "./scope";

export const BINDER: Binder = { expression: bindIn, joinCondition: bindJoinCondition, sides: rebindSides };

type Rules = Omit<Scope, "binder" | "draft">;

export const scopeOf = (draft: Draft, rules?: Rules): Scope => ({ binder: BINDER, draft, ...rules });

/** Replaces the names in an expression with columns, joining what they need. A bound one can be bound again. */
export function bind(draft: Draft, node: Expr, rules?: Rules): Expr {
  // On its own, this is how JSON null is saved.
  if (node.kind === "value" && node.value === null && isA(node.output, "JSONField")) return node;
  return bindIn(scopeOf(draft, rules), node);
}

function bindIn(scope: Scope, node: Expr): Expr {
  return node.kind === "column" ? node : blaming(node.span, () => bindByKind(scope, node));
}

function bindByKind(scope: Scope, node: Expr): Expr {
  switch (node.kind) {
    case "name":
      return sliced(resolveName(scope, node.name, node.span), node);
    case "outer":
      return node.levels > 0 ? moveOut(scope, node) : bindOuter(scope, node);
    case "q":
    case "keyword":
      return bindQ(scope, node);
    case "where":
      return { ...rebindSides(scope, node), bracketed: true };
    case "lookup":
      return bindLookup(scope, node);
    case "value":
      return node.saving || scope.saving ? { ...node, saving: scope.saving } : node;
    case "raw":
      return bindRaw(scope, node);
    case "subquery":
      return bindSubquery(scope, node);
    case "call":
      return bindCall(scope, node);
    case "arithmetic":
      return classifyArithmetic(scope.draft, bindChildren(scope, node));
    case "when": {
      const condition = bindIn({ ...scope, saving: false }, node.condition);
      return refuseCompositeKeys(sameAs(node, { ...node, condition, result: bindIn(scope, node.result) }));
    }
    case "not": {
      const bound = bindChildren(scope, node);
      if (isCondition(bound.inner)) return bound;
      throw new Raised("TypeError", "Only a true-or-false expression can be negated with `~`.");
    }
    case "case":
    case "wrapper":
    case "window":
    case "order":
    case "list":
      return bindChildren(scope, node);
    default:
      return node;
  }
}

function refuseCompositeKeys<Node extends Expr>(node: Node): Node {
  const allowed =
    node.kind === "order" ||
    (node.kind === "list" && node.tuple) ||
    (node.kind === "call" && node.definition.takesCompositeKey);
  const key = allowed ? undefined : childrenOf(node).find(({ kind }) => kind === "columns");
  if (!key) return node;
  const taker = node.kind === "call" ? node.definition.name : "This expression";
  throw new Raised("ValueError", `${taker} can't take a composite primary key. Name one of its fields.`, key.span);
}

function bindChildren<Node extends Expr>(scope: Scope, node: Node): Node {
  return refuseCompositeKeys(sameAs(node, mapChildren(node, (child) => bindIn(scope, child)) as Node));
}

function sliced(bound: Expr, { slice }: Name | Outer): Expr {
  return slice ? sliceOf(bound, slice) : bound;
}

function moveOut(scope: Scope, node: Outer): Expr {
  const moved: Outer = { ...node, levels: node.levels - 1, slice: undefined };
  // Django learns the type of a sliced OuterRef from the inner query's field of that name.
  return node.slice ? sliceOf(moved, node.slice, requireType(resolveName(scope, node.name, node.span))) : moved;
}

function bindOuter(scope: Scope, node: Outer): Expr {
  const found = resolveName(scope, node.name, node.span);
  if (hasWindow(found)) {
    throw new Raised("NotSupportedError", `A subquery can't refer to \`${node.name}\`, which is a window function.`);
  }
  if (found.kind !== "column") return sliced(found, node);
  const { draft } = scope;
  const { ref, field } = found;
  const crossesRelation = node.name.includes(SEPARATOR);
  // Django has one object for such a column, so what a later `OuterRef` notes on it holds for the earlier ones too.
  const isShared = ref !== undefined && !field.relation && aliasOf(ref, [draft]) === field.model.table;
  if (isShared) draft.lastReferences = new Map(draft.lastReferences).set(field, crossesRelation);
  return sliced({ ...found, multivalued: isShared ? "asLastReference" : crossesRelation }, node);
}

function rebindSides(scope: Scope, node: Where): Where {
  const children = node.children.map((child) => {
    if (child.kind === "where") return rebindSides(scope, child);
    return child.kind === "lookup" ? bindLookup(scope, child) : child;
  });
  return { ...node, children, bracketed: false };
}

function bindLookup(scope: Scope, node: Lookup): Lookup {
  const bound = bindIn(scope, node.left);
  const left = node.left.kind === "name" ? oneSided(bound) : bound;
  const right = mapOperand(node.right, (each) => bindIn(scope, each));
  const copy = { ...node, left, right };
  if (node.prepared) return copy;
  // A lookup that is written as an expression meets its value before any name has a type.
  if (right.kind === "plain" && takesTypeFromName(node.left) && wrapsLooseValue(node.definition)) {
    return { ...node, left, right: { ...value(right.value), span: right.span }, prepared: true };
  }
  return prepare(copy, scope.draft.model.schema.settings);
}

/** Raw SQL that mentions a column of a parent model gets that parent's table joined. */
function bindRaw(scope: Scope, node: Raw): Raw {
  const text = node.sql.toLowerCase();
  for (const parent of node.bare || scope.draft.tableless ? [] : scope.draft.model.ancestors) {
    const mentioned = parent.ownColumns.find(({ column }) => text.includes(column.toLowerCase()));
    if (mentioned && !parent.isProxy) resolveName(scope, mentioned.name, node.span);
  }
  return node;
}

function bindCall(scope: Scope, node: Call): Expr {
  const isAggregate = node.definition.role === "aggregate";
  const inner = isAggregate ? { ...scope, saving: false } : scope;
  const bound = bindChildren(inner, node);
  const checked = node.definition.bound?.(bound) ?? bound;
  if (!isAggregate || checked.kind !== "call") return checked;
  return finishAggregate(scope, checked, (fallback) => bindIn(inner, fallback));
}
