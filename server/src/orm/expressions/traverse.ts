import { type Expr, isExpr, type Operand } from "./nodes";

type Change = (child: Expr) => Expr;
type Mappers = { readonly [Kind in Expr["kind"]]: (node: Extract<Expr, { kind: Kind }>, change: Change) => Expr };

const leaf = (node: Expr): Expr => node;

export function mapOperand(operand: Operand, change: Change): Operand {
  if (isExpr(operand)) return change(operand);
  if (operand.kind !== "items") return operand;
  return { ...operand, items: operand.items.map((item) => mapOperand(item, change)) };
}

/** Children are visited in the order in which Django binds them, which decides the order of joins. */
const MAPPERS: Mappers = {
  name: leaf,
  outer: leaf,
  value: leaf,
  column: leaf,
  columns: leaf,
  raw: leaf,
  star: leaf,
  nothing: leaf,
  cteColumn: leaf,
  subquery: leaf,
  q: (node, change) => ({ ...node, children: node.children.map(change) }),
  where: (node, change) => ({ ...node, children: node.children.map(change) }),
  keyword: (node, change) => ({ ...node, operand: mapOperand(node.operand, change) }),
  lookup: (node, change) => ({ ...node, left: change(node.left), right: mapOperand(node.right, change) }),
  selected: (node, change) => ({ ...node, source: change(node.source) }),
  arithmetic: (node, change) => ({ ...node, left: change(node.left), right: change(node.right) }),
  call: (node, change) => ({
    ...node,
    args: node.args.map(change),
    filter: node.filter && change(node.filter),
    orderBy: node.orderBy?.map(change),
  }),
  case: (node, change) => ({ ...node, branches: node.branches.map(change), otherwise: change(node.otherwise) }),
  when: (node, change) => ({ ...node, condition: change(node.condition), result: change(node.result) }),
  wrapper: (node, change) => ({ ...node, inner: change(node.inner) }),
  not: (node, change) => ({ ...node, inner: change(node.inner) }),
  order: (node, change) => ({ ...node, inner: change(node.inner) }),
  list: (node, change) => ({ ...node, items: node.items.map(change) }),
  window: (node, change) => ({
    ...node,
    inner: change(node.inner),
    partitionBy: node.partitionBy.map(change),
    orderBy: node.orderBy.map(change),
  }),
};

/** A copy with each direct child changed. A subquery's insides are not its children. */
export function mapChildren(node: Expr, change: Change): Expr {
  return (MAPPERS[node.kind] as (node: Expr, change: Change) => Expr)(node, change);
}

export function childrenOf(node: Expr): readonly Expr[] {
  // The commonest kinds are read without making a copy.
  if (node.kind === "where" || node.kind === "q") return node.children;
  if (node.kind === "lookup" && node.right.kind === "plain") return [node.left];
  if (node.kind === "call" && !node.filter && !node.orderBy) return node.args;
  const children: Expr[] = [];
  mapChildren(node, (child) => {
    children.push(child);
    return child;
  });
  return children;
}

/** The node and everything below it, parents first. */
export function descendants(node: Expr, found: Expr[] = []): Expr[] {
  found.push(node);
  for (const child of childrenOf(node)) descendants(child, found);
  return found;
}

export function contains(node: Expr, test: (node: Expr) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}

/** Rewrites from the top down; what `replace` returns is taken as it is. */
export function rewrite(node: Expr, replace: (node: Expr) => Expr | undefined): Expr {
  return replace(node) ?? mapChildren(node, (child) => rewrite(child, replace));
}
