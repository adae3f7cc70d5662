import type { Route } from "../requests/api";
import { interestOf, type RouteSearch } from "../requests/reach";
import type { OpenFile } from "../workspace/open-project";
import { AdminPages } from "./admin-pages";
import type { PageQuestion } from "./api";

const GENERIC_VIEW = /^django\.views\.generic\..*(?<!Redirect)View$/;

/** The route that answers a path. One without parameters wins, since what a parameter accepts is not known here. */
export function routeFor(all: readonly Route[], url: string): Route | undefined {
  const path = url.replace(/[?#].*/, "");
  const matches = ({ template }: Route): boolean => {
    const parts = template?.path.split(/%\(\w+\)s/).map((part) => part.replaceAll(/\W/g, "\\$&"));
    return parts !== undefined && new RegExp(`^${parts.join("[^/]+")}$`).test(path);
  };
  return all.find((route) => route.url === path) ?? all.find(matches);
}

/** The routes that a question is about. Lists come first, and the admin, whose pages take the most work, last. */
export function chosenRoutes(
  site: OpenFile,
  all: readonly Route[],
  search: RouteSearch,
  { routes, urls, files }: PageQuestion,
): Route[] {
  const named = routes ?? urls?.flatMap((url) => routeFor(all, url) ?? []);
  if (named) return [...new Set(named)].filter(({ url }) => url !== undefined);
  const admin = new AdminPages(site);
  const isWorthIt = (route: Route): boolean =>
    AdminPages.has(route) ? admin.mayRepeat(route) : route.region !== undefined || GENERIC_VIEW.test(route.view);
  const rank = (route: Route): number => interestOf(route) - (AdminPages.has(route) ? 10 : 0);
  const chosen = files?.flatMap((file) => search.reaching({ file })) ?? all.toSorted((a, b) => rank(b) - rank(a));
  return [...new Set(chosen)].filter((route) => route.url !== undefined && isWorthIt(route));
}
