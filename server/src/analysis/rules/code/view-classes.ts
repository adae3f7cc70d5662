import { queryOf } from "../../../django";
import type { Query } from "../../../orm/query/query";
import { ABOUT_STEPS } from "../../../values/assumption-parts";
import { Class, Dict, Unknown, type Range, type Value } from "../../../python";
import type { Code } from "./code";
import { isOwnCode, probe } from "./probe";

const LISTS = /^(ListModelMixin|ListAPIView|ListCreateAPIView|(ReadOnly)?ModelViewSet)$/;
const COUNTS_OFFSETS = /^(PageNumber|LimitOffset)Pagination$/;

/** The dotted names of a class and its bases, whether or not their package is installed. */
function namesOf(value: Value | undefined): string[] {
  if (value instanceof Unknown) return [value.facts.imported ?? value.text];
  if (!(value instanceof Class)) return [];
  return value.mro.flatMap(({ dottedName, facts }) => [dottedName, ...(facts.unreadBases ?? []).flatMap(namesOf)]);
}

const isOfRestFramework = (names: readonly string[], wanted: RegExp): boolean =>
  names.some((name) => name.startsWith("rest_framework.") && wanted.test(name.replace(/.*\./, "")));

/** The outermost class that a place is written in. */
export function classAround(code: Code, place: Range): Class | undefined {
  const statement = code.statementsAround(place).find((each) => each.kind === "class");
  return statement && code.file.project.django.py.originalClass(statement, code.file.locator.source);
}

export const isViewClass = (cls: Class): boolean => namesOf(cls).some((name) => /(View|ViewSet|Admin)$/.test(name));

export const isListView = (cls: Class): boolean =>
  isOfRestFramework(namesOf(cls), LISTS) || namesOf(cls).some((name) => /^django\..*ListView$/.test(name));

/** What a view's `get_queryset()` gives, if all of its steps are known. */
export function rowsOfView({ file }: Code, cls: Class): Query | undefined {
  const view = new Unknown("self", "it is the view", { cls, isReceiver: true });
  const found = probe(file, () => queryOf(file.project.django.py.callMethod(view, "get_queryset")));
  return found?.assumptions.some(({ tag }) => ABOUT_STEPS.has(tag)) ? undefined : found?.result;
}

export function statesItself(cls: Class, name: string): boolean {
  const file = cls.ownerOf(name)?.facts.span?.file;
  return file !== undefined && isOwnCode(file);
}

function restOption({ file }: Code, name: string): Value | undefined {
  const { py, settings } = file.project.django;
  const options = py.isolated(() => settings.get("REST_FRAMEWORK"));
  return options instanceof Dict ? options.get(name) : undefined;
}

function paginationOf(code: Code, cls: Class): Value | undefined {
  if (statesItself(cls, "pagination_class")) return cls.lookup("pagination_class");
  const { py } = code.file.project.django;
  const name = restOption(code, "PAGE_SIZE") ? restOption(code, "DEFAULT_PAGINATION_CLASS") : undefined;
  if (typeof name !== "string") return undefined;
  return name.startsWith("rest_framework.") ? new Unknown(name, "it is only named") : py.importName(name);
}

/** Whether a view of REST framework cuts the rows of its `get_queryset()` into pages by offsets, in the order that they have there. */
export function isPagedList(code: Code, cls: Class): boolean {
  const unread = cls.mro.flatMap(({ facts }) => facts.unreadBases ?? []).flatMap(namesOf);
  if (!isOfRestFramework(namesOf(cls), LISTS) || unread.some((name) => !name.startsWith("rest_framework.")))
    return false;
  if (!["queryset", "get_queryset", "pagination_class"].some((name) => cls.ownerOf(name) === cls)) return false;
  if (["ordering", "list", "filter_queryset", "paginate_queryset"].some((name) => statesItself(cls, name)))
    return false;
  return countsOffsets(code, cls);
}

/** Whether a view's pagination is one of REST framework's that go by offsets. A cursor brings its own order. */
export function countsOffsets(code: Code, cls: Class): boolean {
  return isOfRestFramework(probe(code.file, () => namesOf(paginationOf(code, cls)))?.result ?? [], COUNTS_OFFSETS);
}

export const isOffsetPagination = (cls: Value | undefined): boolean => isOfRestFramework(namesOf(cls), COUNTS_OFFSETS);

/** How many rows a view puts on a page, where its class, its pagination or the settings say. */
export function pageSizeOf(code: Code, cls: Class): number | undefined {
  const pagination = probe(code.file, () => paginationOf(code, cls))?.result;
  const own = pagination instanceof Class ? pagination.lookup("page_size") : cls.lookup("paginate_by");
  const size = own ?? restOption(code, "PAGE_SIZE");
  return typeof size === "bigint" ? Number(size) : undefined;
}

/** Whether a view of Django's has pages by its `paginate_by`. One that only inherits all that counts is its base's business. */
export function isPagedByDjango(cls: Class): boolean {
  const own = ["paginate_by", "model", "queryset", "get_queryset", "ordering"];
  if (!statesItself(cls, "paginate_by") || cls.lookup("paginate_by") === null) return false;
  if (
    !own.some((name) => cls.ownerOf(name) === cls) ||
    namesOf(cls).some((name) => /^django\..*DetailView$/.test(name))
  )
    return false;
  const unread = cls.mro.flatMap(({ facts }) => facts.unreadBases ?? []).flatMap(namesOf);
  return (
    unread.every((name) => name.startsWith("django.")) &&
    !["paginate_queryset", "get_paginator"].some((name) => statesItself(cls, name))
  );
}

/** Whether a class is a view of Django's or of REST framework, with no base of another kind and no `dispatch()` of its own. */
export function isPlainView(cls: Class): boolean {
  const bases = namesOf(cls).filter((name) => name !== cls.dottedName && !/(^|\.)object$/.test(name));
  const isStock = (name: string): boolean => /^(django\.(views|contrib\.auth)|rest_framework)\./.test(name);
  return bases.length > 0 && bases.every(isStock) && !statesItself(cls, "dispatch");
}
