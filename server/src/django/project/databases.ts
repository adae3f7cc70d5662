import type { Vendor } from "../../orm/connection";
import { DIALECTS } from "../../orm/dialects/dialects";
import { Dict, optional, plain, Unknown, type Interpreter, type Value } from "../../python";
import { type Assumption, assuming } from "../../values/assumptions";
import { Zone } from "../../values/zone";
import { within } from "./paths";
import { postgresSession, type Session, sqliteSession } from "./session-options";

/** One entry of `DATABASES`. */
export interface Database extends Session {
  /** `ENGINE`, where it is known. */
  readonly engine?: string;
  readonly vendor: Vendor;
  /** The absolute path of a SQLite database. */
  readonly file?: string;
  /** Its own `TIME_ZONE`. */
  readonly zone?: Zone;
  /** Why `vendor` may not be the database that the project uses. */
  readonly doubt?: Assumption;
}

export function standIn(why: string, vendor: Vendor): Database {
  return { vendor, doubt: assuming("standInDatabase", DIALECTS[vendor].title, why) };
}

function vendorOf(engine: string): Vendor | undefined {
  if (/postgres|postgis|psqlextra|psycopg/.test(engine)) return "postgresql";
  if (/mysql|maria/.test(engine)) return engine.includes("maria") ? "mariadb" : "mysql";
  if (/oracle/.test(engine)) return "oracle";
  return /sqlite|spatialite/.test(engine) ? "sqlite" : undefined;
}

/** That of the default database, where it can be seen without running any code. */
export function plainVendor(databases: unknown): Vendor | undefined {
  const options = databases instanceof Dict ? databases.get("default") : undefined;
  const engine = options instanceof Dict ? options.get("ENGINE") : undefined;
  return typeof engine === "string" ? vendorOf(engine) : undefined;
}

function sqliteFile(py: Interpreter, root: string, options: Dict): string | undefined {
  const name = py.attempt(() => optional(options.get("NAME"), (each) => py.str(each)));
  return typeof name === "string" && !/^$|^:memory:|^file:/.test(name) ? within(root, name) : undefined;
}

/** `likeliest` stands in where the entry names no database that we compile for. */
export function readDatabase(py: Interpreter, root: string, entry: Value, likeliest: () => Vendor): Database {
  const options = plain(entry);
  const engine = options instanceof Dict ? options.get("ENGINE") : options;
  if (typeof engine !== "string" || !(options instanceof Dict)) {
    return standIn(engine instanceof Unknown ? engine.reason : "`DATABASES` names no engine", likeliest());
  }
  const zoneName = options.get("TIME_ZONE");
  const zone = typeof zoneName === "string" ? Zone.find(zoneName) : undefined;
  const vendor = vendorOf(engine);
  if (!vendor) return { ...standIn(`\`${engine}\` is not supported`, likeliest()), engine, zone };
  const readers: Partial<Record<Vendor, () => Session & Pick<Database, "file">>> = {
    postgresql: () => postgresSession(options),
    sqlite: () => ({ file: sqliteFile(py, root, options), ...sqliteSession(options) }),
  };
  return { engine, vendor, zone, ...readers[vendor]?.() };
}
