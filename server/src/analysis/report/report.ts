import path from "node:path";
import { fillPlaceholders, sqlLiteral } from "../../orm/fields/literal";
import { type Datum, isList, isMapping, JsonText } from "../../values/datum";
import { Decimal } from "../../values/decimal";
import { Raised } from "../../values/errors";
import { pythonRepr, pythonStr } from "../../values/repr";
import {
  type ExplainedParameter,
  type ExplainedStatement,
  type Explanation,
  type Run,
  type Vendor,
  VENDOR_NAMES,
} from "../answers";
import { formatSql } from "./format-sql";
import { sqlTokens } from "./sql-tokens";
import type { Cell, Report, ReportedStatement } from "./types";
import { counted, listed } from "./words";

const MOST_FIXTURES_NAMED = 2;

/** As Python prints it, except that a datetime in a list doesn't turn into a call of its constructor. */
function valueText(value: Datum): string {
  if (value instanceof JsonText) return value.text;
  if (isList(value)) return `[${value.map(valueText).join(", ")}]`;
  return typeof value === "string" || isMapping(value) ? pythonRepr(value) : pythonStr(value);
}

function cellOf(value: Datum): Cell {
  if (value === null) return { kind: "null", text: "None" };
  const isNumber = typeof value === "number" || typeof value === "bigint" || value instanceof Decimal;
  // Text is quoted only where it would otherwise be invisible, or break its line.
  const isPlain = typeof value === "string" && !/^$|^\s|\s$|[\p{Cc}\p{Zl}\p{Zp}]/u.test(value);
  return { kind: isNumber ? "number" : "text", text: isPlain ? value : valueText(value) };
}

function parameterText({ name, value, sample }: ExplainedParameter): string {
  if (value === undefined) return name ?? "";
  return `${name === undefined ? "" : `${name} = `}${valueText(value)}${sample ? " (sample)" : ""}`;
}

function outcomeText({ rows, rowCount, changed, inserted }: ExplainedStatement): string | undefined {
  if (inserted !== undefined) return `${counted(inserted, "row")} added, then rolled back`;
  if (changed !== undefined) return `${counted(changed, "row")} changed, then rolled back`;
  if (!rows || rowCount === undefined) return undefined;
  if (rowCount === 0) return "No rows";
  return `${rows.length < rowCount ? `First ${rows.length} of ` : ""}${counted(rowCount, "row")}`;
}

function dataText(run: Run, database: string): string {
  switch (run.kind) {
    case "fixtures": {
      const names = run.files.map((file) => `\`${path.basename(file)}\``);
      return `rows from ${names.length > MOST_FIXTURES_NAMED ? `${names.length} fixtures` : `the fixture${names.length > 1 ? "s" : ""} ${listed(names)}`}`;
    }
    case "sample":
      return "sample data";
    case "snapshot":
      return `rows from a copy of \`${path.basename(run.file)}\``;
    case "server":
      return "rows from your server";
    case "empty":
      return "empty tables";
    case "notAsked":
      return "not run";
    case "starting":
      return `no rows yet: ${database} is starting`;
    case "failed":
      return `not run: ${run.reason}`;
  }
}

/** A parameter that has no value becomes `:its_name`, which database consoles ask for or fill in. */
function runnable(sql: string, parameters: readonly ExplainedParameter[], vendor: Vendor): string {
  const write = ({ name = "", value }: ExplainedParameter): string =>
    value === undefined ? `:${name.match(/[\p{L}\p{N}_]+/gu)?.join("_") ?? "value"}` : sqlLiteral(value, vendor);
  try {
    const filled = fillPlaceholders(sql, parameters, write).replace(/[\s;]+$/, "");
    return /--.*$/.test(filled) ? `${filled}\n;` : `${filled};`;
  } catch (error) {
    // The driver refuses these values too, and the report shows that error.
    if (error instanceof Raised) return sql;
    throw error;
  }
}

function reportedStatement(statement: ExplainedStatement): ReportedStatement {
  const { sql, parameters, columns, rows } = statement;
  return {
    sql: sqlTokens(sql),
    parameters: parameters.map(parameterText),
    table: columns && rows?.length ? { columns, rows: rows.map((row) => row.map(cellOf)) } : undefined,
    outcome: outcomeText(statement),
  };
}

/** `width` is the most characters in a line of SQL, where it can be broken. */
export function reportOf(explanation: Explanation, width: number): Report {
  if (explanation.status === "unknown") return explanation;
  const { vendor, run, statements, ...rest } = explanation;
  const formatted = statements.map((statement) => ({ ...statement, sql: formatSql(statement.sql, vendor, width) }));
  return {
    ...rest,
    database: VENDOR_NAMES[vendor],
    statements: formatted.map(reportedStatement),
    runnableSql: formatted.map(({ sql, parameters }) => runnable(sql, parameters, vendor)).join("\n\n"),
    data: dataText(run, VENDOR_NAMES[vendor]),
    pending: run.kind === "starting",
  };
}
