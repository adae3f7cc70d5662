import type { Operation, Statement } from "../../../orm/operation";
import type { Param } from "../../../orm/placeholder";
import { Raised, Undecidable } from "../../../values/errors";
import { dryRun } from "../../run/dry-run";
import { compiledSteps } from "../../run/stand-in";
import type { Connect } from "../../run/trace";
import type { IndexedStatement } from "./entries";

const LONGEST_VALUE = 80;
const MOST_VALUES = 100;
const ONLY_READS = /^a?(get|count|exists|first|last|earliest|latest|aggregate|in_bulk|contains)$/;
const KEY_IS_RETURNED = /^(INSERT INTO \S+ )\(([^\s,]+), ([^()]+)\) VALUES \(%s, (.* RETURNING \S+\.\2(?:,.*)?)$/;

export interface Compiled extends Pick<IndexedStatement, "values" | "fallback"> {
  readonly sql: string;
}

export interface Outcome {
  readonly statements: readonly Compiled[];
  readonly isAssumed: boolean;
  readonly error?: string;
  readonly unknown?: string;
}

/** Each driver and each log has its own way to print the other types. */
function plainValue(param: Param): string | number | boolean | null {
  if (typeof param === "bigint") return Number.isSafeInteger(Number(param)) ? Number(param) : null;
  if (typeof param !== "string") return typeof param === "boolean" ? param : null;
  // On SQLite an instant is text, and may be the clock's.
  return param.length <= LONGEST_VALUE && !/^\d{4}-\d\d-\d\d|^\d\d:\d\d/.test(param) ? param : null;
}

function compiled({ sql, params }: Statement): Compiled {
  const values = params.length > MOST_VALUES ? [] : params.map(plainValue);
  return values.some((value) => value !== null) ? { sql, values } : { sql };
}

/** What an operation sends if no statement finds a row. */
function withoutRows(operation: Operation, connect: Connect): Statement[] {
  const sent: Statement[] = [];
  try {
    const steps = compiledSteps(
      operation,
      connect(operation, () => undefined),
    );
    for (let step = steps.next(); !step.done; step = steps.next({ rows: [], changed: 0 })) {
      sent.push(step.value);
      if (step.value.kind === "insert") break;
    }
  } catch (error) {
    if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
  }
  return sent;
}

/** An instance that was handed in is taken to have its key. If it is new, its INSERT leaves that to the database. */
function withoutKey(insert: Statement): Statement[] {
  const sql = insert.sql.replace(KEY_IS_RETURNED, "$1($3) VALUES ($4");
  return sql === insert.sql ? [] : [{ ...insert, sql, params: insert.params.slice(1) }];
}

/** The statements of an operation: those for one row of each result, and then those that it sends only for none. */
export function statementsOf(operation: Operation, connect: Connect): Outcome {
  const { sent, assumptions, error, undecided } = dryRun([operation], connect);
  const usual = sent.map(({ statement }) => statement);
  const [first] = usual;
  const isPlainRead =
    first?.kind === "select" && (operation.span === undefined || ONLY_READS.test(operation.method ?? ""));
  const others = !first || isPlainRead || first.kind === "insert" ? [] : withoutRows(operation, connect);
  const fallback = first?.kind === "update" ? "rare" : "no row";
  return {
    statements: [
      ...usual.map(compiled),
      ...others
        .filter(({ sql, kind }) => kind === "insert" && !usual.some((each) => each.sql === sql))
        .flatMap((each) => (fallback === "rare" ? [each, ...withoutKey(each)] : each))
        .map((each): Compiled => ({ ...compiled(each), fallback })),
    ],
    isAssumed: [...assumptions].length > 0 || undecided !== undefined,
    error: error && !first ? `${error.type}: ${error.message}` : undefined,
    unknown: first ? undefined : undecided,
  };
}
