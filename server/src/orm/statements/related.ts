import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import { scopeOf } from "../query/bind";
import { joinRoute } from "../query/joins";
import { refuseName } from "../query/misspelling";
import { findRoute } from "../query/paths";
import type { Draft, RelatedTree } from "../query/query";
import type { TableRef } from "../query/table-ref";
import { pointsAtOne } from "../schema/field";
import { isParentLink, type Model } from "../schema/model";
import type { Loaded } from "./loading";
import { type Output, rowColumns } from "./outputs";

/** How far `select_related()` with no arguments goes. */
const DEEPEST = 5;

/** One object that each row of the result holds. */
export interface SelectedObject {
  readonly model: Model;
  /** Where its columns are in the SELECT list. */
  readonly positions: readonly number[];
  readonly related: readonly RelatedObject[];
}

export interface RelatedObject extends SelectedObject {
  /** Its name in queries, and the attribute that holds it. */
  readonly name: string;
  readonly accessor: string;
}

interface Candidate {
  readonly name: string;
  readonly accessor: string;
  readonly sort: "forward" | "reverse" | "filtered";
}

/** A row whose related objects are being added. */
interface Owner {
  readonly model: Model;
  readonly ref: TableRef;
  readonly positions: readonly number[];
  readonly loaded: Loaded;
  readonly wanted: true | RelatedTree;
  readonly depth: number;
}

function candidates(draft: Draft, { model, wanted, depth }: Owner): Candidate[] {
  const keys = model.fields.filter((field) => field.relation && !isParentLink(field));
  const forward = keys
    .filter((field) => wanted !== true || !field.null)
    .map(({ name }): Candidate => ({ name, accessor: name, sort: "forward" }));
  if (wanted === true) return depth > DEEPEST ? [] : forward;
  const reverse = model.reverseRelations.flatMap(({ name, accessor, field }): Candidate[] =>
    accessor !== undefined && field.unique && pointsAtOne(field) ? [{ name, accessor, sort: "reverse" }] : [],
  );
  const filtered = [...wanted.children.keys()]
    .filter((name) => depth === 1 && draft.filteredRelations.has(name))
    .map((name): Candidate => ({ name, accessor: name, sort: "filtered" }));
  return [...forward, ...reverse, ...filtered];
}

function refuseUnfollowable(model: Model, word: string, choices: readonly string[], span: Span | undefined): never {
  const member = model.member(word) ?? model.reverseRelations.find(({ accessor }) => accessor === word);
  if (!member) return refuseName({ word, problem: `${model.name} has no relation \`${word}\``, choices, model, span });
  const isPlain = !("field" in member) && (!member.relation || member.name !== word);
  const reason = isPlain
    ? "it is not a relation"
    : "it doesn't lead to one row of one table. Use prefetch_related() for it";
  throw new Raised("FieldError", `select_related() can't follow \`${word}\`: ${reason}.`, span);
}

/** Joins what `select_related` asks of one row, and adds the columns to `outputs`. */
export function selectRelatedOf(draft: Draft, outputs: Output[], owner: Owner): RelatedObject[] {
  const { model, wanted, loaded } = owner;
  const possible = candidates(draft, owner);
  const names = possible.map(({ name }) => name);
  for (const [word, { span }] of wanted === true ? [] : wanted.children) {
    const isLink = model.fields.some((field) => field.name === word && isParentLink(field));
    if (!names.includes(word) && !isLink) refuseUnfollowable(model, word, names, span);
  }
  return possible.flatMap(({ name, accessor, sort }): RelatedObject[] => {
    const next = wanted === true || wanted.children.get(name);
    if (!next) return [];
    const span = next === true ? undefined : next.span;
    if (next !== true && sort !== "filtered" && loaded && !loaded.has(name)) {
      throw new Raised(
        "FieldError",
        `select_related() needs \`${model.name}.${name}\`, which only() or defer() leaves out.`,
        span,
      );
    }
    const route = findRoute(draft, [name], span, model);
    const target = route.relation?.to ?? model;
    const ref = joinRoute(scopeOf(draft), route, owner.ref);
    const columns = rowColumns(draft, ref, target, loaded?.get(name), sort === "forward" ? undefined : model);
    const own = columns.map((expression) => outputs.push({ expression }) - 1);
    // A child row shares the columns of the parent that it was reached from.
    const positions = sort !== "forward" && target.ancestors.includes(model) ? [...owner.positions, ...own] : own;
    const inner = { model: target, ref, positions, loaded: loaded?.get(name), wanted: next, depth: owner.depth + 1 };
    return [{ name, accessor, model: target, positions, related: selectRelatedOf(draft, outputs, inner) }];
  });
}
