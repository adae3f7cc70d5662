import path from "node:path";
import { groupBy } from "../../orm/fetch/collections";
import type { Related } from "../answers";
import { digest } from "../cache/digests";
import { accessorsAlong } from "./lineage";
import { type Loader, Loaders } from "./loaders";
import type { PageProblem } from "./problem";
import { placeKey, type Repeat, senderOf } from "./repeats";
import type { SiteCode } from "./site-code";
import type { TracedPage } from "./traced-page";

/** Tells a repeat from the page's others, wherever an edit moves it. It is a digest, since it may be cached. */
export function signatureOf({ place: { source, start, end }, sent: [{ statement }] }: Repeat): string {
  return digest(`${source.path} ${source.text.slice(start, end)} ${statement.sql}`);
}

export function visitOf(page: TracedPage, own: readonly Repeat[], all: readonly Repeat[]): PageProblem["visit"] {
  const { route, rows, status, sent } = page;
  // The view's place is left out, since the visit may be kept while the view moves.
  return {
    route: { ...route, region: undefined },
    rows,
    status,
    statements: sent.length,
    own: own.map(signatureOf),
    all: all.map(signatureOf),
  };
}

/** For each fetch that could load them, the nearest first: where all the paths of some repeats can be added. */
function loadersFor(loaders: Loaders, repeats: readonly Repeat[]): Loader[] {
  const sources = groupBy(
    repeats.flatMap((each) => each.sources),
    ({ operation }) => operation,
  );
  const widestFirst = [...sources].sort(([, a], [, b]) => b.length - a.length);
  return widestFirst.flatMap(([operation, group]) =>
    loaders.of(
      operation,
      group.map((each) => each.path),
    ),
  );
}

function whatRepeats({ route }: TracedPage, first: Repeat, all: readonly Repeat[]): string {
  const { rows, sent, isIdentical, bypass } = first;
  const sought = sent[0].statement.query?.model.name;
  if (!rows?.model) {
    const query = `${isIdentical ? "the same" : "one"} ${sought === undefined ? "" : `${sought} `}query`;
    return `This sends ${query} ${sent.length} times on ${route.pattern}${isIdentical ? "" : ", with other values each time"}.`;
  }
  const alike = all.filter((each) => each.rows?.model === rows.model);
  const paths = [...new Set(alike.flatMap((each) => each.path?.join(".") ?? []))];
  const read = paths.filter((each) => !paths.some((other) => other.startsWith(`${each}.`)));
  const count = alike.length === 1 ? "one query" : `${alike.length} queries`;
  const start = `This sends ${count} for each ${rows.model.name} on ${route.pattern}`;
  if (!first.path) return `${start}.`;
  const isDeferred = accessorsAlong(rows.model, first.path).length < first.path.length;
  const why = isDeferred ? ", which is deferred" : "";
  const unprefetched = bypass === undefined ? "" : ` \`${bypass}()\` can't use prefetched rows.`;
  return `${start}, to read ${read.map((each) => `\`${each}\``).join(" and ")}${why}.${unprefetched}`;
}

/** One problem for each place of a page that repeats statements. */
export function repeatProblems(page: TracedPage, site: SiteCode, repeats: readonly Repeat[]): PageProblem[] {
  const { places, route } = page;
  const loaders = new Loaders(page, site);
  return [...groupBy(repeats, ({ place }) => placeKey(place)).values()].map((group) => {
    const first = group.find(({ path }) => path) ?? group.find(({ rows }) => rows) ?? group[0];
    const region = places.region(first.place);
    const found = loadersFor(loaders, group);
    const [loader] = found;
    const span = loader?.span ?? (first.rows && loaders.placeOf(first.rows.fetch.operation));
    const rows = span && site.region(span);
    const stacks = group.map(({ stack }) => stack.map((place) => places.region(place)));
    const senders = group
      .flatMap(({ sent }) => senderOf(page, sent[0]) ?? [])
      .map((place) => places.region(place))
      .filter(({ file, line }) => file !== region.file || line !== region.line);
    const origin = loader?.step
      ? `This queryset of ${route.pattern} should load it.`
      : `The ${first.rows?.model?.name ?? "page's"} rows of ${route.pattern} come from here.`;
    const related: Related[] = [
      ...(rows ? [{ ...rows, message: origin }] : []),
      ...senders.map((sender) => ({ ...sender, message: "The query is sent here." })),
    ];
    const file = rows?.file === region.file ? "" : `${path.basename(rows?.file ?? "")}, `;
    const advice = loader?.step && rows ? ` Add ${loader.step} at ${file}line ${rows.line}.` : "";
    return {
      rule: "n-plus-one",
      region,
      message: whatRepeats(page, first, group) + advice,
      related,
      lines: first.isDeclared ? [] : stacks.flat().filter((each) => each.file.endsWith(".py")),
      changes: found.flatMap(({ change }) => change ?? []),
      visit: visitOf(page, group, repeats),
    };
  });
}
