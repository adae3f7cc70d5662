import { VIEW_SCOPE } from "../../django";
import { groupBy } from "../../orm/fetch/collections";
import { holdsMany } from "../../orm/prefetch/accessors";
import type { Model } from "../../orm/schema/model";
import type { Cause, Place, Scope } from "../../python";
import { mostRows } from "../rules/query/uniqueness";
import { accessorsAlong, needOf, type Source, sourcesOf } from "./lineage";
import { type Caused, isGuess, type TracedPage } from "./traced-page";

/** Two statements that are alike make no pattern, unless there were two rows for them. */
const LEAST_WITHOUT_ROWS = 3;
const LIMIT_OF_GET = 21n;

/** One statement that a page sends again and again from the same lines. */
export interface Repeat {
  readonly sent: readonly [Caused, ...Caused[]];
  /** What is underlined. */
  readonly place: Place;
  /** Whether that is a tag, a serializer's field or an admin's column. */
  readonly isDeclared: boolean;
  /** The project's own lines that lead to it, the innermost first. */
  readonly stack: readonly Place[];
  /** All of them have the same parameters. */
  readonly isIdentical: boolean;
  /** The fetch of the rows for each of which it is sent, and their model. */
  readonly rows?: { readonly fetch: Caused; readonly model: Model | undefined };
  /** The attributes that it reads of each of those rows. */
  readonly path?: readonly string[];
  /** The call that keeps it from using prefetched rows. */
  readonly bypass?: string;
  /** The fetches that could load it, the nearest first. */
  readonly sources: readonly Source[];
}

/** The outermost first. */
function scopesOf({ scope }: Pick<Cause, "scope">): Scope[] {
  const scopes: Scope[] = [];
  for (let each = scope; each; each = each.parent) scopes.unshift(each);
  return scopes;
}

export function ownStack({ places }: TracedPage, cause: Pick<Cause, "place" | "scope">): Place[] {
  const calls = scopesOf(cause).filter(({ kind }) => kind === "call");
  return [cause.place, ...calls.reverse().map(({ place }) => place)].filter((place) => places.isOwn(place));
}

/** A serializer's field or an entry of `list_display`, which is run once for each row. */
function isColumn({ log }: TracedPage, place: Place): boolean {
  return log.declarations.has(place) && place.source.path.endsWith(".py");
}

/** The innermost of the project's lines that is being run as a statement is sent, as a stack trace would show it. */
export function senderOf(page: TracedPage, { cause }: Caused): Place | undefined {
  const view = scopesOf(cause).find(({ label }) => label === VIEW_SCOPE)?.place;
  return ownStack(page, cause).find((place) => place !== view && !isColumn(page, place));
}

/** Whether a place in a statement's stack is a tag that only holds others. */
export function isFraming({ cause }: Caused, place: Place): boolean {
  return scopesOf(cause).some((scope) => scope.isMinor === true && scope.place === place);
}

export const placeKey = ({ source, start }: Place): string => `${source.path}:${start}`;

/** The calls that are made anew for each statement: those inside the innermost loop. The outermost first. */
function repeatedCalls(sent: Repeat["sent"]): Scope[] {
  const chains = sent.map(({ cause }) => scopesOf(cause));
  const tails = chains.slice(1).map((chain, at) => {
    const shared = chain.findIndex((scope, depth) => scope !== chains[at]?.[depth]);
    return shared < 0 ? [] : chain.slice(shared);
  });
  return tails.reduce((a, b) => (b.length < a.length ? b : a)).filter(({ kind }) => kind === "call");
}

/** A declaration says best what repeats. Else it is the line in the loop, not the method that this calls. */
function underlined(page: TracedPage, sent: Repeat["sent"]): Place | undefined {
  const own = repeatedCalls(sent).flatMap(({ place }) => (page.places.isOwn(place) ? place : []));
  return own.findLast((place) => page.log.declarations.has(place)) ?? own[0] ?? ownStack(page, sent[0].cause)[0];
}

type Subject = Pick<Repeat, "rows" | "path" | "bypass" | "sources">;

/** For statements that each follow a relation of another row of one fetch. */
function byLineage({ log, sent: all }: TracedPage, sent: Repeat["sent"]): Subject | undefined {
  const needs = sent.flatMap(({ operation }) => needOf(log, operation) ?? []);
  const owners = [...groupBy(needs, ({ instance }) => instance).values()].map(([need]) => need);
  const [sources = [], ...others] = owners.map(({ instance, attribute }) => sourcesOf(log, { instance, attribute }));
  const theirs = new Set(others.flat().map(({ operation }) => operation));
  const shared = sources.find(({ operation }) => theirs.has(operation)) ?? (others.length > 0 ? sources[0] : undefined);
  const fetch = all.find(({ operation }) => operation === shared?.operation);
  if (!shared || !fetch) return undefined;
  const root = shared.operation.query?.model;
  const hops = accessorsAlong(root, shared.path.slice(0, -1));
  const last = hops.findLastIndex(holdsMany);
  const hop = hops[last];
  // Each of the rows was fetched on its own, which is the repeat to report.
  if (!hop && (fetch.executed?.rowCount ?? 0) < 2) return undefined;
  const bypass = owners[0]?.bypass;
  return {
    rows: { fetch, model: hop && hop.kind !== "generic" ? hop.model : root },
    path: shared.path.slice(last + 1),
    bypass,
    sources: bypass === undefined ? sources : [],
  };
}

/** A UUID loses its hyphens on its way to SQLite. */
export const comparable = (value: unknown): string => String(value).replaceAll("-", "");

/** For each parameter that is not always the same, its values. */
function varyingValues(sent: Repeat["sent"]): Set<string>[] {
  return sent[0].parameters
    .map((_, at) => new Set(sent.map(({ parameters }) => comparable(parameters[at]?.value))))
    .filter(({ size }) => size > 1);
}

/** For statements whose parameters are the values in a column of an earlier fetch. */
function byValues({ sent: all }: TracedPage, sent: Repeat["sent"]): Subject | undefined {
  const varying = varyingValues(sent);
  const gives = ({ executed }: Caused): boolean =>
    (executed?.columns ?? []).some((_, at) => {
      const cells = new Set(executed?.rows.map((row) => comparable(row[at])));
      return varying.some((values) => [...values].every((value) => cells.has(value)));
    });
  const fetches = all.slice(0, all.indexOf(sent[0])).filter(gives);
  const exact = fetches.filter(({ executed }) => executed?.rowCount === sent.length);
  const likely = exact.length > 0 ? exact : fetches;
  const [fetch, models] = [likely.at(-1), new Set(likely.map(({ statement }) => statement.query?.model))];
  // The keys of sample rows are alike in all tables.
  return fetch && { rows: models.size === 1 ? { fetch, model: [...models][0] } : undefined, sources: [] };
}

/** Whether a guess led to the statements or their rows, or code that was not followed had the rows in hand before. */
export function isDoubtful(page: TracedPage, { sent: [first], rows }: Pick<Repeat, "sent" | "rows">): boolean {
  const assumptions = [...(first.assumptions ?? []), ...(rows?.fetch.assumptions ?? [])];
  const operations = rows ? [first.operation, rows.fetch.operation] : [first.operation];
  const doubts = operations.flatMap((operation) => page.log.querysets.get(operation)?.doubts ?? []);
  const { order } = (rows?.fetch ?? first).cause;
  return (
    [...assumptions, ...doubts].some((each) => isGuess(page, each)) ||
    page.gaps.some((gap) => gap.order > order && gap.order < first.cause.order && isInOwnPython(page, gap))
  );
}

function isInOwnPython({ places }: TracedPage, { place }: Cause): boolean {
  return places.isOwn(place) && place.source.path.endsWith(".py");
}

/** The admin turns a column's value into text after it has read it, and `__str__` may then send a statement. */
function columnFor({ route, log }: TracedPage, [attribute]: readonly string[] = []): Place | undefined {
  const isNamed = ({ source, start, end }: Place): boolean => source.text.slice(start + 1, end - 1) === attribute;
  return route.name?.endsWith("_changelist") ? [...log.declarations].find(isNamed) : undefined;
}

/** The SQL of the lists that had one sample row, for which a statement was sent. With more rows it might repeat. */
export function loneRowsOf({ sent, log }: TracedPage): Set<string> {
  const needs = sent.flatMap(({ operation }) => needOf(log, operation) ?? []);
  const sources = needs.flatMap(({ instance, attribute }) => sourcesOf(log, { instance, attribute }).slice(0, 1));
  const isLone = ({ operation, statement: { query }, executed }: Caused): boolean =>
    executed?.rowCount === 1 &&
    query !== undefined &&
    query.limit !== LIMIT_OF_GET &&
    mostRows(query) > 1 &&
    sources.some((source) => source.operation === operation);
  return new Set(sent.filter(isLone).map(({ statement }) => statement.sql));
}

export function repeatsOf(page: TracedPage): Repeat[] {
  const reads = page.sent.filter(({ statement, executed }) => statement.kind === "select" && executed);
  const groups = groupBy(reads, ({ statement, cause }) =>
    [statement.sql, ...ownStack(page, cause).map(placeKey)].join(),
  );
  return [...groups.values()].flatMap((sent) => {
    const isRepeated = new Set(sent.map(({ operation }) => operation)).size > 1;
    if (!isRepeated) return [];
    const [line, subject] = [underlined(page, sent), byLineage(page, sent) ?? byValues(page, sent)];
    const place = line && page.log.declarations.has(line) ? line : (columnFor(page, subject?.path) ?? line);
    const isIdentical = varyingValues(sent).length === 0;
    const isPerRow = subject !== undefined || (place !== undefined && isColumn(page, place) && !isIdentical);
    if (!place || (!isPerRow && sent.length < LEAST_WITHOUT_ROWS)) return [];
    const repeat: Repeat = {
      sent,
      place,
      isDeclared: page.log.declarations.has(place),
      stack: ownStack(page, sent[0].cause),
      isIdentical,
      ...(subject ?? { sources: [] }),
    };
    return isDoubtful(page, repeat) ? [] : [repeat];
  });
}
