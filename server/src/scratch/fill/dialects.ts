import type { Vendor } from "../../orm/connection";

/** No hash is above this. */
export const HASHES = 2_147_483_647;

/** The SQL that makes rows on one kind of database. Each argument is SQL too. */
export interface FillDialect {
  /** Run once in a new database. */
  readonly settings: readonly string[];
  /** A FROM item whose column `n` counts through these numbers. */
  readonly series: (first: number, last: number) => string;
  /** The same for the same number and salt. */
  readonly hash: (number: string, salt: number) => string;
  /** A number that makes a quotient a float. PostgreSQL's exact arithmetic is many times slower. */
  readonly float: (number: number) => string;
  readonly hex: (number: string, digits: number) => string;
  readonly floor: (fraction: string) => string;
  /** These three take seconds since 1970, or since midnight. */
  readonly instant: (seconds: string) => string;
  readonly date: (seconds: string) => string;
  readonly time: (seconds: string) => string;
  readonly duration: (seconds: string) => string;
  /** A value, which may be text, as one of a column's type. */
  readonly stored: (value: string, type: string) => string;
  /** Sorts rows into an order that has nothing to do with how they are stored. */
  readonly scattered: (key: string) => string;
  readonly create: (definition: string) => string;
  readonly analyze: (table: string) => string;
}

const POSTGRESQL: FillDialect = {
  // The default of 4 is for spinning disks.
  settings: ["SET random_page_cost = 1.1", "SET jit = off", "SET maintenance_work_mem = '128MB'"],
  series: (first, last) => `generate_series(${first}::bigint, ${last}) AS n`,
  hash: (number, salt) => `hashint8extended(${number}, ${salt}) & ${HASHES}`,
  float: (number) => `${number}::float8`,
  hex: (number, digits) => `lpad(to_hex(${number}), ${digits}, '0')`,
  floor: (fraction) => `floor(${fraction})::bigint`,
  instant: (seconds) => `to_timestamp(${seconds})`,
  date: (seconds) => `DATE '1970-01-01' + ((${seconds}) / 86400)::integer`,
  time: (seconds) => `TIME '00:00' + (${seconds}) * INTERVAL '1 second'`,
  duration: (seconds) => `(${seconds}) * INTERVAL '1 second'`,
  stored: (value, type) => `CAST(${value} AS ${type})`,
  scattered: (key) => `hashtext(${key}::text)`,
  // The planner doesn't care, and the log would double the memory.
  create: (definition) => definition.replace(/^CREATE TABLE/, "CREATE UNLOGGED TABLE"),
  // Without VACUUM, no index can answer a query by itself.
  analyze: (table) => `VACUUM (ANALYZE) ${table}`,
};

const SQLITE: FillDialect = {
  settings: ["PRAGMA ignore_check_constraints = ON"],
  series: (first, last) =>
    `(WITH RECURSIVE series(n) AS (SELECT ${first} UNION ALL SELECT n + 1 FROM series WHERE n < ${last}) SELECT n FROM series)`,
  hash: (number, salt) =>
    `(${number} * ${1_103_515_245 + salt * 104_729} + ${salt}) % ${HASHES} * ((${number} + ${salt}) * 48271 % ${HASHES}) % ${HASHES}`,
  float: (number) => `${number}e0`,
  hex: (number, digits) => `printf('%0${digits}x', ${number})`,
  floor: (fraction) => `CAST(${fraction} AS integer)`,
  instant: (seconds) => `datetime(${seconds}, 'unixepoch')`,
  date: (seconds) => `date(${seconds}, 'unixepoch')`,
  time: (seconds) => `time(${seconds}, 'unixepoch')`,
  duration: (seconds) => `(${seconds}) * 1000000`,
  stored: (value) => value,
  scattered: () => "rowid * 2654435761 % 4294967296",
  create: (definition) => definition,
  analyze: (table) => `ANALYZE ${table}`,
};

const DIALECTS: Partial<Record<Vendor, FillDialect>> = { postgresql: POSTGRESQL, sqlite: SQLITE };

export const fillDialect = (vendor: Vendor): FillDialect => DIALECTS[vendor] ?? SQLITE;
