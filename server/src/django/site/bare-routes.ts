import {
  asString,
  Class,
  classMethod,
  mappingOf,
  type Place,
  Tuple,
  Unknown,
  UserFunction,
  type Value,
} from "../../python";
import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { genericViews } from "../views/generic";
import { viewOf } from "./views";

// Where Django isn't installed, just enough of its URL patterns to find a path's view.

const URLS = String.raw`
import re
from importlib import import_module

PARTS = {"int": r"\d+", "slug": r"[-\w]+", "uuid": r"[-\da-f]{36}", "path": ".+"}


def re_path(regex: str, view: object, *given: object, **named: object) -> tuple:
    return regex, view


def path(route: str, view: object, *given: object, **named: object) -> tuple:
    regex = ""
    for text, kind, name in re.findall(r"([^<]*)(?:<(?:(\w+):)?(\w+)>)?", route):
        regex += re.escape(text) + (f"(?P<{name}>{PARTS.get(kind, '[^/]+')})" if name else "")
    return "^" + regex + ("" if isinstance(view, list) else "$"), view


def include(given: object, namespace: str | None = None) -> list:
    inner = given[0] if isinstance(given, tuple) else given
    inner = import_module(inner) if isinstance(inner, str) else inner
    return inner if isinstance(inner, list) else list(inner.urlpatterns)
`;

/** The methods of a class-based view in which its own queries start, the likeliest first. */
const ENTRIES = ["get", "get_object", "get_queryset", "get_context_data", "dispatch"];

export function installBareRoutes(dj: Django): void {
  for (const name of ["django.urls", "django.conf.urls"]) defineSource(dj, name, URLS);
  const { View } = genericViews(dj);
  if (View instanceof Class) View.define({ as_view: classMethod((cls) => cls) });
}

/** The project's own code that answers a path. */
export interface BareMatch {
  /** The `def` to trace. For a class with no method of its own, the class. */
  readonly place: Place;
  /** The parts of the path, by their names. */
  readonly values: ReadonlyMap<string, string>;
}

/** Takes off the decorators that weren't read. */
const undecorated = (view: Value): Value =>
  view instanceof Unknown && view.facts.from?.call?.args[0] ? undecorated(view.facts.from.call.args[0]) : view;

function placeOf(dj: Django, view: Value): Place | undefined {
  const own =
    view instanceof Class
      ? ENTRIES.map((name) => view.lookup(name)).find((each) => each instanceof UserFunction)
      : undefined;
  if (!own) return view instanceof Unknown ? undefined : viewOf(dj, view).place;
  return { source: own.closure.source, start: own.definition.start, end: own.definition.end };
}

function search(dj: Django, patterns: Value, path: string, known: ReadonlyMap<string, string>): BareMatch | undefined {
  const { py } = dj;
  for (const entry of py.contents(patterns).items) {
    const [regex, view = null] = entry instanceof Tuple ? entry.items : [];
    const match = typeof regex === "string" ? py.call(py.importName("re.search"), [regex, path]) : null;
    if (match === null) continue;
    const groups = mappingOf(py, py.callMethod(match, "groupdict")).entries();
    const values = new Map([
      ...known,
      ...groups.flatMap(([name, text]) => (typeof text === "string" ? [[asString(name), text] as const] : [])),
    ]);
    const rest = path.slice(Number(py.callMethod(match, "end")));
    const isIncluded = py.isInstance(view, py.importName("builtins.list")) === true;
    const place = isIncluded ? undefined : placeOf(dj, undecorated(view));
    const found = isIncluded ? search(dj, view, rest, values) : place && { place, values };
    if (found) return found;
  }
  return undefined;
}

/** Undefined where no pattern that could be read leads to the project's own code. */
export function bareMatch(dj: Django, path: string): BareMatch | undefined {
  const { py, settings } = dj;
  const patterns = (): Value => py.importName(`${settings.text("ROOT_URLCONF") ?? ""}.urlpatterns`);
  return py.isolated(() => py.attempt(() => search(dj, patterns(), path.slice(1), new Map())));
}
