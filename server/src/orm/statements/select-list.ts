import { requireType } from "../expressions/types";
import type { Draft } from "../query/query";
import { verdictSql } from "../sql/calls";
import { selectable } from "../sql/conditions";
import { raw, type Sql, sql } from "../sql/fragment";
import { attempt } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { type Output, ownOutputs } from "./outputs";
import { type SelectedObject, selectRelatedOf } from "./related";

export interface SelectItem extends Output {
  readonly sql: Sql;
}

export interface SelectList {
  readonly items: readonly SelectItem[];
  readonly root: SelectedObject;
}

/** An entry that has no name gets `col1`, `col2` and so on. */
export function numbered<Entry extends Output>(entries: readonly Entry[]): Entry[] {
  let unnamed = 0;
  return entries.map((entry) => (entry.alias === undefined ? { ...entry, alias: `col${++unnamed}` } : entry));
}

export function selectList(draft: Draft, writer: Writer, isNumbered: boolean): SelectList {
  const { outputs, own: positions, loaded } = ownOutputs(draft);
  const { model, selectRelated: wanted } = draft;
  const related = wanted
    ? selectRelatedOf(draft, outputs, { model, ref: draft.from.root, positions, loaded, wanted, depth: 1 })
    : [];
  const items = (isNumbered ? numbered(outputs) : outputs).map(({ expression, alias }) => {
    const exact = attempt(() => writer.write(expression));
    const written =
      typeof exact === "boolean"
        ? (verdictSql(expression, exact, writer) ?? raw("0"))
        : selectable(expression, exact, writer);
    requireType(expression);
    return { expression, sql: written, alias };
  });
  return { items, root: { model, positions, related } };
}

export function itemSql({ sql: written, alias }: SelectItem, { dialect }: Writer): Sql {
  return alias === undefined ? written : sql`${written} AS ${dialect.quote(alias)}`;
}
