import { arithmetic, call, value, where } from "../expressions/build";
import { type Case, type Expr, isExpr, type Lookup, type Not, type Where } from "../expressions/nodes";
import { storageKindOf, typeOf } from "../expressions/types";
import { columnType } from "../fields/column-type";
import { cast } from "../functions/comparison";
import { MOD } from "../functions/math";
import { EXACT } from "../lookups/comparisons";
import { settledForNone } from "../lookups/late-none";
import { joined, raw, type Sql, sql } from "./fragment";
import { standsAlone } from "./truth";
import { attempt, Verdict } from "./verdict";
import type { Writer } from "./writer";

/** Without XOR: one of the conditions holds, and an odd number of them do. */
function byCounting({ children, negated }: Where): Where {
  const ones = children.map((condition): Expr => ({
    kind: "case",
    branches: [{ kind: "when", condition, result: value(1n) }],
    otherwise: value(0n),
  }));
  const sum = ones.reduce((total, one) => arithmetic(total, "+", one));
  const right = children.length > 2 ? call(MOD, [sum, value(2n)]) : sum;
  return where([where(children, "OR"), { kind: "lookup", definition: EXACT, left: value(1n), right }], "AND", negated);
}

interface Choice {
  /** The SQL of the parts that the database has to decide, up to `settler`. */
  readonly open: readonly Sql[];
  /** The first part that makes the rest needless. Those after it are not even written. */
  readonly settler?: Expr;
}

/**
 * An AND, an OR and a CASE all look for the first of their parts that has one verdict: false for AND, true for the
 * others. A part that is known to have the other verdict can't be the one, and is left out.
 */
function firstWith(verdict: boolean, parts: readonly Expr[], writer: Writer): Choice {
  const open: Sql[] = [];
  const settler = parts.find((part) => {
    const written = attempt(() => writer.write(part));
    if (typeof written !== "boolean") open.push(written);
    return written === verdict;
  });
  return { open, settler };
}

export function whereSql(node: Where, writer: Writer): Sql {
  const { connector, negated, children } = node;
  if (children.length === 0) throw Verdict.always;
  if (connector === "XOR" && !writer.dialect.hasXor) return whereSql(byCounting(node), writer);
  const sought = connector !== "AND";
  const { open, settler } = firstWith(sought, children, writer);
  if (settler || open.length === 0) throw Verdict.of((settler ? sought : !sought) !== negated);
  const body = joined(open, ` ${connector} `);
  if (negated) return sql`NOT (${body})`;
  return open.length > 1 || node.bracketed ? sql`(${body})` : body;
}

/** A condition as a CASE that gives true or false. Anything else stays as it is. */
export function asValue(node: Expr, { dialect }: Writer): Expr {
  if (!dialect.standsAlone?.(node)) return node;
  return { kind: "case", branches: [{ kind: "when", condition: node, result: value(true) }], otherwise: value(false) };
}

/** An entry of SELECT or GROUP BY, where a condition may have to become a number. */
export function selectable(node: Expr, written: Sql, { dialect }: Writer): Sql {
  const isCondition = node.kind !== "wrapper" && node.kind !== "raw" && dialect.standsAlone?.(node);
  return dialect.lacksBooleans && isCondition ? sql`CASE WHEN ${written} THEN 1 ELSE 0 END` : written;
}

export function lookupSql(given: Lookup, writer: Writer): Sql {
  const node = settledForNone(given, writer);
  if (!writer.dialect.conditionsAreNoValues) return node.definition.write(node, writer);
  const [left, right] = [asValue(node.left, writer), isExpr(node.right) ? asValue(node.right, writer) : node.right];
  return node.definition.write(left === node.left && right === node.right ? node : { ...node, left, right }, writer);
}

export function notSql({ inner }: Not, writer: Writer): Sql {
  const written = attempt(() => writer.write(inner));
  if (written === true) throw Verdict.always;
  if (written === false) return writer.dialect.lacksBooleans ? raw("1=1") : writer.write(value(true));
  if (writer.dialect.standsAlone?.(inner) === false) return sql`CASE WHEN ${written} = 0 THEN 1 ELSE 0 END`;
  return standsAlone(inner, writer) ? sql`NOT ${written}` : sql`((${written}) = 0)`;
}

/** On its own, a constant has no other branch to take its type from. */
function loneDefault(node: Expr, { connection }: Writer): Expr {
  const type = node.kind === "value" && connection.release.castsLoneDefault ? typeOf(node) : undefined;
  return type ? cast(node, type) : node;
}

export function caseSql(node: Case, writer: Writer): Sql {
  const { open, settler } = firstWith(true, node.branches, writer);
  const otherwise = settler?.kind === "when" ? settler.result : node.otherwise;
  if (open.length === 0) return writer.write(node.branches.length > 0 ? loneDefault(otherwise, writer) : otherwise);
  const whole = sql`CASE ${joined(open, " ")} ELSE ${writer.write(otherwise)} END`;
  const type = typeOf(node);
  if (!type || !writer.dialect.castsCaseOf?.includes(storageKindOf(node) ?? "")) return whole;
  return sql`CAST(${whole} AS ${columnType(type, writer.connection)?.replace(/\(.*/, "") ?? ""})`;
}
