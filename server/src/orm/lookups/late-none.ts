// Django writes other SQL for None than for a value. Whether a fetched or typed value is None shows only in a run.
import { plain } from "../expressions/build";
import type { Lookup } from "../expressions/nodes";
import { rewrite } from "../expressions/traverse";
import { Placeholder } from "../placeholder";
import { edit, type Query } from "../query/query";
import { Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { IS_NULL } from "./comparisons";

/** Notes what None would make of a comparison. Across a to-many relation, it changes more than that. */
export function preparedForNone(lookup: Lookup, crossesMany: boolean): Lookup {
  const { right, definition } = lookup;
  if (right.kind !== "plain" || !(right.value instanceof Placeholder) || definition.takesNone) return lookup;
  const isEquality = definition.name === "exact" || definition.name === "iexact";
  return { ...lookup, ifNone: { value: right.value, becomes: isEquality && !crossesMany ? "isNull" : "other" } };
}

/** A related manager has no rows where the key that they would point at is None. */
export function emptyWithoutKey(query: Query, path: string): Query {
  return edit(query, (draft) => {
    draft.where = rewrite(draft.where, (node) =>
      node.kind === "lookup" && node.ifNone && node.keyword?.path === path
        ? { ...node, ifNone: { ...node.ifNone, becomes: false } }
        : undefined,
    ) as Query["where"];
  });
}

/** A test for NULL may make such a join an inner one where a comparison doesn't, and the other way round. */
function hasOptionalJoin({ sources }: Query): boolean {
  return [...sources.values()].some(({ join, uses }) => uses > 0 && join?.optional === true);
}

/** The lookup to write, now that its value is known. */
export function settledForNone(lookup: Lookup, { connection, query }: Writer): Lookup {
  const { ifNone } = lookup;
  if (!ifNone || !connection.isNone?.(ifNone.value)) return lookup;
  const { value, becomes } = ifNone;
  if (becomes === false) throw Verdict.never;
  if (becomes === "other" || hasOptionalJoin(query)) {
    connection.assume(
      `\`${value.name}\` is not None, though it is in this run: for None, Django writes other SQL or raises`,
    );
    return lookup;
  }
  if (becomes === true) throw Verdict.always;
  return { ...lookup, definition: IS_NULL, right: plain(true) };
}
