import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import { column } from "../expressions/build";
import type { Column, Expr } from "../expressions/nodes";
import { withRoot } from "../query/from";
import { joinAncestor } from "../query/joins";
import { assume, type Draft } from "../query/query";
import { shownAnnotations, shownExtras } from "../query/selection";
import type { TableRef } from "../query/table-ref";
import type { Model } from "../schema/model";
import { type Loaded, loadedMembers } from "./loading";

/** An entry of the SELECT list. */
export interface Output {
  readonly expression: Expr;
  readonly alias?: string;
}

/** The columns of a model's row at `ref`, with its parents' tables joined. Those of `supplied` are left out. */
export function rowColumns(draft: Draft, ref: TableRef, model: Model, loaded: Loaded, supplied?: Model): Column[] {
  const elsewhere = supplied ? [supplied.concrete, ...supplied.ancestors].filter((each) => each !== model) : [];
  const gap = [model, ...model.ancestors].find(({ declaration }) => declaration.incomplete)?.declaration.incomplete;
  if (gap !== undefined) assume(draft, assuming("noMoreColumns", model.name, gap));
  return model.columns
    .filter((field) => (!loaded || loaded.has(field.name)) && !elsewhere.includes(field.model))
    .map((field) => column(joinAncestor(draft, ref, model, field.model), field) as Column);
}

/** What the query selects, `select_related` aside, and the positions of the model's own columns in that. */
export function ownOutputs(draft: Draft): { outputs: Output[]; own: number[]; loaded: Loaded } {
  if (draft.from.reached.size === 0 && !draft.tableless) draft.from = withRoot(draft.from);
  const loaded = loadedMembers(draft);
  const columns = draft.wholeRows ? rowColumns(draft, draft.from.root, draft.model, loaded) : draft.columns;
  if (draft.outputs) {
    const chosen = [...draft.outputs];
    const outputs = chosen.map(([alias, output]): Output => {
      const found =
        typeof output === "number"
          ? columns[output]
          : typeof output === "string"
            ? draft.annotations.get(output)
            : output;
      if (!found) throw new Raised("IndexError", `Django has lost track of the column \`${alias}\` of this query.`);
      return { expression: found, alias: found.kind === "columns" ? undefined : alias };
    });
    return { outputs, own: chosen.flatMap(([, output], index) => (typeof output === "number" ? index : [])), loaded };
  }
  const named = (entries: ReadonlyMap<string, Expr>): Output[] =>
    [...entries].map(([alias, expression]) => ({ alias, expression }));
  const extras = named(shownExtras(draft));
  const outputs = [...extras, ...columns.map((expression) => ({ expression })), ...named(shownAnnotations(draft))];
  return { outputs, own: columns.map((_, index) => extras.length + index), loaded };
}
