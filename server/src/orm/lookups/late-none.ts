// Django writes other SQL for None than for a value. Whether a fetched value is None shows only in a run.
import { assuming } from "../../values/assumptions";
import { isList } from "../../values/datum";
import { plain } from "../expressions/build";
import type { Lookup } from "../expressions/nodes";
import { rewrite } from "../expressions/traverse";
import { Placeholder } from "../placeholder";
import { writtenJoins } from "../query/from";
import { edit, type Query } from "../query/query";
import type { Release } from "../releases";
import { Verdict } from "../sql/verdict";
import type { Writer } from "../sql/writer";
import { IS_NULL } from "./comparisons";

/** Notes what None would make of a comparison. Across a to-many relation, it changes more than that. */
export function preparedForNone(lookup: Lookup, crossesMany: boolean): Lookup {
  const { right, definition } = lookup;
  if (
    right.kind !== "plain" ||
    !(right.value instanceof Placeholder) ||
    definition.takesNone ||
    definition.name === "in"
  )
    return lookup;
  const isEquality = definition.name === "exact" || definition.name === "iexact";
  return { ...lookup, ifNone: { values: [right.value], becomes: isEquality && !crossesMany ? "isNull" : "other" } };
}

/** What None would make of the test that keeps NULL rows in a negated comparison. */
export function guardIfNone({ definition, right, ifNone }: Lookup, { excludesListedNull }: Release): Lookup["ifNone"] {
  if (ifNone?.becomes === "isNull") return { ...ifNone, becomes: true };
  if (definition.name !== "in" || !excludesListedNull) return undefined;
  const values = (right.kind === "items" ? right.items : [right]).flatMap((item) =>
    item.kind === "plain" && item.value instanceof Placeholder ? [item.value] : [],
  );
  return { values, becomes: "other" };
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
function hasOptionalJoin({ from }: Query): boolean {
  return writtenJoins(from).some(({ join }) => join.optional);
}

/** The lookup to write, now that its value is known. */
export function settledForNone(lookup: Lookup, { connection, query }: Writer): Lookup {
  const { ifNone } = lookup;
  if (!ifNone) return lookup;
  const { values, becomes } = ifNone;
  const value = values.find((each) => {
    const seen = connection.peek?.(each);
    return seen === null || (becomes === "other" && seen !== undefined && isList(seen) && seen.includes(null));
  });
  if (!value) return lookup;
  if (becomes === false) throw Verdict.never;
  if (becomes === "other" || hasOptionalJoin(query)) {
    connection.assume(assuming("noneTakenForValue", value.name));
    return lookup;
  }
  if (becomes === true) throw Verdict.always;
  return { ...lookup, definition: IS_NULL, right: plain(true) };
}
