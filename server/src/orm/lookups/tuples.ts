import { isList } from "../../values/datum";
import { Raised } from "../../values/errors";
import { keyColumns, plain, q, value, where } from "../expressions/build";
import { type Column, type Expr, isExpr, type Lookup, type Operand, type Subquery } from "../expressions/nodes";
import { typeOf } from "../expressions/types";
import { Placeholder } from "../placeholder";
import { addCondition } from "../query/filter";
import { BINDER } from "../query/bind";
import { existenceOf } from "../query/existence";
import { edit } from "../query/query";
import { joined, type Sql, sql } from "../sql/fragment";
import { Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { ownOutputs } from "../statements/outputs";
import { EXACT, GT, GTE, IS_NULL, isNullWanted, LT, LTE } from "./comparisons";
import type { LookupDefinition, LookupTable } from "./definition";
import { IN } from "./membership";
import { FIELD_EXACT, isQueryset } from "./querysets";
import { coerced, prepare, typedFor } from "./sides";

const split = (node: Expr): Expr[] => (node.kind === "columns" ? keyColumns(node) : [node]);

const columnsOf = ({ left }: Lookup): Column[] => (left.kind === "columns" ? keyColumns(left) : []);

function refuse(lookup: Lookup, wanted: string): never {
  const names = columnsOf(lookup).map(({ field }) => field.name);
  const message = `The key is (${names.join(", ")}), so \`${lookup.definition.name}\` takes ${wanted}.`;
  throw new Raised("ValueError", message, lookup.right.span ?? lookup.span);
}

function itemsIn(operand: Operand): readonly Operand[] | undefined {
  if (operand.kind === "items") return operand.items;
  return operand.kind === "plain" && isList(operand.value) ? operand.value.map(plain) : undefined;
}

/** One operand for each column of the key. */
function tupleOf(lookup: Lookup, operand: Operand, wanted: string): Operand {
  const columns = columnsOf(lookup);
  if (operand.kind === "plain" && operand.value instanceof Placeholder) {
    const { name, provenance, convert } = operand.value;
    const part = (index: number): Placeholder =>
      new Placeholder(
        `${name}[${index}]`,
        provenance,
        undefined,
        (given) => [convert(given)].flat()[index] ?? convert(given),
      );
    return { kind: "items", items: columns.map((each, index) => plain(typedFor(each, part(index)))) };
  }
  const items = itemsIn(operand);
  return items?.length === columns.length ? { kind: "items", items, span: operand.span } : refuse(lookup, wanted);
}

export const comparesTuples = ({ dialect, connection }: Writer): boolean => dialect.comparesTuples(connection.release);

const tupleSql = (parts: readonly Sql[]): Sql => sql`(${joined(parts)})`;

function valuesSql(lookup: Lookup, tuple: Operand, writer: Writer): Sql {
  const columns = columnsOf(lookup);
  const asExpression = (item: Operand, index: number): Expr => {
    const type = columns[index] && typeOf(columns[index]);
    return isExpr(item)
      ? item
      : item.kind === "plain"
        ? value(item.value, type)
        : refuse(lookup, "values, not instances");
  };
  return tupleSql((itemsIn(tuple) ?? []).map((item, index) => writer.write(asExpression(item, index))));
}

/** The same comparison, column by column. */
function pairwise(lookup: Lookup, tuple: Operand, definition: LookupDefinition, writer: Writer): Lookup[] {
  const items = tuple.kind === "columns" ? keyColumns(tuple) : (itemsIn(tuple) ?? refuse(lookup, "a tuple"));
  return columnsOf(lookup).map((left, index) =>
    prepare({ kind: "lookup", definition, left, right: items[index] ?? plain(null) }, writer.connection),
  );
}

/** Orders tuples as a dictionary orders words: a later column counts only where the earlier ones are equal. */
function lexically(beyond: readonly Expr[], level: readonly Expr[], orEqual: boolean): Expr {
  const [first, ...others] = beyond;
  const equal = level.slice(0, 1);
  const rest =
    others.length > 0 ? [where([...equal, lexically(others, level.slice(1), orEqual)])] : orEqual ? equal : [];
  return where([...(first ? [first] : []), ...rest], "OR");
}

function tupleComparison(single: LookupDefinition, operator: string, strict?: LookupDefinition): LookupDefinition {
  const wanted = "a tuple with a value for each";
  return {
    name: single.name,
    prepare(lookup, settings) {
      const { right } = lookup;
      if (isQueryset(right)) return (single.prepare ?? coerced)(lookup, settings);
      if (right.kind === "outer") return right;
      return isExpr(right) ? refuse(lookup, `${wanted}, an OuterRef or a queryset`) : tupleOf(lookup, right, wanted);
    },
    write(lookup, writer) {
      const { right } = lookup;
      const written = isExpr(right) ? writer.write(right) : valuesSql(lookup, right, writer);
      if (isExpr(right) && right.kind !== "columns" && !isQueryset(right)) refuse(lookup, "another composite key");
      if (comparesTuples(writer) || (isQueryset(right) && !strict)) {
        return sql`(${writer.write(lookup.left)}) ${operator} ${right.kind === "columns" ? tupleSql([written]) : written}`;
      }
      if (isQueryset(right))
        throw new Raised(
          "TypeError",
          `${writer.dialect.title} can't order a composite key against a queryset.`,
          right.span,
        );
      const level = pairwise(lookup, right, EXACT, writer);
      return writer.write(
        strict ? lexically(pairwise(lookup, right, strict, writer), level, strict !== single) : where(level),
      );
    },
  };
}

/** Where tuples can't be compared, a row of the subquery has to match each column. */
function someRowMatches(lookup: Lookup, { query }: Subquery): Subquery {
  const matching = edit(query, (draft) => {
    const selected = ownOutputs(draft).outputs.flatMap(({ expression }) => split(expression));
    const pairs = columnsOf(lookup).flatMap((left, index): Lookup[] =>
      selected[index] ? [{ kind: "lookup", definition: EXACT, left, right: selected[index], prepared: true }] : [],
    );
    addCondition(draft, q(pairs));
  });
  return { kind: "subquery", form: "exists", query: existenceOf(matching, BINDER) };
}

export const TUPLE_IN: LookupDefinition = {
  name: IN.name,
  prepare(lookup, settings) {
    const { right } = lookup;
    const wanted = "a list of tuples with a value for each, or a queryset";
    if (isExpr(right))
      return right.kind === "subquery" ? (IN.prepare ?? coerced)(lookup, settings) : refuse(lookup, wanted);
    const isUnknown = right.kind === "plain" && right.value instanceof Placeholder;
    const tuples = isUnknown ? [right] : (itemsIn(right) ?? refuse(lookup, wanted));
    return { kind: "items", items: tuples.map((tuple) => tupleOf(lookup, tuple, wanted)), span: right.span };
  },
  write(lookup, writer) {
    const { left, right } = lookup;
    if (isQueryset(right) && !comparesTuples(writer)) return writer.write(someRowMatches(lookup, right));
    if (isExpr(right)) return sql`(${writer.write(left)}) IN ${writer.write(right)}`;
    const lacksNull = (tuple: Operand): boolean =>
      !itemsIn(tuple)?.some((item) => item.kind === "plain" && item.value === null);
    const tuples = (itemsIn(right) ?? []).filter(lacksNull);
    if (tuples.length === 0) throw Verdict.never;
    if (comparesTuples(writer))
      return sql`(${writer.write(left)}) IN ${tupleSql(tuples.map((tuple) => valuesSql(lookup, tuple, writer)))}`;
    return writer.write(
      where(
        tuples.map((tuple) => where(pairwise(lookup, tuple, EXACT, writer))),
        "OR",
      ),
    );
  },
};

const TUPLE_IS_NULL: LookupDefinition = {
  ...IS_NULL,
  write(lookup, writer) {
    const wanted = isNullWanted(lookup, writer);
    const tests = columnsOf(lookup).map((left): Lookup => ({
      ...lookup,
      definition: IS_NULL,
      left,
      right: plain(wanted),
    }));
    return writer.write(where(tests, wanted ? "OR" : "AND"));
  },
};

export const TUPLE_LOOKUPS: readonly LookupDefinition[] = [
  tupleComparison(FIELD_EXACT, "="),
  tupleComparison(GT, ">", GT),
  tupleComparison(GTE, ">=", GT),
  tupleComparison(LT, "<", LT),
  tupleComparison(LTE, "<=", LT),
  TUPLE_IN,
  TUPLE_IS_NULL,
];

export const TUPLES: LookupTable = { CompositePrimaryKey: TUPLE_LOOKUPS };
