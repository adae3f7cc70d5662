import { ReviewError } from "../error";

export interface Logged {
  readonly sql: string;
  /** From PostgreSQL's line of details: the value of `$1`, `$2` and so on. */
  readonly values: ReadonlyMap<string, string>;
}

const START = String.raw`(?:\(\s*){0,20}\b(?:SELECT(?=[\s(*]|"\w)|INSERT\s+(?:OR\s+\w+\s+|IGNORE\s+)?INTO\b|UPDATE\s+\S+\s+SET\b|DELETE\s+FROM\b|WITH\s+(?:RECURSIVE\b|\S+\s*(?:\([^)]*\)\s*)?AS\b))`;
const OTHER_SQL =
  /(?:^|:\s+)(BEGIN|COMMIT|ROLLBACK|(?:RELEASE )?SAVEPOINT|SET|SHOW|PRAGMA|VACUUM|ANALYZE|CREATE|ALTER|DROP|TRUNCATE|COPY)\b/;
/** What follows a statement in the logs of PostgreSQL and of Django. */
const AFTER =
  /; args=|\n.*?\b(?:LOG|DETAIL|CONTEXT|HINT|STATEMENT|ERROR|WARNING): {1,2}|\n\(\d+ rows?\)|\n.*\(cost=\d|["'] - PARAMS = /;
/** Words that have a statement's shape, such as "select a book from the list", lack all of these. */
const SIGNS =
  /["`$%=*?•…]|\w\.\w|\w\(|\.\.|\b(?:SELECT|FROM|INTO|SET)\b|\w_\w|^\w+ \w+(, ?\w+)* from \w+( where .*)?;?$/;
const LONGEST_QUOTE = 60;

function* textsIn(value: unknown): Generator<string> {
  if (typeof value === "string") yield value;
  else if (typeof value === "object" && value !== null) for (const each of Object.values(value)) yield* textsIn(each);
}

/** The statement's own field, from a line of JSON or of CSV. */
function unwrapped(text: string): string {
  const holdsSql = (each: string): boolean => new RegExp(START).test(each);
  if (/^[{["]/.test(text)) {
    try {
      return [...textsIn(JSON.parse(text))].find(holdsSql) ?? text;
    } catch {
      // It is CSV, or was cut off.
    }
  }
  const start = text.search(new RegExp(START));
  const [before, rest] = [text.slice(0, Math.max(start, 0)), text.slice(Math.max(start, 0))];
  const [firstQuote = ""] = /\\?"+(?=\w)/.exec(rest) ?? [];
  if (firstQuote === '\\"')
    return (/^[^"\\]*(?:\\[^][^"\\]*)*/.exec(rest)?.[0] ?? rest).replace(/\\([^])/g, (_, letter: string) =>
      /[nrt]/.test(letter) ? " " : letter,
    );
  if (firstQuote === '""') return (/^[^"]*(?:""[^"]*)*/.exec(rest)?.[0] ?? rest).replaceAll('""', '"');
  // Python's `repr`, as in a list of `connection.queries`.
  return before.endsWith("'") ? (/^[^'\\]*(?:\\[^][^'\\]*)*/.exec(rest)?.[0] ?? rest).replace(/\\([^])/g, "$1") : text;
}

/** Finds the first statement in what was copied from a log or a monitor. Throws `ReviewError`. */
export function loggedStatement(given: string): Logged {
  // Syslog writes line breaks and tabs as numbers, and psql ends each line of a cell but the last with a plus.
  const plain = given
    .replace(/#01[125]/g, " ")
    .replace(/ {2}\+\r?\n/g, "\n")
    .trim();
  if (plain === "") throw new ReviewError("There is no statement to find: the text is empty.");
  const text = unwrapped(plain);
  const upper = text.search(new RegExp(START));
  const start =
    upper >= 0 && !/^(select|insert|update|delete|with)\b/i.test(text) ? upper : text.search(new RegExp(START, "i"));
  const [sql = ""] = start < 0 ? [] : text.slice(start).split(AFTER, 1);
  if (!SIGNS.test(sql) || /^\W*select\W*$/i.test(sql)) {
    const [, verb] = OTHER_SQL.exec(text) ?? [];
    if (verb) throw new ReviewError(`No query sends ${verb}. Only SELECT, INSERT, UPDATE and DELETE can be found.`);
    const quote = JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
    throw new ReviewError(`${quote} is not SQL: it has no SELECT, INSERT, UPDATE or DELETE statement.`);
  }
  const details = /\bparameters: (.*)/i.exec(text.slice(start + sql.length))?.[1] ?? "";
  const values = Array.from(
    details.matchAll(/(\$\d+) = '([^']*(?:''[^']*)*)'/g),
    ([, name = "", value = ""]) => [name, value.replaceAll("''", "'")] as const,
  );
  // A row of psql's table goes on with its other cells.
  return { sql: sql.replace(/(?: \| +[\d.]+)+[ |]*$/, ""), values: new Map(values) };
}
