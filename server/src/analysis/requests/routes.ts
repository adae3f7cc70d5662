import { mishapsOf, routesOf, type SiteRoute, startedSite } from "../../django";
import { unrecorded } from "../../python";
import { Places } from "../follow/places";
import type { CompileOptions } from "../options";
import type { Workspace } from "../workspace/workspace";
import type { Route, Routes } from "./api";
import { openSite } from "./open-site";
import { NO_DJANGO } from "./without-django";

/** A route's path with its parameters filled in. */
export function pathOf(path: string, values: ReadonlyMap<string, string>): string {
  return path.replaceAll(/%\((\w+)\)s/g, (_, name: string) => encodeURIComponent(values.get(name) ?? ""));
}

/** With a regular expression's named groups as `<name>`, and without its escapes and optional parts. */
function readable(pattern: string): string {
  const named = pattern.replaceAll(/\(\?P(<\w+>)(?:[^()\\]|\\.|\([^()]*\))*\)/g, "$1");
  return named.replaceAll(/\(\?:[^()]*\)\?/g, "").replaceAll(/\\([-./])/g, "$1");
}

/** Each route of a project that answers GET, in the order in which Django tries them. */
export async function listRoutes(workspace: Workspace, folder: string, options: CompileOptions): Promise<Routes> {
  try {
    const file = await openSite(workspace, folder, options);
    if (typeof file === "string") return { routes: [], problem: file };
    const { django } = file.project;
    if (!django.isSite) return { routes: [], problem: `The routes can't be listed: ${NO_DJANGO}.` };
    const places = new Places(file);
    startedSite(django);
    const routeOf = ({ pattern, name, path, values, view }: SiteRoute): Route => ({
      pattern: readable(pattern),
      name,
      view: view.name,
      region: view.place && places.region(view.place),
      url: path === undefined ? undefined : pathOf(path, values),
      template: path === undefined || values.size === 0 ? undefined : { path, values: [...values] },
    });
    const found = routesOf(django);
    // Whatever goes on to use a view's place reads its file itself.
    const routes = unrecorded(file.project.sources, () => found.map(routeOf));
    const mishap = mishapsOf(django).find(({ place }) => routes.length === 0 && place.source.path === file.source.file);
    if (!mishap) return { routes };
    return {
      routes,
      problem: `The routes can't be listed: line ${places.region(mishap.place).line} of ${file.source.file} fails, as ${mishap.reason}`,
    };
  } catch (error) {
    return { routes: [], problem: workspace.fault(error) };
  }
}
