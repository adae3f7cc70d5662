import { Raised, Undecidable } from "../../values/errors";
import { type Connection, isRunnable } from "../connection";
import type { Steps } from "../operation";
import type { Query } from "../query/query";
import { fetchOf } from "../statements/select";

interface ExplainOptions {
  readonly format?: string;
  readonly options: ReadonlyMap<string, boolean>;
}

const POSTGRES_FORMATS = ["JSON", "TEXT", "XML", "YAML"];
const POSTGRES_OPTIONS =
  "ANALYZE BUFFERS COSTS GENERIC_PLAN MEMORY SERIALIZE SETTINGS SUMMARY TIMING VERBOSE WAL".split(" ");

function prefixOf({ format, options }: ExplainOptions, { vendor }: Connection): string {
  if (!isRunnable(vendor)) throw new Undecidable("explain() is followed for SQLite and PostgreSQL only");
  const isPostgres = vendor === "postgresql";
  const stray = [...options.keys()].find((name) => !isPostgres || !POSTGRES_OPTIONS.includes(name.toUpperCase()));
  if (stray !== undefined) throw new Raised("ValueError", `This database's EXPLAIN has no option \`${stray}\`.`);
  if (format && !(isPostgres && POSTGRES_FORMATS.includes(format.toUpperCase()))) {
    throw new Raised("ValueError", `This database's EXPLAIN has no format "${format}".`);
  }
  if (!isPostgres) return "EXPLAIN QUERY PLAN";
  const settings = Array.from(options, ([name, isOn]) => `${name.toUpperCase()} ${isOn}`);
  if (format) settings.push(`FORMAT ${format}`);
  return settings.length > 0 ? `EXPLAIN (${settings.join(", ")})` : "EXPLAIN";
}

/** `explain()`. */
export function* explainSteps(query: Query, how: ExplainOptions, connection: Connection): Steps<void> {
  const prefix = prefixOf(how, connection);
  const { statement } = fetchOf(query, connection);
  if (statement) yield { ...statement, sql: `${prefix} ${statement.sql}`, columns: undefined };
}
