import type { CodeLens } from "vscode-languageserver";
import type { PageDigest, Route, Unexplained } from "../../analysis/api";
import type { PageAddress } from "../../protocol";
import { rangeOf } from "../positions";
import { definitionsIn, routesOfView } from "./outline";

/** What a lens keeps until the editor has it resolved. */
export interface LensData {
  readonly page: PageAddress;
  /** Tells it from the view's other lenses. */
  readonly label?: string;
}

export const addressOf = (uri: string, { url = "", template }: Route): PageAddress => ({ uri, url, template });

/** The last word of each route's name, such as "list" and "detail", where those differ. Else their URLs. */
function labelsOf(routes: readonly Route[]): (string | undefined)[] {
  if (routes.length === 1) return [undefined];
  const words = routes.map(({ name }) => name?.split(/[-_:]/).at(-1));
  return words.every(Boolean) && new Set(words).size === routes.length ? words : routes.map(({ url }) => url);
}

/** They have no titles yet. The editor asks for those of the lenses that are in view. */
export function lensesIn(uri: string, file: string, text: string, routes: readonly Route[]): CodeLens[] {
  return definitionsIn(file, text).flatMap((definition) => {
    const own = routesOfView(routes, definition);
    const labels = labelsOf(own);
    return own.map((route, index) => {
      const data: LensData = { page: addressOf(uri, route), label: labels[index] };
      return { range: rangeOf(definition.region), data };
    });
  });
}

/** Such as "14 queries, 10 repeated". It says so where the page was not followed in full, or not shown. */
export function countText({ counts: { statements, repeats, gaps }, response: { status } }: PageDigest): string {
  if (status === 405) return "takes no GET";
  const queries = `${statements} ${statements === 1 ? "query" : "queries"}`;
  const count = gaps > 0 ? `at least ${queries}` : queries;
  // A crash is a gap, and likelier to be ours than the site's.
  const answer = status === undefined || status < 300 || (status === 500 && gaps > 0) ? "" : ` (status ${status})`;
  return `${count}${repeats > 0 ? `, ${repeats} repeated` : ""}${answer}`;
}

export function titled(lens: CodeLens, digest: PageDigest | Unexplained | undefined): CodeLens {
  const { page, label } = lens.data as LensData;
  const known = digest?.status === "ok" ? digest : undefined;
  // "At least 0 queries" says nothing.
  const count = known && (known.counts.statements > 0 || known.counts.gaps === 0) ? countText(known) : "Trace Request";
  const user = known?.response.user === undefined ? "" : ` as ${known.response.user}`;
  const tooltip = known ? `GET ${known.response.url}${user}, on ${known.data}` : `GET ${page.url}`;
  const title = label === undefined ? count : `${label}: ${count}`;
  return { ...lens, command: { title, tooltip, command: "querysight.traceRequest", arguments: [page] } };
}
