import { sameAs } from "../expressions/identity";
import type { Expr, Where } from "../expressions/nodes";
import { mapChildren } from "../expressions/traverse";
import { valueType } from "../schema/relations";
import { type Draft, edit, type Query, type Source } from "./query";

/** From old aliases to new ones. */
export type Renaming = ReadonlyMap<string, string>;

const renamed = (alias: string, renaming: Renaming): string => renaming.get(alias) ?? alias;

export function relabel(node: Expr, renaming: Renaming): Expr {
  if (renaming.size === 0) return node;
  switch (node.kind) {
    case "column": {
      const alias = node.alias && renamed(node.alias, renaming);
      return {
        ...node,
        alias,
        output: node.output ?? valueType(node.field),
        multivalued: undefined,
        written: undefined,
      };
    }
    case "columns":
    case "cteColumn":
      if (node.kind === "columns" && node.faultWhenMoved) throw node.faultWhenMoved;
      return node.alias === undefined ? node : { ...node, alias: renamed(node.alias, renaming) };
    case "subquery":
      return { ...node, query: relabelQuery(node.query, renaming) };
    case "where":
      return relabelWhere(node, renaming);
    default:
      return sameAs(
        node,
        mapChildren(node, (child) => relabel(child, renaming)),
      );
  }
}

export function relabelWhere(node: Where, renaming: Renaming): Where {
  return { ...node, bracketed: false, children: node.children.map((child) => relabel(child, renaming)) };
}

function relabelSource(source: Source, renaming: Renaming): Source {
  const { join } = source;
  if (!join) return source;
  const condition = join.condition && relabel(join.condition, renaming);
  return { ...source, join: { ...join, parent: renamed(join.parent, renaming), condition } };
}

function relabelDraft(draft: Draft, renaming: Renaming): void {
  if (renaming.size === 0) return;
  const each = (node: Expr): Expr => relabel(node, renaming);
  draft.where = relabelWhere(draft.where, renaming);
  if (typeof draft.groupBy === "object") draft.groupBy = draft.groupBy.map(each);
  draft.columns = draft.columns.map(each);
  draft.annotations = new Map([...draft.annotations].map(([name, node]) => [name, each(node)]));
  draft.sources = new Map(
    [...draft.sources].map(([alias, source]) => [renamed(alias, renaming), relabelSource(source, renaming)]),
  );
  draft.outerAliases = new Map(
    [...draft.outerAliases].map(([alias, bare]) => [renamed(alias, renaming), bare || renaming.has(alias)]),
  );
  if (!draft.setOperation) return;
  const parts = draft.setOperation.parts.map((part) =>
    relabelQuery(part, new Map([...renaming].filter(([alias]) => part.outerAliases.has(alias)))),
  );
  draft.setOperation = { ...draft.setOperation, parts };
}

function relabelQuery(query: Query, renaming: Renaming): Query {
  return edit(query, (draft) => relabelDraft(draft, renaming));
}

const LETTERS = 26;
const letterAt = (index: number): string => String.fromCharCode("A".charCodeAt(0) + index);

/** A, B, … Z, AA, AB, … for 0, 1, 2, … */
function prefixAt(index: number): string {
  return (index < LETTERS ? "" : prefixAt(Math.floor(index / LETTERS) - 1)) + letterAt(index % LETTERS);
}

/** Where two queries number their tables under one letter, moves the first to a free one, all but the alias `kept`. */
export function takeNextPrefix(draft: Draft, other: Draft, kept?: string): Renaming {
  if (draft.prefix !== other.prefix) return new Map();
  let index = draft.prefix.charCodeAt(0) - "A".charCodeAt(0) + 1;
  while (draft.takenPrefixes.has(prefixAt(index))) index++;
  const prefix = prefixAt(index);
  draft.prefix = prefix;
  draft.takenPrefixes = new Set([...draft.takenPrefixes, prefix]);
  other.takenPrefixes = new Set([...other.takenPrefixes, ...draft.takenPrefixes]);
  const renaming = new Map([...draft.sources.keys()].map((alias, position) => [alias, `${prefix}${position}`]));
  if (kept !== undefined) renaming.delete(kept);
  relabelDraft(draft, renaming);
  return renaming;
}
