import { lastPage } from "../../orm/fetch/pages";
import type { Call, Class, Members, Value } from "../../python";
import {
  assumed,
  Instance,
  INT,
  List,
  method,
  nativeClass,
  plain,
  Property,
  Slice,
  Slot,
  Stream,
  Unknown,
} from "../../python";
import { Raised } from "../../values/errors";
import { type Django, perProject } from "../context";
import { fromParam, toParam } from "../convert";
import { liveSession } from "../live/session";
import { callAt } from "./arguments";
import { FROM_DATABASE } from "./operations";
import { amend, QUERYSET } from "./state";

/** The objects of a page, which it fetches when they are first looked at. */
export const PAGE = new Slot<Value>("a page");

function within(number: bigint, pages: bigint): bigint {
  if (number >= 1n && number <= pages) return number;
  throw new Raised("EmptyPage", `There is no page ${number}: the last one is ${pages}.`);
}

/** Undefined until the objects have been counted. */
function pageCount({ py }: Django, paginator: Value): bigint | undefined {
  const [count, size, orphans] = ["count", "per_page", "orphans"].map((name) => py.getAttribute(paginator, name));
  if (typeof count !== "bigint" || typeof size !== "bigint" || typeof orphans !== "bigint") return undefined;
  return count === 0n && py.getAttribute(paginator, "allow_empty_first_page") === false
    ? 0n
    : lastPage(count, size, orphans);
}

const pageClass = perProject((dj) => {
  const { py } = dj;
  const objects = (self: Value): List => {
    const { items, more } = py.contents(py.getAttribute(self, "object_list"));
    return new List([...items]).withMore(more);
  };
  /** A method that depends on the page's number and on how many pages there are. */
  const placed = (give: (number: bigint, pages: bigint, call: Call) => Value): Value =>
    method((self, call) => {
      const [number, pages] = [
        py.getAttribute(self, "number"),
        py.getAttribute(py.getAttribute(self, "paginator"), "num_pages"),
      ];
      return typeof number === "bigint" && typeof pages === "bigint"
        ? give(number, pages, call)
        : call.unknown(FROM_DATABASE);
    });
  const members = {
    has_next: placed((number, pages) => number < pages),
    has_previous: placed((number) => number > 1n),
    has_other_pages: placed((_, pages) => pages > 1n),
    next_page_number: placed((number, pages) => within(number + 1n, pages)),
    previous_page_number: placed((number, pages) => within(number - 1n, pages)),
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

/** The page that the user has typed for a number that the source doesn't state. Without one it is the first. */
function typedNumber(dj: Django, number: Unknown): Value {
  const typed = liveSession(dj.py)?.database.input?.(number.text, 1n);
  return typed === undefined ? number : fromParam(dj, typed);
}

function page(dj: Django, self: Value, call: Call, isLenient: boolean): Value {
  const { py } = dj;
  const [written] = call.bind("number");
  const given = written instanceof Unknown && liveSession(py) ? typedNumber(dj, written) : written;
  const stated = pageNumber(given, isLenient, call);
  const [objects, size, orphans, count] = ["object_list", "per_page", "orphans", "count"].map((name) =>
    py.getAttribute(self, name),
  );
  const queryset = QUERYSET.get(objects);
  const pages = given instanceof Unknown ? undefined : pageCount(dj, self);
  if (pages !== undefined && typeof size === "bigint" && typeof count === "bigint") {
    const shown = within(stated === undefined || (isLenient && stated > pages) ? pages : stated, pages);
    const rows = new Slice((shown - 1n) * size, shown === pages ? count : shown * size, null);
    return py.callMethod(self, "_get_page", [callAt(call, objects ?? null, "__getitem__", [rows]), shown, self]);
  }
  const number = typeof size === "bigint" ? (stated ?? 1n) : 1n;
  if (queryset && number !== stated) py.assume(assumed("firstPage"));
  const bounds =
    typeof size === "bigint" ? new Slice((number - 1n) * size, number * size, null) : new Slice(0n, size ?? null, null);
  const shown = callAt(call, objects ?? null, "__getitem__", [bounds]);
  if (queryset && QUERYSET.get(shown) && typeof size === "bigint" && typeof orphans === "bigint") {
    const paged = {
      whole: queryset.query,
      page: { number, size, orphans, isLenient, count: toParam(dj, count ?? null) },
    };
    amend(shown, { paged });
  } else if (queryset) py.assume(assumed("fullPage"));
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
      const [objects, size, orphans = 0n, allow_empty_first_page = true] = call.bind(
        "object_list",
        "per_page",
        "orphans?",
        "allow_empty_first_page?",
        "error_messages?",
      );
      const perPage = size instanceof Unknown ? size : py.call(INT, [size]);
      for (const entry of Object.entries({ object_list: objects, per_page: perPage, orphans, allow_empty_first_page }))
        py.setAttribute(self, ...entry);
      return null;
    }),
    count: cached((self, call) => {
      const objects = py.getAttribute(self, "object_list");
      return objects instanceof Instance && QUERYSET.get(objects)
        ? callAt(call, objects, "count")
        : py.call(py.importName("builtins.len"), [objects]);
    }),
    num_pages: counted((self) => pageCount(dj, self) ?? pages()),
    page_range: counted((self) => {
      const count = pageCount(dj, self);
      return count === undefined
        ? new List().withMore(pages())
        : py.call(py.importName("builtins.range"), [1n, count + 1n]);
    }),
    page: method((self, call) => page(dj, self, call, false)),
    get_page: method((self, call) => page(dj, self, call, true)),
    _get_page: method((_, call) => py.apply(pageClass(dj), call)),
    __iter__: method((self, call) => {
      const pageAt = (number: Value): Value => callAt(call, self, "page", [number]);
      return liveSession(py)
        ? new Stream(py.iterate(py.getAttribute(self, "page_range")).map(pageAt))
        : new Stream().withMore(pageAt(pages()));
    }),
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
