import { asString, mappingOf, type Value } from "../../python";
import type { Django } from "../context";
import { lasting } from "./state";
import { type View, viewOf } from "./views";

/** Walks the URL patterns. Each route gets a path with `%(name)s` for its parameters, and values that they accept. */
export const ROUTES = `
from itertools import product

from django._querysight import gap, is_known
from django.apps import apps
from django.urls import URLPattern, URLResolver, get_resolver
from django.urls.resolvers import RoutePattern
from django.utils.functional import cached_property
from django.utils.regex_helper import normalize

GUESSES = ["1", "sample", "00000000-0000-4000-8000-000000000001", "2024", "01", "2024-11-05", "0" * 40]
BY_NAME = {"year": ["2024"], "month": ["11", "nov"], "day": ["5", "05"], "week": ["45"]}
NAMING = ("slug", "name", "code", "tag", "token")


class Unread(URLPattern):
    """Stands for routes that could not be read. A request that gets as far as this may have been theirs."""

    def __init__(self, cause: object) -> None:
        super().__init__(RoutePattern("<int:unread>/unread"), lambda request: None)
        self.cause = cause

    def resolve(self, path: str) -> None:
        gap("some routes are passed over", self.cause)


def pass_over_unread_routes() -> None:
    stated = URLResolver.url_patterns.fget

    def readable(resolver: URLResolver) -> list:
        try:
            patterns = stated(resolver)
        except Exception as error:
            return [Unread(error)]
        return [each if is_known(each) else Unread(each) for each in (patterns if is_known(patterns) else [patterns])]

    URLResolver.url_patterns = cached_property(readable)


def guesses(name: str) -> list[str]:
    return BY_NAME.get(name, ["sample"] if name.endswith(NAMING) else []) + GUESSES


def filled(pattern: object) -> tuple[str, dict] | None:
    text, names = normalize(pattern.regex.pattern)[0]
    for values in product(*[guesses(name) for name in names[:3]]):
        given = {name: "1" for name in names} | dict(zip(names, values))
        if pattern.regex.search(text % given):
            return text, given
    return None


def takes_get(view: object) -> bool:
    actions = getattr(view, "actions", None)
    if isinstance(actions, dict):
        return "get" in actions
    cls = getattr(view, "view_class", None)
    return cls is None or hasattr(cls, "get") and "get" in cls.http_method_names


def walk(patterns: list, shown: str, path: str | None, values: dict, spaces: list[str], found: list) -> list:
    for each in patterns:
        if isinstance(each, Unread):
            continue
        part = filled(each.pattern) if path is not None else None
        own = (shown + str(each.pattern).removeprefix("^"), part and path + part[0], values | part[1] if part else values)
        if isinstance(each, URLResolver):
            walk(each.url_patterns, *own, spaces + [each.namespace] * bool(each.namespace), found)
        elif "format" not in own[2] and "format" not in each.pattern.regex.groupindex and takes_get(each.callback):
            found.append((own[0].removesuffix("$"), own[1], own[2], each.name and ":".join(spaces + [each.name]), each.callback))
    return found


def routes() -> list:
    return walk(get_resolver().url_patterns, "/", "/", {}, [], [])


def stored_value(label: str, name: str) -> str | None:
    rows = apps.get_model(label)._default_manager.filter(**{name + "__isnull": False})
    value = rows.order_by("pk").values_list(name, flat=True).first()
    return None if value is None else str(value)
`;

/** A pattern of the site's URLs that answers GET. */
export interface SiteRoute {
  /** As it is written, with the patterns that include it. */
  readonly pattern: string;
  readonly name?: string;
  /** Its path, with `%(name)s` for each parameter. Absent where none could be made up. */
  readonly path?: string;
  /** A value for each parameter. */
  readonly values: ReadonlyMap<string, string>;
  readonly view: View;
}

export function routesOf(dj: Django): SiteRoute[] {
  const { py } = dj;
  const routeOf = (row: Value): SiteRoute[] => {
    const [pattern, path, values = null, name, callback = null] = py.iterate(row);
    const entries = mappingOf(py, values).entries();
    if (typeof pattern !== "string") return [];
    return [
      {
        pattern,
        name: typeof name === "string" ? name : undefined,
        path: typeof path === "string" ? path : undefined,
        values: new Map(entries.map(([key, value]) => [asString(key), asString(value)])),
        view: viewOf(dj, callback),
      },
    ];
  };
  const { result } = lasting(dj, () =>
    py.attempt(() => py.contents(py.call(py.importName("django._querysight.routes.routes"))).items.flatMap(routeOf)),
  );
  return result ?? [];
}

/** The first value that a field holds, as text. It has to run in a session. */
export function storedValue({ py }: Django, model: string, field: string): string | undefined {
  const value = py.attempt(() => py.call(py.importName("django._querysight.routes.stored_value"), [model, field]));
  return typeof value === "string" ? value : undefined;
}
