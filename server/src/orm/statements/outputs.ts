import { assuming } from "../../values/assumptions";
import { Raised } from "../../values/errors";
import { column } from "../expressions/build";
import type { Column, Expr } from "../expressions/nodes";
import { withRoot } from "../query/from";
import { joinAncestor } from "../query/joins";
import { assume, type Draft, type Query } from "../query/query";
import {
  type Entry,
  expressionOf,
  selectedColumns,
  selectsRows,
  shownAnnotations,
  shownExtras,
} from "../query/selection";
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

interface OwnOutput extends Output {
  /** It is a column of the model, or at the end of a path. */
  readonly isField?: boolean;
}

function required(query: Query, entry: Entry): Expr {
  const found = expressionOf(query, entry);
  if (found) return found;
  throw new Raised("IndexError", `Django has lost track of the column \`${entry.name ?? ""}\` of this query.`);
}

/** A name that is listed twice is selected once. */
function asListed(query: Query): OwnOutput[] {
  const byName = new Map(query.selection.entries.map((entry) => [entry.name, entry]));
  return [...byName.values()].map((entry) => {
    const expression = required(query, entry);
    return {
      expression,
      alias: expression.kind === "columns" ? undefined : entry.name,
      isField: entry.kind === "column",
    };
  });
}

/** Extras, then fields, then annotations. */
function byKind(draft: Draft, loaded: Loaded): OwnOutput[] {
  const named = (entries: ReadonlyMap<string, Expr>): Output[] =>
    [...entries].map(([alias, expression]) => ({ alias, expression }));
  const fields = selectsRows(draft) ? rowColumns(draft, draft.from.root, draft.model, loaded) : selectedColumns(draft);
  const unnamed = fields.map((expression) => ({ expression, isField: true }));
  return [...named(shownExtras(draft)), ...unnamed, ...named(shownAnnotations(draft))];
}

/** What the query selects, `select_related` aside, and the positions of the fields in that. */
export function ownOutputs(draft: Draft): { outputs: Output[]; own: number[]; loaded: Loaded } {
  if (draft.from.reached.size === 0 && !draft.tableless) draft.from = withRoot(draft.from);
  const loaded = loadedMembers(draft);
  const outputs = draft.selection.isListed ? asListed(draft) : byKind(draft, loaded);
  const own: number[] = [];
  outputs.forEach(({ isField }, index) => isField && own.push(index));
  return { outputs, own, loaded };
}
