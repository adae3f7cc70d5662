import { diffArrays } from "diff";
import type { Position } from "../answers";
import { currentInstant } from "../clock";
import { explain } from "../explain";
import type { ExplainOptions } from "../options";
import { markedRows, rowKey } from "../report/differences";
import { reportOf } from "../report/report";
import type { CompareReport, Report, ReportedStatement, SqlToken } from "../report/types";
import { counted } from "../report/words";
import type { Workspace } from "../workspace/workspace";

const WIDTH = 56;
/** Past this many edits two statements have nothing in common worth marking. */
const MOST_EDITS = 2000;
/** What gives another value in each run. `timezone.now()` and `Now()` stand still for a comparison, except in a `db_default`. */
const NONDETERMINISTIC: readonly (readonly [RegExp, string])[] = [
  [/^INSERT[^]*'NOW'\)|\b(CURRENT_(TIME|DATE)\b|(NOW|CLOCK_TIMESTAMP)\()/i, "reads each database's own clock"],
  [/\b(RAND|RANDOM|GEN_RANDOM_UUID)\(/i, "draws random values"],
];

/** A parameter is the same only where its value is. */
function keyOf({ text, inlined }: SqlToken): string {
  return inlined?.replace(/::\w+$/, "") ?? text;
}

function markedSql(own: readonly SqlToken[], other: readonly SqlToken[]): SqlToken[] {
  const [ours = [], theirs = []] = [own, other].map((tokens) => tokens.filter(({ text }) => text.trim()));
  const comparator = (a: SqlToken, b: SqlToken): boolean => keyOf(a) === keyOf(b);
  const changes = diffArrays(ours, theirs, { comparator, maxEditLength: MOST_EDITS });
  const differing = new Set(changes ? changes.flatMap(({ removed, value }) => (removed ? value : [])) : ours);
  return own.map((token) => (differing.has(token) ? { ...token, differs: true } : token));
}

function statementsOf(report: Report): readonly ReportedStatement[] {
  return report.status === "unknown" ? [] : report.statements;
}

/** A write is judged by the rows that it leaves, or else by those that it removes. */
function withWrittenRows(report: Report): Report {
  if (report.status === "unknown") return report;
  const statements = report.statements.map((statement) => {
    const { change } = statement;
    if (!change || "reason" in change) return statement;
    const table = [change.after, change.before].find(({ rows }) => rows.length > 0);
    const rows = table?.rows.map((row) => row.map((cell) => ({ ...cell, differs: undefined }))) ?? [];
    return { ...statement, table: table && { ...table, rows } };
  });
  return { ...report, statements };
}

/** Why rows that differ would say nothing about the databases. */
function nondeterminism(sides: readonly Report[]): string | undefined {
  const texts = sides.flatMap(statementsOf).map(({ sql }) => sql.map(({ text }) => text).join(""));
  return NONDETERMINISTIC.find(([pattern]) => texts.some((text) => pattern.test(text)))?.[1];
}

function marked(own: Report, other: Report, bothRan: boolean): Report {
  if (own.status === "unknown") return own;
  const statements = own.statements.map((statement, index) => {
    const twin = statementsOf(other)[index];
    const { table } = statement;
    const sql = markedSql(statement.sql, twin?.sql ?? []);
    return { ...statement, sql, table: table && bothRan ? markedRows(table, twin?.table?.rows ?? []) : table };
  });
  return { ...own, statements };
}

function rowsVerdict(sides: readonly Report[]): string {
  const [first = [], second = []] = sides.map((side) => statementsOf(side).flatMap(({ table }) => table?.rows ?? []));
  const differing = Math.max(
    ...[first, second].map((rows) => rows.filter((row) => row.some(({ differs }) => differs)).length),
  );
  const statements = sides.flatMap(statementsOf);
  const cut = statements.find(({ table }) => table?.total !== undefined)?.table;
  const extent = cut ? ` Only the first ${counted(cut.rows.length, "row")} of each were compared.` : "";
  const nondeterministic = nondeterminism(sides);
  if (differing > 0 && nondeterministic) return `The results can't be compared, since the query ${nondeterministic}.`;
  if (differing > 0) return `The results differ in ${counted(differing, "row")}.${extent}`;
  const [ours, theirs] = sides.map((side) =>
    statementsOf(side)
      .map(({ outcome }) => outcome)
      .join(),
  );
  if (ours !== theirs) return "The numbers of rows differ.";
  if (statements.some(({ change }) => change && "reason" in change)) {
    return "As many rows change on both, in a table too large to compare their values.";
  }
  const isInOrder = first.map(rowKey).join() === second.map(rowKey).join();
  return `The rows are the same${isInOrder ? "" : ", but in another order"}.${extent}`;
}

function summaryOf(sides: readonly Report[], bothRan: boolean): string {
  const failures = sides.flatMap((side) =>
    side.status === "error" ? `${side.database} raises ${side.error?.type ?? ""}.` : [],
  );
  if (failures.length > 0) return failures.join(" ");
  const isSqlSame = !sides.flatMap(statementsOf).some(({ sql }) => sql.some(({ differs }) => differs));
  return `The SQL ${isSqlSame ? "is the same" : "differs"}. ${bothRan ? rowsVerdict(sides) : "The rows weren't compared."}`;
}

/** The same query on SQLite and on PostgreSQL, with what differs marked. */
export async function comparisonOf(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<CompareReport | undefined> {
  // A snapshot and a server's tables each exist on one database only.
  const data = options.data === "snapshot" || options.data === "server" ? "sample" : options.data;
  const shared = { ...options, data, now: options.now ?? currentInstant(), inFull: true };
  const sqlite = await explain(workspace, position, { ...shared, vendor: "sqlite" });
  const postgresql = await explain(workspace, position, { ...shared, vendor: "postgresql" });
  if (!sqlite || !postgresql) return undefined;
  const [left, right] = [withWrittenRows(reportOf(sqlite, WIDTH)), withWrittenRows(reportOf(postgresql, WIDTH))];
  const bothRan = [left, right].every((side) => statementsOf(side).some(({ outcome }) => outcome !== undefined));
  const sides = [marked(left, right, bothRan), marked(right, left, bothRan)];
  return {
    kind: "compare",
    sides,
    summary: summaryOf(sides, bothRan) + (data === options.data ? "" : " Both sides use sample data."),
  };
}
