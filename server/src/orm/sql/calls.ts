import { Raised } from "../../values/errors";
import { value } from "../expressions/build";
import type { Call, Expr } from "../expressions/nodes";
import { whenEmpty } from "../functions/empty";
import { spellingOn } from "../functions/spelling";
import type { Release } from "../releases";
import { fill, joined, raw, type Sql, sql, withParams } from "./fragment";
import { attempt, Verdict } from "./verdict";
import type { TemplateChoices, Writer } from "./writer";

const PLAIN_TEMPLATE = "%(function)s(%(expressions)s)";

export function aggregateTemplate({ aggregatesPlaceClauses }: Release, isOrderable: boolean): string {
  if (aggregatesPlaceClauses) return "%(function)s(%(distinct)s%(expressions)s%(order_by)s)%(filter)s";
  return `%(function)s(%(distinct)s%(expressions)s${isOrderable ? " %(order_by)s" : ""})`;
}

/** An expression that needs no database is written as its result. Undefined where that isn't known. */
export function verdictSql(node: Expr, holds: boolean, writer: Writer): Sql | undefined {
  const result = holds || whenEmpty(node);
  return result === undefined ? undefined : writer.write(value(result));
}

export function listSql(items: readonly Expr[], writer: Writer, separator = ", "): Sql {
  const written = items.map((item) => {
    const exact = attempt(() => writer.write(item));
    const result = typeof exact === "boolean" ? verdictSql(item, exact, writer) : exact;
    if (!result) throw Verdict.never;
    return result;
  });
  return joined(written, separator);
}

export function orderBySql(items: readonly Expr[] | undefined, writer: Writer): Sql {
  return items?.length ? sql`ORDER BY ${listSql(items, writer)}` : raw("");
}

function filterSql({ filter }: Call, writer: Writer): Sql {
  if (!filter) return raw("");
  const written = attempt(() => writer.write(filter));
  if (written === false) throw Verdict.never;
  if (written === true && !writer.connection.release.aggregatesPlaceClauses) return raw("");
  return sql` FILTER (WHERE ${written === true ? writer.write(value(true)) : written})`;
}

/** An aggregate's ORDER BY, with a space in front where its template leaves none. */
function innerOrderSql({ orderBy, span }: Call, writer: Writer): Sql {
  const { release, version = Infinity } = writer.connection;
  const { title, ordersAggregatesFrom = 0 } = writer.dialect;
  if (!orderBy || !release.aggregatesPlaceClauses) return orderBySql(orderBy, writer);
  if (version < ordersAggregatesFrom) {
    throw new Raised(
      "NotSupportedError",
      `An aggregate takes \`order_by\` from ${title} ${ordersAggregatesFrom} on.`,
      span,
    );
  }
  return sql` ${orderBySql(orderBy, writer)}`;
}

/** Without FILTER, the rows that it would leave out give NULL. */
function withoutFilter(node: Call, condition: Expr): Call {
  const masked = (result: Expr): Expr => ({
    kind: "case",
    branches: [{ kind: "when", condition, result }],
    otherwise: value(null),
  });
  return { ...node, filter: undefined, args: node.args.map((each, index) => (index === 0 ? masked(each) : each)) };
}

export function templateSql(node: Call, writer: Writer, choices: TemplateChoices = {}): Sql {
  if (node.filter && writer.dialect.lacksAggregateFilter)
    return templateSql(withoutFilter(node, node.filter), writer, choices);
  const { definition, extra } = node;
  const isAggregate = definition.role === "aggregate";
  if (node.distinct && node.args.length > 1 && writer.dialect.distinctTakesOneArgument) {
    throw new Raised(
      "NotSupportedError",
      `${writer.dialect.title} takes DISTINCT only in an aggregate of one argument.`,
      node.span,
    );
  }
  const filter = filterSql(node, writer);
  const args = listSql(node.args, writer, choices.joiner ?? extra?.get("arg_joiner") ?? definition.joiner);
  const ordering = innerOrderSql(node, writer);
  const { release } = writer.connection;
  const stated = (name: string): string | undefined => choices.extra?.get(name) ?? extra?.get(name);
  const own = new Map<string, Sql | string>([
    ["expressions", args],
    ["field", args],
    ["function", choices.sqlName ?? stated("function") ?? definition.sqlName ?? "None"],
  ]);
  if (isAggregate)
    own.set("distinct", node.distinct ? "DISTINCT " : "").set("order_by", stated("order_by") ?? ordering);
  const template =
    choices.template ??
    stated("template") ??
    definition.template ??
    (isAggregate ? aggregateTemplate(release, definition.isOrderable === true) : PLAIN_TEMPLATE);
  if (isAggregate) own.set("filter", filter);
  const filled = fill(template, (name) => own.get(name) ?? stated(name));
  const params = [...args.params, ...ordering.params, ...filter.params];
  return withParams(release.aggregatesPlaceClauses || !node.filter ? filled : sql`${filled}${filter}`, params);
}

export function callSql(node: Call, writer: Writer): Sql {
  const { write } = node.definition;
  const own = spellingOn(node.definition, writer.connection.vendor);
  return own ? own(node, writer) : writer.castDecimal(node, write ? write(node, writer) : writer.template(node));
}
