import type { Connection } from "../orm/connection";

// Quoted text is matched too, so that a clock's name inside it is passed over.
const ON_SQLITE = /'[^']*'|"[^"]*"/g;
const ON_POSTGRESQL = /'[^']*'|"[^"]*"|\b(STATEMENT_TIMESTAMP\(\)|CURRENT_TIMESTAMP\b(?!\())/g;

/** Puts the connection's "now" in place of what `Now()` and `TransactionNow()` are written as. */
export function withClockAt(sql: string, { vendor, now }: Pick<Connection, "vendor" | "now">): string {
  const instant = `'${now.isoformat()}'`;
  if (vendor !== "sqlite")
    return sql.replace(ON_POSTGRESQL, (text, clock?: string) => (clock ? `(${instant}::timestamptz)` : text));
  return sql.replace(ON_SQLITE, (text, at: number) => (text === "'NOW'" && sql.endsWith("f', ", at) ? instant : text));
}
