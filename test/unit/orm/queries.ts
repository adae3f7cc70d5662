import { QUERYSET } from "../../../server/src/django/query/state";
import type { Connection } from "../../../server/src/orm/connection";
import type { Expr } from "../../../server/src/orm/expressions/nodes";
import { aliasOf } from "../../../server/src/orm/query/aliases";
import type { Query } from "../../../server/src/orm/query/query";
import { writerFor, writeSelect } from "../../../server/src/orm/statements/select-sql";
import { bookshop, PRELUDE } from "../../support/bookshop";

const short = (text: string): string => text.replace(/"|shop_/g, "");

/** Gives the query that a line of Python builds over the bookshop, with ways to show its parts. */
export function queries() {
  const { type } = bookshop();
  return async (source: string, vendor: Connection["vendor"] = "sqlite") => {
    const file = await type(PRELUDE + source, vendor);
    const located = file.locator.startingIn(PRELUDE.length + source.lastIndexOf("\n") + 1, Infinity);
    if (located?.kind !== "query") throw new Error(`Not a queryset: ${source}`);
    const { query } = QUERYSET.of(located.value);
    const connection = file.project.django.connection({ vendor, assume: () => undefined });
    return {
      query,
      connection,
      sql: (of: Query = query) => short(writeSelect(of, connection).sql.text),
      text: (node: Expr | undefined) => node && short(writerFor(query, connection).write(node).text),
    };
  };
}

/** Each table's alias, after `?` if a row may lack it, and in brackets if it isn't written. */
export function tables(query: Query): string {
  const { refs, outer, reached } = query.from;
  const shown = refs.map((ref) => {
    const name = (outer.has(ref) ? "?" : "") + short(aliasOf(ref, [query]));
    return reached.has(ref) ? name : `(${name})`;
  });
  return shown.join(" ");
}
