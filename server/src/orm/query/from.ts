import type { Expr } from "../expressions/nodes";
import { isJoined, type Join, type JoinedRef, type TableRef } from "./table-ref";

/** The tables of a query. */
export interface From {
  readonly root: TableRef;
  /** Each table that a path has passed, in the order of the FROM clause. Empty until something needs the root. */
  readonly refs: readonly TableRef[];
  /** Those that something has read, or has been read through. Only they are written, but the others take up aliases. */
  readonly reached: ReadonlySet<TableRef>;
  /** Those that a result row may lack. `join-types.ts` decides. */
  readonly outer: ReadonlySet<TableRef>;
  /** The bound condition of a filtered relation, or the whole ON clause of a common table expression. */
  readonly conditions: ReadonlyMap<TableRef, Expr>;
}

export function newFrom(root: TableRef): From {
  return { root, refs: [], reached: new Set(), outer: new Set(), conditions: new Map() };
}

export function reaching(from: From, refs: readonly TableRef[]): From {
  if (refs.every((ref) => from.reached.has(ref))) return from;
  return {
    ...from,
    refs: from.refs.length > 0 ? from.refs : [from.root],
    reached: new Set([...from.reached, ...refs]),
  };
}

export const withRoot = (from: From): From => reaching(from, [from.root]);

/** Until a condition says more, a row may lack a table if it may lack a match or the parent. */
export function withJoin(from: From, table: string, given: Omit<Join, "ordinal" | "isRepeat">): [From, JoinedRef] {
  const { refs, outer } = from;
  given.hop?.to.schema.onUse?.(given.hop.to);
  const ref = { table, join: { ordinal: refs.length, isRepeat: refs.some((each) => each.table === table), ...given } };
  const mayLack = given.optional || outer.has(given.parent);
  return [{ ...from, refs: [...refs, ref], outer: mayLack ? new Set([...outer, ref]) : outer }, ref];
}

/** A filtered relation comes after the tables that its condition has added. */
export function withCondition(from: From, ref: TableRef, condition: Expr): From {
  const refs = ref.join?.filtered ? [...from.refs.filter((other) => other !== ref), ref] : from.refs;
  return { ...from, refs, conditions: new Map(from.conditions).set(ref, condition) };
}

/** Lists the tables that a later form of the query has added, without reaching them. */
export function withIdleRefs(from: From, later: From): From {
  const added = later.refs.filter((ref) => !from.refs.includes(ref) && later.outer.has(ref));
  return { ...later, reached: from.reached, outer: new Set([...from.outer, ...added]) };
}

/** Whether the table is the query's own, as opposed to one of a query around it. */
export function owns(from: From, ref: TableRef | undefined): boolean {
  return ref === undefined || ref === from.root || from.refs.includes(ref);
}

/** The entries of the FROM clause. */
export const writtenRefs = ({ refs, reached }: From): TableRef[] => refs.filter((ref) => reached.has(ref));

export const writtenJoins = (from: From): JoinedRef[] => writtenRefs(from).filter(isJoined);
