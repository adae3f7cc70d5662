import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Call, Expr, Subquery } from "../expressions/nodes";
import { isAggregate } from "../expressions/properties";
import { childrenOf } from "../expressions/traverse";

const UNSAFE_IN_ALIAS = /['`"[\];#\s\p{Cc}]|--|\/\*|\*\//u;

export function checkAlias(alias: string, span: Span | undefined): void {
  const unsafe = UNSAFE_IN_ALIAS.exec(alias);
  if (!unsafe) return;
  const message = `${JSON.stringify(alias)} can't be the name of a column, because of the ${JSON.stringify(unsafe[0])} in it.`;
  throw new Raised("ValueError", message, span);
}

const SELF_NAMING = new Set(["Avg", "Count", "Max", "Min", "StdDev", "Sum", "Variance"]);

function aggregateName(node: Call): string | undefined {
  return node.aggregateName ?? (SELF_NAMING.has(node.definition.name) ? node.definition.name : undefined);
}

/** `pages__sum` for `Sum("pages")`: the name of an aggregate that is given none. */
export function defaultAlias(node: Expr): string {
  const [subject, ...others] = childrenOf(node);
  if (node.kind === "call" && isAggregate(node) && subject && others.length === 0) {
    const own = aggregateName(node);
    const inner =
      subject.kind === "call" ? isAggregate(subject) && aggregateName(subject) : "name" in subject && subject.name;
    if (own && inner) return `${inner}__${own.toLowerCase()}`;
  }
  const message = "Only an aggregate of one field gets a name by itself. Pass this one as `name=…`.";
  throw new Raised("TypeError", message, node.span);
}

const SUBQUERY_CLASSES: Readonly<Record<Subquery["form"], string>> = {
  queryset: "QuerySet",
  scalar: "Subquery",
  exists: "Exists",
  array: "ArraySubquery",
};

const CLASSES = new Map([
  ["name", "F"],
  ["outer", "OuterRef"],
  ["arithmetic", "CombinedExpression"],
  ["wrapper", "ExpressionWrapper"],
  ["not", "NegatedExpression"],
  ["raw", "RawSQL"],
  ["order", "OrderBy"],
  ["gt", "GreaterThan"],
  ["gte", "GreaterThanOrEqual"],
  ["lt", "LessThan"],
  ["lte", "LessThanOrEqual"],
]);

function className(node: Expr): string {
  const own =
    node.custom?.className ?? (node.kind === "call" ? (node.subclasses?.[0] ?? node.definition.name) : undefined);
  if (own !== undefined) return own.slice(own.lastIndexOf(".") + 1);
  if (node.kind === "subquery") return SUBQUERY_CLASSES[node.form];
  if ("slice" in node && node.slice) return "Sliced";
  const key = node.kind === "lookup" ? node.definition.name : node.kind;
  return CLASSES.get(key) ?? key;
}

/** What `values_list` calls an expression, before the number that it adds. */
export function listedName(node: Expr): string {
  const namesItself = node.kind === "call" && isAggregate(node) && aggregateName(node) !== undefined;
  return namesItself ? defaultAlias(node) : className(node).toLowerCase();
}
