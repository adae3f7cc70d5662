const UNKNOWN_NAME = /^no such column: (".*") - should this be a string literal/s;
const QUOTED = /("(?:[^"]|"")*"|'(?:[^']|'')*')/;

/**
 * Python's SQLite reads a name in double quotes that no column has as text, and Django does send such names.
 * better-sqlite3 is built to refuse them, so here each one is written as text.
 */
export function prepareLeniently<Statement>(sql: string, prepare: (sql: string) => Statement): Statement {
  const unknownName = (error: unknown): string | undefined =>
    error instanceof Error ? UNKNOWN_NAME.exec(error.message)?.[1] : undefined;
  try {
    return prepare(sql);
  } catch (error) {
    const name = unknownName(error);
    const parts = sql.split(QUOTED);
    const uses = parts.flatMap((part, at) =>
      part === name && !parts[at - 1]?.endsWith(".") && !parts[at + 1]?.startsWith(".") ? at : [],
    );
    if (name === undefined || uses.length === 0) throw error;
    const text = `'${name.slice(1, -1).replaceAll("'", "''")}'`;
    for (const at of uses) parts[at] = text;
    // The message doesn't say which use is meant, so each gets its name back if SQLite then finds it.
    for (const at of uses) {
      try {
        prepare(parts.with(at, name).join(""));
      } catch (refusal) {
        if (unknownName(refusal) === name) continue;
      }
      parts[at] = name;
    }
    if (parts.join("") === sql) throw error;
    return prepareLeniently(parts.join(""), prepare);
  }
}
