import type { Raw } from "../../expressions/nodes";
import { addClause } from "../filter";
import { checkAlias } from "../naming";
import { edit, type Path, type Query } from "../query";
import { withExtras } from "../selection";
import { refuseCombined, refuseSliced } from "./guards";

interface Extras {
  readonly select?: ReadonlyMap<string, Raw>;
  readonly where?: Raw;
  readonly tables?: readonly string[];
  readonly orderBy?: readonly Path[];
}

export function extra(query: Query, { select, where, tables = [], orderBy = [] }: Extras): Query {
  refuseCombined(query, "extra");
  refuseSliced(query, "extra");
  for (const [name, { span }] of select ?? []) checkAlias(name, span);
  return edit(query, (draft) => {
    draft.extraSelect = new Map([...draft.extraSelect, ...(select ?? [])]);
    if (select) draft.selection = withExtras(draft.selection, select);
    draft.extraTables = [...draft.extraTables, ...tables];
    if (orderBy.length > 0) draft.extraOrdering = orderBy;
    if (where) addClause(draft, where);
  });
}
