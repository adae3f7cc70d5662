import type { Connection } from "../../orm/connection";
import type { Dialect } from "../../orm/dialects/dialect";
import { DIALECTS } from "../../orm/dialects/dialects";
import { name as reference } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import { hasWindow, isAggregate } from "../../orm/expressions/properties";
import { descendants } from "../../orm/expressions/traverse";
import { storageKindOf } from "../../orm/expressions/types";
import { bind } from "../../orm/query/bind";
import { writtenJoins } from "../../orm/query/from";
import { draftOf, isSliced, type Query } from "../../orm/query/query";
import { writeSelect } from "../../orm/statements/select-sql";
import { Raised } from "../../values/errors";
import { bare, selectedIn, valueKey } from "./query/parts";
import { ownOperation, stepSpan } from "./query/steps";
import type { CheckedQuery } from "./rule";

const NOT_NUMBERS = /^(Date|DateTime|Char|Text|Boolean|JSON|UUID)Field$/;
const NOT_ORDERED = /^(Boolean|JSON)Field$/;

/** The expressions that reach the SQL: an alias that nothing uses doesn't. */
const writtenIn = (query: Query): Expr[] => [...selectedIn(query), query.where].flatMap((root) => descendants(root));

function windowless(query: Query, exception: string): Raised | undefined {
  const nodes = writtenIn(query);
  const windowed = new Set(nodes.flatMap((node) => (node.kind === "window" ? descendants(node) : [])));
  const call = nodes.find(
    (node) => node.kind === "call" && node.definition.role === "window" && !node.custom && !windowed.has(node),
  );
  if (call?.kind !== "call") return undefined;
  const message = `${call.definition.name} works only inside \`Window()\`.`;
  return new Raised(exception, message, call.span);
}

function unsuitedAggregate(query: Query): Raised | undefined {
  for (const node of writtenIn(query)) {
    if (node.kind !== "call" || !isAggregate(node) || node.custom || node.subclasses || node.extra?.size) continue;
    const [{ name }, [argument]] = [node.definition, node.args];
    const subject = argument && bare(argument);
    // Only a plain column's type in the database is certain.
    const kind = subject?.kind === "column" && !subject.field.subclasses ? storageKindOf(subject) : undefined;
    const refused = /^(Sum|Avg)$/.test(name) ? NOT_NUMBERS : /^(Min|Max)$/.test(name) ? NOT_ORDERED : undefined;
    if (kind && refused?.test(kind))
      return new Raised("ProgrammingError", `PostgreSQL has no ${name} of a ${kind}.`, node.span);
  }
  return undefined;
}

function misorderedDistinct(query: Query, connection: Connection): Raised | undefined {
  const [first] = query.distinctOn;
  if (!first || query.extraOrdering.length > 0 || query.extraSelect.size > 0) return undefined;
  const written = writeSelect(query, connection);
  const draft = draftOf(written.query);
  const keys = query.distinctOn.map(({ path }) => valueKey(bind(draft, reference(path))));
  const sorted = written.ordering.map(({ order }) => valueKey(order));
  const leading = sorted.findIndex((key) => !keys.includes(key));
  if (leading < 0 || keys.every((key) => sorted.slice(0, leading).includes(key))) return undefined;
  const message =
    "PostgreSQL needs the ordering to begin with the fields of distinct(). Sorting by a relation follows its model's Meta.ordering; sorting by its `_id` doesn't.";
  return new Raised("ProgrammingError", message, first.span);
}

function unlockable(query: Query, connection: Connection): string | undefined {
  if (!query.lock || query.setOperation || hasWindow(query.where)) return undefined;
  if (query.distinct) return "PostgreSQL can't lock the rows of a query with distinct().";
  if (query.groupBy) return "PostgreSQL can't lock the rows of a query that groups them.";
  if (selectedIn(query).some(hasWindow)) return "PostgreSQL can't lock the rows of a query with a window function.";
  const { from } = writeSelect(query, connection).query;
  const outer = query.lock.of.length > 0 ? undefined : writtenJoins(from).find((ref) => from.outer.has(ref));
  return (
    outer &&
    `PostgreSQL can't lock \`${outer.table}\`, which is joined although it may have no row. \`of=("self",)\` leaves it out.`
  );
}

function refusedArgument(query: Query, { title, refusals = {} }: Dialect): Raised | undefined {
  for (const node of writtenIn(query)) {
    if (
      refusals.slicedLists &&
      node.kind === "lookup" &&
      node.definition.name === "in" &&
      node.right.kind === "subquery" &&
      isSliced(node.right.query)
    ) {
      const message = `${title} takes no sliced queryset after \`__in\`. Fetch it with list() first.`;
      return new Raised("NotSupportedError", message, node.right.span ?? node.span);
    }
    const fallback = node.kind === "call" && /^(Lag|Lead)$/.test(node.definition.name) ? node.args[2] : undefined;
    if (fallback && refusals.offsetDefaults) {
      return new Raised(
        "ProgrammingError",
        `${title}'s Lag and Lead take no \`default\`. Put the Window in a Coalesce.`,
        fallback.span,
      );
    }
  }
  return undefined;
}

/** What Django sends and the database is sure to refuse, of the mistakes that are common and need no rows to tell. */
export function databaseRefusal(checked: CheckedQuery): Raised | undefined {
  const { located, trace } = checked;
  const { statement, connection } = trace.sent.find(({ operation }) => operation === ownOperation(checked)) ?? {};
  if (statement?.kind !== "select" || !statement.query || !connection) return undefined;
  // Whoever fetches a queryset that is handed on may yet drop its default ordering.
  const isHandedOn = located.kind === "query" && located.isLazy && located.statement.kind === "return";
  const query = isHandedOn ? { ...statement.query, usesMetaOrdering: false } : statement.query;
  const dialect = DIALECTS[connection.vendor];
  const { locksOnDerivedRows, bareWindowFunction, unsuitedAggregates } = dialect.refusals ?? {};
  const lock = locksOnDerivedRows && unlockable(query, connection);
  if (lock) return new Raised("NotSupportedError", lock, stepSpan(checked, "select_for_update"));
  return (
    (bareWindowFunction === undefined ? undefined : windowless(query, bareWindowFunction)) ??
    (unsuitedAggregates ? unsuitedAggregate(query) : undefined) ??
    (dialect.distinctOn ? misorderedDistinct(query, connection) : undefined) ??
    refusedArgument(query, dialect)
  );
}
