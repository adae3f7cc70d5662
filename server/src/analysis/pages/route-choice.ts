import { classOf } from "../../django";
import { Places } from "../follow/places";
import type { Route } from "../requests/api";
import { interestOf, type RouteSearch } from "../requests/reach";
import type { OpenFile } from "../workspace/open-project";
import type { PageQuestion } from "./api";

/** These show what the page for changing shows, or nothing of the project's. */
const DULL_ADMIN_PAGE = /admin\w*:\w+_(history|delete|add)$/;

/** Whether a route's page can run code or templates of the project. */
function ownPageTest(site: OpenFile): (route: Route) => boolean {
  const { django } = site.project;
  const places = new Places(site);
  const models = django.schema.models.filter((model) => {
    const file = model.madeFor ? undefined : classOf(django, model).facts.span?.file;
    return file !== undefined && places.isOwnFile(file);
  });
  const lists = new Set(models.map(({ appLabel, modelName }) => `${appLabel}_${modelName}`));
  return ({ region, view, name = "" }) =>
    region !== undefined ||
    /^django\.views\.generic\..*(?<!Redirect)View$/.test(view) ||
    lists.has(/:(\w+)_change(list)?$/.exec(name)?.[1] ?? "");
}

/** The routes that a question is about, those that are likeliest to repeat a statement first. */
export function chosenRoutes(
  site: OpenFile,
  all: readonly Route[],
  search: RouteSearch,
  { routes, files }: PageQuestion,
): Route[] {
  if (routes) return routes.filter(({ url }) => url !== undefined);
  const isOwn = ownPageTest(site);
  const isWorthIt = (route: Route): boolean =>
    route.url !== undefined &&
    isOwn(route) &&
    !DULL_ADMIN_PAGE.test(route.name ?? "") &&
    // The admin's old address of a row, which only redirects.
    !(route.name === undefined && route.pattern.endsWith("<path:object_id>/"));
  const reaching = files?.flatMap((file) => search.reaching({ file }));
  const chosen = reaching ?? all.toSorted((a, b) => interestOf(b) - interestOf(a));
  return [...new Set(chosen)].filter(isWorthIt);
}
