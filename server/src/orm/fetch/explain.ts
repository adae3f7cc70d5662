import { Raised, Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import type { Steps } from "../operation";
import type { Query } from "../query/query";
import { fetchOf } from "../statements/select";

interface ExplainOptions {
  readonly format?: string;
  readonly options: ReadonlyMap<string, boolean>;
}

function prefixOf({ format, options }: ExplainOptions, connection: Connection): string {
  const { explain } = dialectOf(connection);
  if (!explain) throw new Undecidable("explain() is followed for SQLite and PostgreSQL only");
  const stray = [...options.keys()].find((name) => !explain.options.includes(name.toUpperCase()));
  if (stray !== undefined) throw new Raised("ValueError", `This database's EXPLAIN has no option \`${stray}\`.`);
  if (format && !explain.formats.includes(format.toUpperCase())) {
    throw new Raised("ValueError", `This database's EXPLAIN has no format "${format}".`);
  }
  const settings = Array.from(options, ([name, isOn]) => `${name.toUpperCase()} ${isOn}`);
  if (format) settings.push(`FORMAT ${format}`);
  return settings.length > 0 ? `${explain.prefix} (${settings.join(", ")})` : explain.prefix;
}

/** `explain()`. */
export function* explainSteps(query: Query, how: ExplainOptions, connection: Connection): Steps<void> {
  const prefix = prefixOf(how, connection);
  const { statement } = fetchOf(query, connection);
  if (statement) yield { ...statement, sql: `${prefix} ${statement.sql}`, columns: undefined };
}
