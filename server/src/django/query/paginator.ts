import type { Call, Class, Members, Value } from "../../python";
import { Instance, INT, List, method, nativeClass, plain, Property, Slice, Slot, Stream, Unknown } from "../../python";
import { Raised } from "../../values/errors";
import { type Django, perProject } from "../context";
import { toParam } from "../convert";
import { callAt } from "./arguments";
import { FROM_DATABASE } from "./operations";
import { amend, QUERYSET } from "./state";

/** The objects of a page, which it fetches when they are first looked at. */
export const PAGE = new Slot<Value>("a page");

const pageClass = perProject((dj) => {
  const { py } = dj;
  const objects = (self: Value): List => {
    const { items, more } = py.contents(py.getAttribute(self, "object_list"));
    return new List([...items]).withMore(more);
  };
  const members = {
    __init__: method((self, call) => {
      const [objectList, number, paginator] = call.bind("object_list", "number", "paginator");
      for (const entry of Object.entries({ object_list: objectList, number, paginator }))
        py.setAttribute(self, ...entry);
      PAGE.set(self, objectList);
      return null;
    }),
    __iter__: method((self) => (({ items, more }) => new Stream(items).withMore(more))(objects(self))),
    __len__: method((self, call) => callAt(call, objects(self), "__len__")),
    __getitem__: method((self, call) => callAt(call, objects(self), "__getitem__", call.args)),
  };
  return nativeClass("django.core.paginator.Page", [], members, { isPartial: true });
});

/** Undefined where the source doesn't state it. */
function pageNumber(given: Value, isLenient: boolean, call: Call): bigint | undefined {
  const value = plain(given);
  if (value instanceof Unknown) return undefined;
  const isWhole = typeof value === "bigint" || (typeof value === "string" && /^\s*[-+]?\d+\s*$/.test(value));
  if (isWhole && BigInt(value) >= 1n) return BigInt(value);
  if (isLenient) return isWhole ? undefined : 1n;
  throw new Raised(isWhole ? "EmptyPage" : "PageNotAnInteger", "Pages are numbered 1, 2, 3 and so on.", call.spanOf(0));
}

function page(dj: Django, self: Value, call: Call, isLenient: boolean): Value {
  const { py } = dj;
  const [given] = call.bind("number");
  const stated = pageNumber(given, isLenient, call);
  const [objects, size, orphans, count] = ["object_list", "per_page", "orphans", "count"].map((name) =>
    py.getAttribute(self, name),
  );
  const queryset = QUERYSET.get(objects);
  const number = typeof size === "bigint" ? (stated ?? 1n) : 1n;
  if (queryset && number !== stated) py.assume("the first page is asked for");
  const bounds =
    typeof size === "bigint" ? new Slice((number - 1n) * size, number * size, null) : new Slice(0n, size ?? null, null);
  const shown = callAt(call, objects ?? null, "__getitem__", [bounds]);
  if (queryset && QUERYSET.get(shown) && typeof size === "bigint" && typeof orphans === "bigint") {
    const paged = {
      whole: queryset.query,
      page: { number, size, orphans, isLenient, count: toParam(dj, count ?? null) },
    };
    amend(shown, { paged });
  } else if (queryset) py.assume("the page is full");
  return py.callMethod(self, "_get_page", [shown, stated ?? given, self]);
}

const paginatorClass = perProject((dj): Class => {
  const { py } = dj;
  const cached = (get: (self: Value, call: Call) => Value): Property => new Property(method(get), null, "cached");
  const counted = (give: (self: Value, call: Call) => Value): Property =>
    cached((self, call) => (py.getAttribute(self, "count"), give(self, call)));
  const pages = (): Unknown => new Unknown("num_pages", FROM_DATABASE, { cls: INT });
  const members = {
    __init__: method((self, call) => {
      const [objects, size, orphans = 0n] = call.bind(
        "object_list",
        "per_page",
        "orphans?",
        "allow_empty_first_page?",
        "error_messages?",
      );
      const perPage = size instanceof Unknown ? size : py.call(INT, [size]);
      for (const entry of Object.entries({ object_list: objects, per_page: perPage, orphans }))
        py.setAttribute(self, ...entry);
      return null;
    }),
    count: cached((self, call) => {
      const objects = py.getAttribute(self, "object_list");
      return objects instanceof Instance && QUERYSET.get(objects)
        ? callAt(call, objects, "count")
        : py.call(py.importName("builtins.len"), [objects]);
    }),
    num_pages: counted(pages),
    page_range: counted(() => new List().withMore(pages())),
    page: method((self, call) => page(dj, self, call, false)),
    get_page: method((self, call) => page(dj, self, call, true)),
    _get_page: method((_, call) => py.apply(pageClass(dj), call)),
    __iter__: method((self, call) => new Stream().withMore(callAt(call, self, "page", [pages()]))),
  };
  return nativeClass("django.core.paginator.Paginator", [], members, { isPartial: true });
});

export function paginatorMembers(dj: Django): Members {
  const { py } = dj;
  const exception = (name: string, base: string): Class =>
    py.defineException(nativeClass(`django.core.paginator.${name}`, [py.exceptionClass(base)]));
  return {
    Paginator: paginatorClass(dj),
    Page: pageClass(dj),
    InvalidPage: exception("InvalidPage", "Exception"),
    PageNotAnInteger: exception("PageNotAnInteger", "InvalidPage"),
    EmptyPage: exception("EmptyPage", "InvalidPage"),
  };
}
