// Fetches two pages of a query whose rows tie, each in another of the orders that the query allows.

import type { Connection } from "../../../orm/connection";
import { columnSql, tableSql } from "../../../orm/ddl/names";
import type { Query } from "../../../orm/query/query";
import { orderBy, slice, values } from "../../../orm/query/steps";
import { fetchOf } from "../../../orm/statements/select";
import type { Datum } from "../../../values/datum";
import { datumKey } from "../../../values/equality";
import { valueText } from "../../report/cells";
import { listed } from "../../report/words";
import type { LiveDatabase } from "../../run/live-database";
import { boundOrdering, orderingOf } from "../query/orderings";
import { bare } from "../query/parts";
import type { Proof } from "../row-diff";
import { escaped, runAside } from "./trial";

/** Small pages keep the proof short. */
const PAGE_SIZES = [2, 1, 3, 4, 5];

const ROWS_MADE_TO_TIE = 4;

const has = (keys: readonly Datum[], key: Datum): boolean => keys.some((each) => datumKey(each) === datumKey(key));

class Pages {
  private readonly query: Query;

  constructor(
    private readonly database: LiveDatabase,
    private readonly connection: Connection,
    query: Query,
  ) {
    this.query = { ...query, offset: 0n, limit: null, lock: undefined };
  }

  /** The keys of some rows, with ties broken by the key in one direction or the other. */
  keys(start: number, count: number, last: "pk" | "-pk" = "pk"): Datum[] {
    const { query } = this;
    const sorted = values(orderBy(query, [...orderingOf(query), { path: last }]), [{ path: "pk" }]);
    const { statement } = fetchOf(slice(sorted, BigInt(start), BigInt(start + count)), this.connection);
    const executed = statement && runAside(this.database, statement, statement.params);
    return executed?.rows.map(([key = null]) => key) ?? [];
  }

  overlap(): Proof | undefined {
    for (const size of PAGE_SIZES) {
      const [first, second] = [this.keys(0, size), this.keys(size, size, "-pk")];
      const twice = first.filter((key) => has(second, key));
      if (twice.length === 0) continue;
      const steady = this.keys(size, size);
      const lost = steady.filter((key) => !has(second, key));
      const names = (keys: readonly Datum[]): string => `${this.query.model.name} ${listed(keys.map(valueText))}`;
      const table = (next: readonly Datum[]): Proof["written"] => ({
        columns: ["page", "rows"],
        rows: [first, next].map((keys, index) => [BigInt(index + 1), keys.map(valueText).join(", ")]),
      });
      return {
        summary: `Run with pages of ${size}, and ties broken the other way for page 2, as the database may. Both pages have ${names(twice)}, and neither has ${names(lost)}.`,
        written: table(second),
        fixed: table(steady),
      };
    }
    return undefined;
  }

  /** Gives the first few rows the same values to sort by. False where they aren't plain columns. */
  makeTies(): boolean {
    const { query, connection, database } = this;
    const { concrete } = query.model;
    const fields = boundOrdering(query).map(({ sorted }) => {
      const node = bare(sorted);
      return node.kind === "column" && !node.ref?.join && node.field.model === concrete ? node.field : undefined;
    });
    const [first, ...others] = this.keys(0, ROWS_MADE_TO_TIE);
    const [pk, more] = concrete.keyFields;
    if (first === undefined || !pk || more || fields.length === 0) return false;
    const [table, key] = [escaped(tableSql(concrete, connection.vendor)), escaped(columnSql(pk))];
    return fields.every((field) => {
      const column = field && escaped(columnSql(field));
      const sql = `UPDATE ${table} SET ${column} = (SELECT ${column} FROM ${table} WHERE ${key} = %s) WHERE ${key} = %s`;
      return column && others.every((other) => runAside(database, { kind: "update", sql }, [first, other]));
    });
  }
}

/** Undefined where too few rows tie, or can be made to. */
export function overlappingPages(database: LiveDatabase, connection: Connection, query: Query): Proof | undefined {
  // Groups have no key to tell them by.
  if (query.valueNames && (query.groupBy ?? query.distinct)) return undefined;
  const pages = new Pages(database, connection, query);
  const found = pages.overlap();
  if (found || database.blocking.preview.data.kind !== "sample" || !pages.makeTies()) return found;
  const made = pages.overlap();
  return made && { ...made, summary: `Some sample rows were made to tie. ${made.summary}` };
}
