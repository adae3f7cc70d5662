import { type Assumption, assuming } from "../../values/assumptions";
import type { Connection, Vendor } from "../connection";
import type { Dialect } from "./dialect";
import { mariadb, mysql } from "./mysql";
import { oracle } from "./oracle";
import { postgresql } from "./postgresql";
import { sqlite } from "./sqlite";

export const DIALECTS: Readonly<Record<Vendor, Dialect>> = { sqlite, postgresql, mysql, mariadb, oracle };

/** The table for a connection's kind of database, at its version. */
export function dialectOf({ vendor, version = Infinity }: Pick<Connection, "vendor" | "version">): Dialect {
  let dialect = DIALECTS[vendor];
  while (dialect.older && version < dialect.older.before) dialect = dialect.older.dialect;
  return dialect;
}

/** The oldest release of each server that has the SQL which we write for it. */
const OLDEST_SERVERS: Partial<Record<Vendor, number>> = { mysql: 8, mariadb: 10, oracle: 19 };

/** The databases that aren't run are compared with Django 5.2 alone. */
export function compiledOnlyDoubt(vendor: Vendor, version: number | undefined, django: string): Assumption | undefined {
  const [oldest, { title }] = [OLDEST_SERVERS[vendor], DIALECTS[vendor]];
  if (oldest === undefined) return undefined;
  if (version !== undefined && version < oldest) return assuming("oldServer", title, version, oldest);
  return django === "5.2" ? undefined : assuming("vendorAsRecorded", title, django);
}
