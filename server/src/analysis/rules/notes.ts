import { typeIfAgreed } from "../../orm/expressions/types";
import { isPath, isSliced, type Query } from "../../orm/query/query";
import { isOrdered } from "../../orm/query/steps";
import { isA } from "../../orm/schema/field-kinds";
import { Raised, Undecidable } from "../../values/errors";
import { listed } from "../report/words";
import { aliasesRead, relationName, toManyJoins } from "./query/joins";
import { mayBeNull } from "./query/nulls";
import { boundOrdering } from "./query/orderings";
import { nodesOf } from "./query/parts";
import { DeterminedValues } from "./query/uniqueness";
import { ownOperation } from "./query/steps";
import type { CheckedQuery } from "./rule";

const named = (query: Query, aliases: readonly string[]): string =>
  listed([...new Set(aliases.map((alias) => `\`${relationName(query, alias)}\``))]);

function* joinNotes(query: Query): Generator<string> {
  const filtered = aliasesRead(query, [query.where]);
  const joins = toManyJoins(query).filter((alias) => filtered.has(alias));
  const settled = new DeterminedValues(query, [], [...query.sources.keys()].slice(0, 1));
  const shown = aliasesRead(query, [...query.columns, ...query.annotations.values()]);
  const repeating = joins.filter((alias) => !settled.picksRow(alias) && !shown.has(alias));
  if (repeating.length > 0 && !query.distinct && !query.groupBy) {
    yield `Each ${query.model.name} comes once for every match in ${named(query, repeating)}. \`distinct()\` or \`Exists()\` gives it once.`;
  }
  const routeOf = (alias: string): unknown[] => [
    query.sources.get(alias)?.join?.parent,
    query.sources.get(alias)?.join?.hop?.via,
  ];
  const twice = joins.filter((alias, index) =>
    joins.slice(0, index).some((other) => routeOf(other).every((part, at) => part === routeOf(alias)[at])),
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
