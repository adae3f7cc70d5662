import { typeIfAgreed } from "../../orm/expressions/types";
import { isPath, isSliced, type Query } from "../../orm/query/query";
import { selectedColumns } from "../../orm/query/selection";
import type { TableRef } from "../../orm/query/table-ref";
import { isOrdered } from "../../orm/query/steps";
import { isA } from "../../orm/schema/field-kinds";
import { Raised, Undecidable } from "../../values/errors";
import { listed } from "../report/words";
import { tablesRead, relationName, toManyJoins } from "./query/joins";
import { mayBeNull } from "./query/nulls";
import { boundOrdering } from "./query/orderings";
import { nodesOf } from "./query/parts";
import { DeterminedValues } from "./query/uniqueness";
import { ownOperation } from "./query/steps";
import type { CheckedQuery } from "./rule";

const named = (query: Query, refs: readonly TableRef[]): string =>
  listed([...new Set(refs.map((ref) => `\`${relationName(query, ref)}\``))]);

function* joinNotes(query: Query): Generator<string> {
  const filtered = tablesRead(query, [query.where]);
  const joins = toManyJoins(query).filter((ref) => filtered.has(ref));
  const settled = new DeterminedValues(query, [], [query.from.root]);
  const shown = tablesRead(query, [...selectedColumns(query), ...query.annotations.values()]);
  const repeating = joins.filter((ref) => !settled.picksRow(ref) && !shown.has(ref));
  if (repeating.length > 0 && !query.distinct && !query.groupBy) {
    yield `Each ${query.model.name} comes once for every match in ${named(query, repeating)}. \`distinct()\` or \`Exists()\` gives it once.`;
  }
  const routeOf = ({ join }: TableRef): unknown[] => [join?.parent, join?.hop?.via];
  const twice = joins.filter((ref, index) =>
    joins.slice(0, index).some((other) => routeOf(other).every((part, at) => part === routeOf(ref)[at])),
  );
  if (twice.length > 0) {
    yield `Each \`filter()\` joins ${named(query, twice)} again, so the conditions may match different rows. In one call they match the same row.`;
  }
}

function* databaseNotes(query: Query): Generator<string> {
  const nodes = nodesOf(query);
  const pattern = nodes.find(
    (node) =>
      node.kind === "lookup" &&
      /^(contains|startswith|endswith)$/.test(node.definition.name) &&
      isA(typeIfAgreed(node.left), "CharField", "TextField"),
  );
  if (pattern?.kind === "lookup")
    yield `\`${pattern.definition.name}\` ignores the case of ASCII letters on SQLite, and minds it on PostgreSQL.`;
  const isExtreme = (name: string): boolean => name === "Greatest" || name === "Least";
  const extreme = nodes.find(
    (node) =>
      node.kind === "call" && isExtreme(node.definition.name) && node.args.some((each) => mayBeNull(each, query)),
  );
  if (extreme?.kind === "call")
    yield `With a NULL argument, ${extreme.definition.name} is NULL on SQLite. PostgreSQL skips the NULL.`;
  const sortsNulls = boundOrdering(query).some(({ ordering, sorted, joined }) => {
    const isPlaced = !isPath(ordering) && ordering.kind === "order" && ordering.nulls !== undefined;
    return !isPlaced && mayBeNull(sorted, joined);
  });
  if (sortsNulls)
    yield "The ordering may meet NULL, which SQLite sorts lowest and PostgreSQL highest. `nulls_first` or `nulls_last` settles it.";
  if (query.lock) yield "SQLite ignores `select_for_update()`. PostgreSQL locks the rows, and needs a transaction.";
}

/** Things about a query that are worth knowing, but often meant. */
export function notesOf(checked: CheckedQuery): string[] {
  const query = ownOperation(checked)?.query;
  if (!query || checked.trace.sent.length === 0) return [];
  const isUnordered = isSliced(query) && !isOrdered(query);
  try {
    return [
      ...joinNotes(query),
      ...(isUnordered
        ? ["The slice has no ordering, so the database chooses the rows, and may choose others next time."]
        : []),
      ...databaseNotes(query),
    ];
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return [];
    throw error;
  }
}
