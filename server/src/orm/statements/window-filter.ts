import { Raised, Undecidable } from "../../values/errors";
import { where } from "../expressions/build";
import { identity, substitute } from "../expressions/identity";
import { type Expr, isExpr, type Where } from "../expressions/nodes";
import { childrenOf } from "../expressions/traverse";
import { addAnnotation } from "../query/projection";
import { type Draft, draftOf } from "../query/query";
import { joined, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { Clauses } from "./clauses";
import type { SortKey } from "./ordering";
import { selectList } from "./select-list";
import { type SelectOptions, writeSelect } from "./select-sql";

const leavesOf = (node: Expr): Expr[] => (node.kind === "where" ? node.children.flatMap(leavesOf) : [node]);

/** Django takes a list that holds expressions for one expression, though no database can select it as one. */
function withWholeLists(node: Expr): Expr {
  if (node.kind === "where") return { ...node, children: node.children.map(withWholeLists) };
  if (node.kind !== "lookup" || node.right.kind !== "items" || !node.right.items.every(isExpr)) return node;
  return node.right.items.length > 0 ? { ...node, right: { kind: "list", items: node.right.items } } : node;
}

const MANGLED_KEY = "Django garbles a key of several columns in a query that filters on a window function";

/** The outer query knows each side of a lookup by one name, which can't stand for several columns. */
function refuseComposite(node: Expr): void {
  if (node.kind !== "lookup" || node.left.kind !== "columns") return;
  const isRelation = node.left.related !== undefined;
  if (isRelation && node.definition.name === "isnull") return;
  if (isRelation && (!node.left.field.isForRelation || isExpr(node.right))) throw new Undecidable(MANGLED_KEY);
  const message =
    "Django can't test a key of several columns in one condition with a window function. Test each column.";
  throw new Raised(isRelation ? "FieldError" : "TypeError", message, node.keyword?.span ?? node.span);
}

/** Has the inner query select whatever the outer one tests or orders by. */
class Exports {
  readonly replacements = new Map<string, Expr>();
  added = 0;

  constructor(
    private readonly inner: Draft,
    private readonly selected: ReadonlyMap<string, string>,
  ) {}

  require(node: Expr): void {
    const key = identity(node);
    if (this.replacements.has(key)) return;
    let name = this.selected.get(key);
    if (name === undefined && (node.kind === "lookup" || node.kind === "selected")) {
      const isExported = node.kind === "selected" && [...this.selected.values()].includes(node.name);
      for (const child of isExported ? [] : childrenOf(node).toReversed()) this.require(child);
      return;
    }
    if (name === undefined) {
      name = `qual${this.added++}`;
      addAnnotation(this.inner, name, node);
    }
    this.replacements.set(key, { kind: "selected", name, source: node, isSubstitute: true });
  }
}

/** No database here can filter on a window function, so the query is wrapped in one that tests its results. */
export function windowFilterSql(
  draft: Draft,
  clauses: Clauses & { readonly windows: Where },
  keys: readonly SortKey[],
  writer: Writer,
  { keepsEmpty }: SelectOptions,
): Sql {
  const inner = draftOf({ ...draft, nested: true, where: where([clauses.where ?? [], clauses.having ?? []].flat()) });
  const { items } = selectList(draft, writer, true);
  const selected = new Map(items.map(({ expression, alias = "" }) => [identity(expression), alias]));
  const exports = new Exports(inner, selected);
  const condition = withWholeLists(clauses.windows);
  for (const leaf of leavesOf(condition).reverse()) {
    refuseComposite(leaf);
    exports.require(leaf);
  }
  const test = substitute(condition, exports.replacements);
  const ordering = keys.map(({ order }) => {
    exports.require(order.inner);
    return substitute(order, exports.replacements);
  });

  if (exports.added > 0 && items.some(({ expression }) => expression.kind === "columns"))
    throw new Undecidable(MANGLED_KEY);

  const { quote } = writer.dialect;
  const rows = writeSelect(inner, writer.connection, { keepsEmpty, numbered: true, unlimited: true }).sql;
  const filtered = sql`SELECT * FROM ( ${rows} ) ${quote("qualify")} WHERE ${writer.write(test)}`;
  const masked =
    exports.added > 0
      ? sql`SELECT ${joined([...selected.values()].map(quote))} FROM ( ${filtered} ) ${quote("qualify_mask")}`
      : filtered;
  return ordering.length > 0 ? sql`${masked} ORDER BY ${joined(ordering.map((order) => writer.write(order)))}` : masked;
}
