import { Raised } from "../../values/errors";
import { scopeOf } from "../query/bind";
import { findRoute, SEPARATOR } from "../query/paths";
import type { Draft } from "../query/query";
import { readRoute } from "../query/references";
import { shownAnnotations } from "../query/selection";
import { joined, raw, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";

/** The words between SELECT and its list. */
export function distinctSql(draft: Draft, writer: Writer): Sql[] {
  if (!draft.distinct) return [];
  if (draft.distinctOn.length === 0) return [raw("DISTINCT")];
  const subjects = draft.distinctOn.map(({ path, span }) =>
    shownAnnotations(draft).has(path)
      ? writer.dialect.quote(path)
      : writer.write(readRoute(scopeOf(draft), findRoute(draft, path.split(SEPARATOR), span))),
  );
  return [sql`DISTINCT ON (${joined(subjects)})`];
}

export function checkDistinctOn({ query, dialect }: Writer, isGrouped: boolean): void {
  const [first] = query.distinctOn;
  if (first && !dialect.distinctOn) {
    throw new Raised(
      "NotSupportedError",
      `distinct() takes fields on PostgreSQL only. ${dialect.title} has no DISTINCT ON.`,
      first.span,
    );
  }
  if (first && isGrouped) {
    throw new Raised(
      "NotImplementedError",
      "distinct() with fields can't be used in a query that annotates an aggregate.",
      first.span,
    );
  }
}
