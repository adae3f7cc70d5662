/** Lookups grow a tree of attributes from the fetched rows. Each branch is fetched once, however many lookups pass it. */

import { assuming } from "../../values/assumptions";
import { Raised, Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { isStandIn, type Row } from "../fetch/row";
import { fetchRows } from "../fetch/rows";
import type { Steps } from "../operation";
import { type Accessor, accessorNamed, managedSelection, unknownAccessor } from "./accessors";
import { fetchRelated } from "./levels";
import { loadOneByOne } from "./one-by-one";
import { attributeOf, hopsOf, type Prefetch } from "./lookup";

const MOST_ROUNDS = 30;

interface Branch {
  /** What its statement fetched. Lookups go on from these alone, and not from objects that were loaded before. */
  fetched?: readonly Row[];
  /** By attribute. */
  readonly children: Map<string, Branch>;
}

/** A place in the tree, with its rows. */
interface Place {
  readonly branch: Branch;
  readonly rows: readonly Row[];
  /** The relations that managers have followed of their own accord to get here. */
  readonly trail: readonly Accessor[];
}

/** A `to_attr` that instances have already counts as fetched. */
function isOccupied({ model, values }: Row, { path, toAttribute, span }: Prefetch): boolean {
  if (toAttribute === undefined) return false;
  const occupant = model.field(toAttribute) ?? accessorNamed(model, toAttribute) ?? values.get(toAttribute);
  if (toAttribute !== path && occupant !== undefined) return true;
  if (!model.member(toAttribute)) return false;
  throw new Raised("ValueError", `to_attr="${toAttribute}" would hide a field of ${model.name}.`, span);
}

/** Managers that prefetch each other stop only where the rows run out, and imagined rows never do. */
function goesInCircles(
  { kind, field }: Accessor,
  hop: Prefetch,
  { rows, trail }: Place,
  connection: Connection,
): boolean {
  const rounds = hop.selections ? 0 : trail.filter((each) => each.kind === kind && each.field === field).length;
  if (rounds > MOST_ROUNDS) {
    throw new Undecidable(
      `managers prefetch \`${hop.path}\` more than ${MOST_ROUNDS} levels deep, and perhaps without end`,
    );
  }
  if (rounds < 2 || !rows.slice(0, 1).some(isStandIn)) return false;
  connection.assume(assuming("prefetchEnds", hop.path));
  return true;
}

/** Grows the tree along some hops. What a branch's own queryset prefetches follows on the way back, deepest first. */
function* grow(from: Place, [hop, ...further]: readonly Prefetch[], connection: Connection): Steps<void> {
  const [sample] = from.rows;
  if (!hop || !sample) return;
  const attribute = attributeOf(hop);
  const branch: Branch = from.branch.children.get(attribute) ?? { children: new Map() };
  from.branch.children.set(attribute, branch);
  const goOn = (rows: readonly Row[]): Steps<void> => grow({ ...from, branch, rows }, further, connection);
  if (branch.fetched) return yield* goOn(branch.fetched);

  const accessor = accessorNamed(sample.model, hop.path);
  if (!accessor && !sample.related.has(hop.path)) throw unknownAccessor(sample, hop);
  const owners = isOccupied(sample, hop) ? [] : from.rows.filter(({ related }) => !related.has(attribute));
  if (accessor && owners.length === 0 && attribute !== hop.path) {
    return yield* loadOneByOne(accessor, hop.path, from.rows, connection);
  }
  if (!accessor || owners.length === 0)
    return yield* goOn(from.rows.flatMap((row) => row.related.get(attribute) ?? []));
  if (goesInCircles(accessor, hop, from, connection)) return;

  const trail = [...from.trail, accessor];
  const rows = yield* fetchRelated(accessor, owners, hop, {
    connection,
    *load(query, prefetches) {
      const loaded = yield* fetchRows(query, connection);
      yield* growAll({ branch: { children: new Map() }, rows: loaded, trail }, prefetches, connection);
      return loaded;
    },
  });
  branch.fetched = rows;
  const brought = accessor.kind === "generic" ? [] : (hop.selections?.[0] ?? managedSelection(accessor)).prefetches;
  yield* goOn(rows);
  yield* growAll({ branch, rows, trail }, brought, connection);
}

function* growAll(from: Place, lookups: readonly Prefetch[], connection: Connection): Steps<void> {
  for (const lookup of lookups) {
    const hops = hopsOf(lookup);
    const end = hops.reduce<Branch | undefined>((branch, hop) => branch?.children.get(attributeOf(hop)), from.branch);
    if (end?.fetched && lookup.selections) {
      const problem = `\`${hops.map(attributeOf).join("__")}\` was already prefetched with another queryset. Put this Prefetch first.`;
      throw new Raised("ValueError", problem, lookup.span);
    }
    if (!end?.fetched) yield* grow(from, hops, connection);
  }
}

/** Loads related objects onto the rows, with one statement for each relation. */
export function prefetch(rows: readonly Row[], lookups: readonly Prefetch[], connection: Connection): Steps<void> {
  return growAll({ branch: { children: new Map() }, rows, trail: [] }, lookups, connection);
}

/** For rows whose keys may be deferred. Loading a key prefetches again, so two keys would load each other for ever. */
export function prefetchPartRows(
  rows: readonly Row[],
  lookups: readonly Prefetch[],
  connection: Connection,
): Steps<void> {
  const [first] = rows;
  const keys = [...new Set(lookups.map(({ path }) => first?.model.field(path.split("__")[0] ?? "")))].filter(
    (field) => field?.column !== undefined || field?.relation?.kind === "genericForeignKey",
  );
  const isSeveral = keys.length > 1 || keys.some((field) => field?.relation?.kind !== "foreignKey");
  if (isSeveral && keys.some((field) => field && !first?.values.has(field.attname))) {
    throw new Undecidable("a base manager prefetches along several deferred columns, each of which loads the others");
  }
  return prefetch(rows, lookups, connection);
}
