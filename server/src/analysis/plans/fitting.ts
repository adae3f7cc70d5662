// Synthetic rows know nothing of a query. So a value that the source states is put into some of them where that is
// plausible, and any other that matches nothing gives way to one that the table has.
import { columnSql, tableSql } from "../../orm/ddl/names";
import { isExpr, type Operand } from "../../orm/expressions/nodes";
import { descendants } from "../../orm/expressions/traverse";
import { groupBy } from "../../orm/fetch/collections";
import { columnType, maxLength } from "../../orm/fields/column-type";
import { inlineParameters, sqlLiteral } from "../../orm/fields/literal";
import { toStoredParameter } from "../../orm/fields/parameter";
import { isKey, keyPath } from "../../orm/functions/json";
import { ARRAY } from "../../orm/functions/postgres";
import { type Param, Placeholder } from "../../orm/placeholder";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { joinedPairs } from "../../orm/schema/relations";
import { fillDialect } from "../../scratch/fill/dialects";
import type { PlanDatabase } from "../../scratch/fill/plan-database";
import { isText, spreadOf } from "../../scratch/fill/spread";
import { ColumnValues, type Sizes } from "../../scratch/fill/values";
import { ifPossible, isExpected } from "../../scratch/tables/rows";
import { type Datum, isList } from "../../values/datum";
import { pythonRepr } from "../../values/repr";
import { type Condition, conditionsOf } from "./conditions";
import { type Subject, unwrapped } from "./subject";

/** The share of the rows between made-up bounds, and of those that are given a word or a document. */
const [BETWEEN_BOUNDS, SEARCHED_FOR] = [0.01, 0.001];
/** How many rows are given a value that is looked up, and how many values of a list are. */
const [ROWS_OF_A_VALUE, VALUES_OF_A_LIST] = [3, 5];
const BOUND = /^(gte?|lte?|range)$/;
const SEARCH = /^i?(contains|startswith|endswith)$|^search$|^trigram/;

export interface Fitted extends Subject {
  /** The values that were replaced. */
  readonly notes: readonly string[];
}

/** Some SQL for a column's new value, and how many rows get it. */
type Planting = readonly [value: string, rows: number];

const nameOf = ({ lookup }: Condition): string => (lookup.definition.base ?? lookup.definition).name;
const isOnColumn = ({ lookup, column }: Condition): boolean => unwrapped(lookup.left) === column;

/** Brings statements and the rows of one database together. */
export class Fitter {
  private readonly values: ColumnValues;
  /** How many rows of each column have been given a value of their own. */
  private readonly planted = new Map<Field, number>();

  constructor(
    private readonly database: PlanDatabase,
    sizes: Sizes,
    private readonly tables: ReadonlyMap<Model, number>,
    /** The names whose values the user has given. */
    private readonly typed: ReadonlyMap<string, string> = new Map(),
  ) {
    this.values = new ColumnValues(database.connection, sizes);
  }

  async fit(subject: Subject): Promise<Fitted> {
    const fitted = { ...subject, values: [...subject.values], notes: [] as string[] };
    const conditions = conditionsOf(subject).filter(({ column }) => this.tables.has(column.field.model));
    const replace = (condition: Condition, values: readonly Datum[], reason: string): void => {
      const [before, after] = [this.valuesOf(condition, fitted), values].map((each) => each.map(pythonRepr).join(", "));
      if (before === after) return;
      for (const places of condition.places)
        for (const [index, place] of places.entries()) fitted.values[place] = values[index] ?? null;
      const path = condition.lookup.keyword?.path ?? condition.column.field.name;
      fitted.notes.push(`\`${path}\` is planned with ${after ?? ""}, ${reason}.`);
    };
    const bounds = conditions.filter((each) => BOUND.test(nameOf(each)) && isOnColumn(each));
    // Only bounds that hold together make one span.
    const spans = groupBy(bounds, (each) => (each.isRequired ? `${each.alias}.${each.column.field.name}` : each));
    for (const span of spans.values()) {
      if (!span.some((each) => this.isMadeUp(each, subject)) && (await this.matches(span, fitted))) continue;
      for (const [each, values] of await this.boundsFor(span))
        replace(each, values, `so that about ${BETWEEN_BOUNDS * 100}% of the synthetic rows match`);
    }
    const unmatched: Condition[] = [];
    for (const each of conditions) {
      if (bounds.includes(each) || each.places[0]?.length === 0 || (await this.matches([each], fitted))) continue;
      if (spreadOf(each.column.field) === "many") unmatched.push(each);
      else if (/^(i?exact|in)$/.test(nameOf(each)) && isOnColumn(each))
        replace(each, await this.typicalFor(each), "since no synthetic row has the query's own value");
    }
    const met = conditions.filter((each) => each.isRequired && !unmatched.includes(each));
    // A unique value is in one row, so the others have to go where that is.
    for (const each of unmatched.toSorted(
      (a, b) => Number(b.column.field.unique ?? 0) - Number(a.column.field.unique ?? 0),
    )) {
      await this.plant(each, met, fitted);
      if (each.isRequired) met.push(each);
    }
    return fitted;
  }

  private valuesOf({ places }: Condition, { values }: Subject): Datum[] {
    return (places[0] ?? []).map((place) => values[place] ?? null);
  }

  private isMadeUp({ places }: Condition, { sent, statement }: Subject): boolean {
    const names = (places[0] ?? []).map((place) => (statement === sent.statement ? sent.parameters[place] : undefined));
    return names.some((each) => each?.name !== undefined && !this.typed.has(each.name));
  }

  private sqlOf(conditions: readonly Condition[], subject: Subject): string {
    const { vendor } = subject.connection;
    return conditions.map((each) => inlineParameters(each.sql, this.valuesOf(each, subject), vendor)).join(" AND ");
  }

  /** Undefined if the database refuses it. */
  private async row(sql: () => string): Promise<readonly Datum[] | undefined> {
    try {
      return (await this.database.run(sql())).rows[0] ?? [];
    } catch (error) {
      if (isExpected(error)) return undefined;
      throw error;
    }
  }

  private tableOf({ column, alias }: Condition): string {
    const table = tableSql(column.field.model, this.database.connection.vendor);
    return table === alias ? table : `${table} AS ${alias}`;
  }

  private async matches(conditions: readonly [Condition, ...Condition[]], subject: Subject): Promise<boolean> {
    const table = this.tableOf(conditions[0]);
    return (
      (await this.row(() => `SELECT 1 FROM ${table} WHERE ${this.sqlOf(conditions, subject)} LIMIT 1`))?.length !== 0
    );
  }

  private async boundsFor(span: readonly [Condition, ...Condition[]]): Promise<[Condition, Datum[]][]> {
    const { field } = span[0].column;
    const [column, table] = [columnSql(field), this.tableOf(span[0])];
    const step = Math.ceil((this.tables.get(field.model) ?? 0) * BETWEEN_BOUNDS);
    const at = async (direction: string, steps: number): Promise<Datum | undefined> => {
      const order = `ORDER BY ${column} ${direction} LIMIT 1 OFFSET ${steps * step}`;
      return (await this.row(() => `SELECT ${column} FROM ${table} WHERE ${column} IS NOT NULL ${order}`))?.[0];
    };
    const [hasLower, hasUpper] = [/^(gt|range)/, /^(lt|range)/].map((side) => span.some((c) => side.test(nameOf(c))));
    const lower = hasLower ? await at("DESC", hasUpper ? 5 : 1) : null;
    const upper = hasUpper ? await (hasLower ? at("DESC", 4) : at("ASC", 1)) : null;
    if (lower === undefined || upper === undefined) return [];
    return span.flatMap((each): [Condition, Datum[]][] => {
      const values = nameOf(each) === "range" ? [lower, upper] : [nameOf(each).startsWith("gt") ? lower : upper];
      return each.places[0]?.length === values.length ? [[each, values]] : [];
    });
  }

  private async typicalFor(condition: Condition): Promise<Datum[]> {
    const { field } = condition.column;
    const count = condition.places[0]?.length ?? 0;
    const some = Array.from({ length: Math.min(count, 100) }, (_, index) => this.values.typical(field, index));
    const found = (await this.row(() => `SELECT ${some.join(", ")}`)) ?? [];
    return Array.from({ length: count }, (_, index) => found[index % found.length] ?? null);
  }

  /** SQL for the rows of a condition's table that meet another one, or that are joined to a row that does. */
  private beside({ column: { ref }, alias }: Condition, other: Condition, subject: Subject): string | undefined {
    const [otherRef, test] = [other.column.ref, this.sqlOf([other], subject)];
    if (otherRef === ref) return test;
    const child = [ref, otherRef].find((each) => each?.join && [ref, otherRef].includes(each.join.parent));
    const [pair] = child?.join?.hop ? joinedPairs(child.join.hop) : [];
    if (!pair) return undefined;
    const [own, its] = child === ref ? [pair[1], pair[0]] : pair;
    return `${alias}.${columnSql(own)} IN (SELECT ${columnSql(its)} FROM ${this.tableOf(other)} WHERE ${test})`;
  }

  /** Prefers the rows that meet the other conditions. */
  private async plant(condition: Condition, met: readonly Condition[], subject: Subject): Promise<void> {
    const { field, ref } = condition.column;
    const { model } = field;
    const { vendor } = subject.connection;
    if (model.pk.keyParts) return;
    const key = columnSql(model.pk);
    const preferred = met
      .flatMap((other) => ifPossible(() => this.beside(condition, other, subject)) ?? [])
      .join(" AND ");
    // A row that is looked up through a join needs children, and the first rows of a table have them.
    const turn = ref?.join && /^(i?exact|in)$/.test(nameOf(condition)) ? key : fillDialect(vendor).scattered(key);
    const order = [preferred && `CASE WHEN ${preferred} THEN 0 ELSE 1 END`, turn];
    const keys = `SELECT ${key} FROM ${this.tableOf(condition)} ORDER BY ${order.filter(Boolean).join(", ")}`;
    for (const [value, rows] of ifPossible(() => this.plantings(condition, subject)) ?? []) {
      const taken = this.planted.get(field) ?? 0;
      // A word is added to what a row has, so two words may share their rows.
      if (!value.includes(columnSql(field))) this.planted.set(field, taken + rows);
      const chosen = `${keys} LIMIT ${rows} OFFSET ${taken}`;
      await this.database.plant(tableSql(model, vendor), key, columnSql(field), value, chosen);
    }
  }

  private plantings(condition: Condition, subject: Subject): Planting[] {
    const { lookup, column } = condition;
    const [{ field }, { connection }, name, left] = [column, subject, nameOf(condition), unwrapped(lookup.left)];
    const given = this.givenTo(lookup.right, subject);
    if (given === undefined || given === null) return [];
    const stored = (value: Datum): string => sqlLiteral(toStoredParameter(field, value, connection), connection.vendor);
    const some = Math.ceil((this.tables.get(field.model) ?? 0) * SEARCHED_FOR);
    const items = isList(given) ? given.slice(0, VALUES_OF_A_LIST) : [given];
    if (isA(field, "JSONField", "HStoreField") && (isKey(left) || left === column)) {
      const keyed = new Map(items.map((key) => [typeof key === "string" ? key : "", "1"]));
      const value = name.startsWith("has_") ? keyed : name === "in" ? (items[0] ?? null) : given;
      return [[stored(keyPath(left).keys.reduceRight<Datum>((inner, key) => new Map([[key, inner]]), value)), some]];
    }
    if (isA(field, "ArrayField")) return left === column ? [[stored(isList(given) ? given : [given]), some]] : [];
    if (typeof given === "string" && isA(field, "SearchVectorField"))
      return left === column ? [[`to_tsvector(${sqlLiteral(given, connection.vendor)})`, some]] : [];
    const isVector = left.kind === "call" && left.definition.name === "SearchVector";
    if (typeof given === "string" && isText(field) && (SEARCH.test(name) || isVector)) {
      const [word, own] = [sqlLiteral(given, connection.vendor), `COALESCE(${columnSql(field)}, '')`];
      const room = Math.max(0, (maxLength(field) ?? 10_000) - given.length - 1);
      const parts = [word, "' '", `substr(${own}, 1, ${room})`];
      const text = (name.endsWith("endswith") ? parts.reverse() : parts).join(" || ");
      return [[fillDialect(connection.vendor).stored(text, columnType(field, connection) ?? "text"), some]];
    }
    const keepsValue = left === column || (isText(field) && typeof items[0] === "string");
    if (!/^(i?exact|in)$/.test(name) || !keepsValue) return [];
    return items.map((item) => [stored(item), field.unique ? 1 : ROWS_OF_A_VALUE]);
  }

  /** The right side of a lookup as Python gave it. Of an array its items, and of a `SearchQuery` its last value. */
  private givenTo(right: Operand, subject: Subject): Datum | undefined {
    if (right.kind === "items") return right.items.flatMap((item) => [this.givenTo(item, subject) ?? []].flat());
    if (right.kind === "call" && right.definition === ARRAY)
      return this.givenTo({ kind: "items", items: right.args }, subject);
    const last = isExpr(right) ? descendants(right).findLast((node) => node.kind === "value") : right;
    return last && "value" in last ? valueOf(last.value, subject) : undefined;
  }
}

/** Undefined for a placeholder that the statement was not sent with. */
export function valueOf(param: Param, { sent }: Subject): Datum | undefined {
  if (!(param instanceof Placeholder)) return param;
  const given = sent.parameters.find(({ name }) => name === param.name)?.given;
  return given === undefined ? undefined : param.convert(given);
}
