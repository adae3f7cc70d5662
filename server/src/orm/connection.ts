import type { Datum } from "../values/datum";
import type { DateTime } from "../values/datetime";
import type { Zone } from "../values/zone";
import type { Param, Placeholder } from "./placeholder";
import type { Release } from "./releases";
import type { Assumption } from "../values/assumptions";

export type Vendor = "sqlite" | "postgresql" | "mysql" | "mariadb" | "oracle";

/** Django's `connection.vendor`, which is "mysql" for MariaDB too. */
export type Backend = Exclude<Vendor, "mariadb">;

/** The settings that decide how datetimes are read. */
export interface TimeSettings {
  readonly useTz: boolean;
  /** `TIME_ZONE`. */
  readonly defaultZone: Zone;
}

/** What holds for all of a project's queries. */
export interface ProjectSettings extends TimeSettings {
  /** The Django whose SQL is written. */
  readonly release: Release;
}

/** What a database's `OPTIONS` set on each connection, as far as it decides rows. */
export interface SessionOptions {
  readonly caseSensitiveLike?: boolean;
  readonly searchPath?: string;
}

/** Everything outside a query that decides its SQL. */
export interface Connection extends ProjectSettings {
  readonly session?: SessionOptions;
  readonly vendor: Vendor;
  /** The server's major version. Absent means the newest. */
  readonly version?: number;
  /** The current zone: the default one unless another is activated. */
  readonly activeZone: Zone;
  /** Why `activeZone` may not be the current zone. */
  readonly zoneDoubt?: () => Assumption | undefined;
  /** The database's own `TIME_ZONE`, else UTC; without `USE_TZ`, the default zone. */
  readonly storageZone: Zone;
  /** What `timezone.now()` returns. */
  readonly now: DateTime;
  /** The value of one of an operation's `needs`. Absent when nothing is run. */
  readonly resolve?: (placeholder: Placeholder) => Param;
  /** What was fetched for a placeholder that stays a parameter, before `convert`. Absent when nothing is run. */
  readonly peek?: (placeholder: Placeholder) => Datum | undefined;
  /** Told of an unknown value that is no parameter, since the SQL is written for `value`. The user may give another. */
  readonly offer?: (placeholder: Placeholder, value: Datum) => void;
  /** Told of a statement that Django sends once on each connection, to learn what the database can do. */
  readonly probe?: (sql: string) => void;
  /** Shared by the operations of one function, where what one writes shows in the SQL of the next. */
  readonly history?: object;
  /** Lets a model's own code load a deferred attribute into a row's values. False where it has no such code. */
  readonly loadDeferred?: (model: { readonly key: string }, values: Map<string, unknown>, attribute: string) => boolean;
  /** Told of each thing that the SQL takes for granted. */
  assume(assumption: Assumption): void;
}

/** The current zone, for SQL that depends on it. */
export function currentZone(connection: Connection): Zone {
  const doubt = connection.zoneDoubt?.();
  if (doubt) connection.assume(doubt);
  return connection.activeZone;
}
