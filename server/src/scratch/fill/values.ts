import type { Connection } from "../../orm/connection";
import { type ByClass, inherited, rangeEndType } from "../../orm/fields/by-class";
import { maxLength } from "../../orm/fields/column-type";
import { sqlLiteral } from "../../orm/fields/literal";
import { toStoredParameter } from "../../orm/fields/parameter";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { keyChain, targetField } from "../../orm/schema/relations";
import { LATER, RARELY_TRUE } from "../sample/values/vocabulary";
import { ifPossible } from "../tables/rows";
import { type FillDialect, fillDialect, HASHES } from "./dialects";
import { fullName, listedValues, numberSpan } from "./spread";

/** How many rows a model's table has. */
export type Sizes = (model: Model) => number;

const DAY = 86_400;
/** How far back most dates go, and how much further a few of them do. */
const [RECENT, DISTANT] = [6 * 365 * DAY, 30 * 365 * DAY];
/** Such moments grow with the key. */
const IN_ORDER = /_(created|added|joined|inserted|timestamp)/;
/** Such moments lie ahead, but for the few rows whose turn has come. */
const PENDING = /_(next|retry|run_(at|after))(_|$)/;
/** A flag or a moment that marks work as done. Few rows still wait for it. */
const SETTLED =
  /^(is_|has_|was_|date_)?(paid|sent|processed|done|completed?|resolved|delivered|shipped|handled|synced|finished|notified)(_|$)/;
/** Of one width, so that one is picked by its place. They are not words that a query is likely to look for. */
const WORDS = "Arvon Belka Corin Dovra Elmor Fanta Gorel Hivon Irsel Jorda Kelvo Lumar Morva Nesko Orvel Pelta ";
const PROSE = " ostra venil darum kelis portu anvel sorim tavel orsen milda crova nestu valem rodin";

/** One value of one column. */
interface Cell {
  readonly field: Field;
  readonly sql: FillDialect;
  /** The number of its row, from 1. */
  readonly row: string;
  readonly rows: number;
  /** No two rows may have the same. */
  readonly isDistinct: boolean;
  /** A whole number from 0 and below `count`. Each `turn` gives another. */
  readonly below: (count: number, turn?: number) => string;
  /** The end of today, in seconds since 1970. */
  readonly tonight: number;
}

/** How many rows in a hundred are true or not NULL, where the name tells. */
const percentSet = ({ name }: Field): number | undefined =>
  RARELY_TRUE.test(name) ? 5 : SETTLED.test(name) ? 98 : undefined;

function seconds({ field, row, rows, isDistinct, below, tonight }: Cell): string {
  const name = fullName(field);
  if (isDistinct || field.autoNow === "onAdd" || IN_ORDER.test(name))
    return `${tonight - RECENT} + ${row} * ${Math.max(1, Math.floor(RECENT / rows))}`;
  if (PENDING.test(name)) return `${tonight - DAY} + ${below(90 * DAY)}`;
  const latest = tonight + (LATER.some(([words]) => words.test(name)) ? 90 * DAY : 0);
  return `${latest} - CASE WHEN ${below(100, 1)} < 3 THEN ${below(DISTANT)} ELSE ${below(RECENT)} END`;
}

function number(cell: Cell, steps: number, divisor = `${steps}.0`): string {
  if (cell.isDistinct) return cell.row;
  const [least, most] = numberSpan(cell.field, cell.rows);
  const count = Math.min(HASHES, Math.max(1, Math.floor((most - least) * steps) + 1));
  return `(${Math.ceil(least * steps)} + ${cell.below(count)})${steps > 1 ? ` / ${divisor}` : ""}`;
}

/** Eight digits of chance, and after them the row's number where that must tell it from the others. */
function token({ sql, row, isDistinct, below }: Cell): string {
  return sql.hex(below(HASHES), 8) + (isDistinct ? ` || ${sql.hex(row, 6)}` : "");
}

function text(cell: Cell): string {
  const { field, sql, row, isDistinct, below } = cell;
  const [name, longest = Infinity] = [fullName(field), maxLength(field)];
  if (longest < 32) {
    const short = isDistinct ? `${sql.hex(row, Math.min(6, longest))} || ${token(cell)}` : token(cell);
    return `substr(${short}, 1, ${longest})`;
  }
  if (isA(field, "EmailField") || name.endsWith("mail")) return `${token(cell)} || '@example.com'`;
  if (isA(field, "URLField") || /ur[li]$/.test(name)) return `'https://x.test/' || ${token(cell)}`;
  if (isDistinct || isA(field, "SlugField", "FileField")) return token(cell);
  const words = `substr('${WORDS}', CAST(1 + 6 * (${below(16, 1)}) AS integer), 6) || ${token(cell)}`;
  return longest === Infinity && isA(field, "TextField")
    ? `${words} || substr('${PROSE}', 1, CAST(${below(84, 2)} AS integer))`
    : words;
}

function array({ field: { inner }, below }: Cell): string {
  const item = (turn: number): string => `(${below(500, turn)})`;
  const isPlain = isA(inner, "CharField", "TextField", "IntegerField", "FloatField");
  return isPlain ? `'{' || ${item(0)} || ',' || ${item(1)} || '}'` : "'{}'";
}

/** No two overlap, so that exclusion constraints hold. */
function range({ field, sql, row, rows, tonight }: Cell): string {
  const type = rangeEndType(field);
  const step = type.kind === "DateField" ? DAY : Math.max(1, Math.floor(RECENT / rows));
  const end = (after: number): string => {
    if (!isA(type, "DateField")) return `(${row} + ${after}) * 10`;
    const at = `${tonight} + (${row} + ${after} - ${Math.min(rows, Math.floor(RECENT / step))}) * ${step}`;
    return type.kind === "DateField" ? sql.date(at) : sql.instant(at);
  };
  return `'["' || (${end(0)}) || '","' || (${end(1)}) || '")'`;
}

const address = ({ row }: Cell): string =>
  `'10.' || (${row} / 65536 % 256) || '.' || (${row} / 256 % 256) || '.' || (${row} % 256)`;

const MAKERS: ByClass<(cell: Cell) => string> = {
  BooleanField: ({ field, below }) => `${below(100)} < ${percentSet(field) ?? 70}`,
  IntegerField: (cell) => number(cell, 1),
  FloatField: (cell) => number(cell, 100, cell.sql.float(100)),
  DecimalField: (cell) => number(cell, 10 ** Math.min(2, cell.field.decimalPlaces ?? 2)),
  DateTimeField: (cell) => cell.sql.instant(seconds(cell)),
  DateField: (cell) =>
    cell.sql.date(cell.isDistinct ? `${cell.tonight - RECENT} + ${cell.row} * ${DAY}` : seconds(cell)),
  TimeField: ({ sql, below }) => sql.time(below(DAY)),
  DurationField: ({ sql, below }) => sql.duration(below(DAY)),
  UUIDField: ({ sql, row, below }) => `${sql.hex(below(HASHES), 8)} || ${sql.hex(row, 24)}`,
  GenericIPAddressField: address,
  IPAddressField: address,
  JSONField: (cell) => `'{"token": "' || ${token(cell)} || '", "number": ' || (${cell.below(1000, 1)}) || '}'`,
  HStoreField: (cell) => `'token=>' || ${token(cell)}`,
  ArrayField: array,
  RangeField: range,
};

/** Writes the SQL that gives the value of a column from the number of its row. */
export class ColumnValues {
  private readonly sql: FillDialect;

  constructor(
    private readonly connection: Connection,
    private readonly sizes: Sizes,
  ) {
    this.sql = fillDialect(connection.vendor);
  }

  /** Of the row `n`. */
  cell(field: Field, isDistinct: boolean): string {
    const value = field.relation ? this.foreignKey(field, isDistinct) : this.own(field, "n", isDistinct);
    // Other tables may point at a unique column.
    if (!field.null || (field.unique && !field.relation)) return value;
    const share = 100 - (percentSet(field) ?? 80);
    return `CASE WHEN ${this.below(field, "n", 100, 7)} >= ${share} THEN ${value} END`;
  }

  /** A value that a key, or a column with few values, has in a usual number of rows. Each `index` gives another. */
  typical(field: Field, index: number): string {
    const listed = this.literals(field);
    if (listed) return listed[(index + 1) % listed.length] ?? "NULL";
    const end = ifPossible(() => keyChain(field).at(-1)) ?? field;
    const isKey = Boolean(field.relation ?? field.primaryKey);
    return this.own(end, String(1 + (index % this.sizes(end.model))), isKey);
  }

  /**
   * A few parents have most of the children. The busiest are near the end of their table, and the first ones, which a
   * query is likely to name, have some seven times the mean.
   */
  private foreignKey(field: Field, isDistinct: boolean): string {
    const [target, end] = ifPossible(() => [targetField(field), keyChain(field).at(-1)]) ?? [];
    if (!target || !end || end.relation) return "n";
    const count = this.sizes(target.model);
    const rank = this.sql.floor(`${count} * power((${this.below(field, "n", HASHES)}) / ${this.sql.float(HASHES)}, 3)`);
    const row = isDistinct ? `(n - 1) % ${count}` : `(${rank} + ${count - Math.floor(count / 100)}) % ${count}`;
    const key = this.own(end, `(${row} + 1)`, true);
    // Once each parent is taken, the other rows go without.
    return isDistinct && field.null && this.sizes(field.model) > count
      ? `CASE WHEN n <= ${count} THEN ${key} END`
      : key;
  }

  private own(field: Field, row: string, isDistinct: boolean): string {
    const below: Cell["below"] = (count, turn) => this.below(field, row, count, turn);
    const listed = isDistinct ? undefined : this.literals(field);
    if (listed) return skewed(listed, below(1000));
    const tonight = (Math.floor(Number(this.connection.now.instant / 1_000_000n) / DAY) + 1) * DAY;
    const rows = this.sizes(field.model);
    return (inherited(MAKERS, field) ?? text)({ field, sql: this.sql, row, rows, isDistinct, below, tonight });
  }

  private literals(field: Field): string[] | undefined {
    const { connection } = this;
    const literals = listedValues(field)?.flatMap(
      (value) => ifPossible(() => sqlLiteral(toStoredParameter(field, value, connection), connection.vendor)) ?? [],
    );
    return literals?.length ? literals : undefined;
  }

  private below(field: Field, row: string, count: number, turn = 0): string {
    let salt = 0;
    for (const letter of fullName(field)) salt = (salt * 31 + letter.charCodeAt(0)) % 509;
    return `(${this.sql.hash(`CAST(${row} AS bigint)`, salt * 8 + turn)}) % ${count}`;
  }
}

/** The second value is half as common as the first, the third a third, and so on. `chance` is below 1000. */
function skewed(values: readonly string[], chance: string): string {
  const total = values.reduce((sum, _, index) => sum + 1 / (index + 1), 0);
  let share = 0;
  const branches = values.map((value, index) => {
    share += 1000 / (index + 1) / total;
    return `WHEN ${chance} < ${Math.round(share)} THEN ${value}`;
  });
  return `CASE ${branches.join(" ")} END`;
}
