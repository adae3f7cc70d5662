import { plain as constant, keyword, name, q } from "../../orm/expressions/build";
import type { Connector, Raw } from "../../orm/expressions/nodes";
import type { Param } from "../../orm/placeholder";
import { isEmpty, type SetOperation } from "../../orm/query/query";
import { checkSize } from "../../orm/query/size";
import * as steps from "../../orm/query/steps";
import {
  asString,
  type Call,
  Dict,
  mappingOf,
  type Members,
  type NativeFunction,
  NOT_IMPLEMENTED,
  optional,
  TimeZone,
  Tuple,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { blaming, Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { toCondition, toExpr } from "../expressions/convert";
import { paramOf } from "../expressions/parameters";
import { FETCH_MODE } from "../instances/fetch-modes";
import { callAt, flagOf, knownPart, namedOf, orderingsOf, pathsOf, toPath } from "./arguments";
import { aliasOf } from "./operations";
import { toPrefetch } from "./prefetch";
import { derive, QUERYSET, type Queryset, querysetMethod } from "./state";

type Change = (queryset: Queryset, call: Call) => Partial<Queryset>;

const DATE_UNITS = ["year", "month", "week", "day"];

const clearsAll = ({ args }: Call): boolean => args.length === 1 && args[0] === null;

function otherQueryset(value: Value, call: Call, index: number): Queryset {
  const other = QUERYSET.get(value);
  if (other) return other;
  if (value instanceof Unknown) throw new Undecidable(`the queryset \`${value.text}\` is not known: ${value.reason}`);
  throw new Raised("AttributeError", `A queryset belongs here, not a ${typeOf(value).name}.`, call.spanOf(index));
}

function valuesList({ query }: Queryset, call: Call): Partial<Queryset> {
  const [fields, flat, named] = call.bind("*", "flat?", "named?");
  const [isFlat, isNamed] = [call.py.isTrue(flat), call.py.isTrue(named)];
  if (isFlat && isNamed) throw call.mistake("can't be both flat and named", "named");
  if (isFlat && fields.length > 1) throw call.mistake(`can be flat with one field, not with ${fields.length}`, "flat");
  const { model } = query;
  const first =
    isFlat && fields.length === 0 && model.release.flattensFirstColumn
      ? model.columns.slice(0, 1).map(({ attname }) => attname)
      : fields;
  const form = isFlat ? "flat" : isNamed ? "named" : "tuples";
  return { query: steps.valuesList(query, orderingsOf(call, first, "AttributeError")), form, iterable: undefined };
}

/** `dates()` and `datetimes()`: the distinct truncations of one field. */
function periods(dj: Django, kind: "DateField" | "DateTimeField"): Change {
  const { py } = dj;
  const isDate = kind === "DateField";
  const units = isDate ? DATE_UNITS : [...DATE_UNITS, "hour", "minute", "second"];
  return ({ query }, call) => {
    const [field, unit, order = "ASC", given] = call.bind("field_name", "kind", "order?", "tzinfo?");
    if (!units.includes(asString(unit))) {
      throw new Raised("ValueError", `The kind is one of ${units.join(", ")}.`, call.spanOf(1, "kind"));
    }
    if (!["ASC", "DESC"].includes(asString(order))) {
      throw new Raised("ValueError", 'The order is "ASC" or "DESC".', call.spanOf(2, "order"));
    }
    const { path, span } = toPath(field, call.spanOf(0, "field_name"));
    const options = new Map<string, Value>([["output_field", py.call(py.importName(`django.db.models.${kind}`))]]);
    if (!isDate && dj.settings.useTz) options.set("tzinfo", given ?? new TimeZone(dj.currentZone));
    const truncated = py.call(py.importName("django.db.models.functions.Trunc"), [path, unit], options);
    const alias = kind.toLowerCase();
    const named = [
      { name: alias, expression: toExpr(py, truncated, span), span },
      { name: "plain_field", expression: { ...name(path), span }, span },
    ];
    const listed = steps.distinct(
      steps.valuesList(
        blaming(span, () => steps.annotate(query, named)),
        [{ path: alias }],
      ),
      [],
    );
    const present = steps.filter(listed, q([keyword("plain_field__isnull", constant(false))]));
    return { query: steps.orderBy(present, [{ path: order === "DESC" ? `-${alias}` : alias }]), form: "flat" };
  };
}

function extra(dj: Django, { query }: Queryset, call: Call): Partial<Queryset> {
  const { py } = dj;
  const [select, where, params, tables, ordering, selectParams] = call.bind(
    "select?",
    "where?",
    "params?",
    "tables?",
    "order_by?",
    "select_params?",
  );
  const listed = (value: Value | undefined): readonly Value[] => optional(value, (all) => py.iterate(all)) ?? [];
  const paramsOf = (value: Value | undefined): Param[] => listed(value).map((each) => paramOf(dj, each));
  const [unused, selected] = [paramsOf(selectParams), optional(select, (all) => mappingOf(py, all)) ?? new Dict()];
  const columns = py.iterate(selected).map((key): [string, Raw] => {
    const sql = asString(py.str(selected.get(key) ?? null));
    const count = sql.match(/(?<!%)%s/g)?.length ?? 0;
    if (count > unused.length)
      throw new Raised("StopIteration", "select has more %s than select_params has values.", call.spanOf("select"));
    return [asString(key), { kind: "raw", sql, params: unused.splice(0, count), span: call.spanOf(0, "select") }];
  });
  const sql = listed(where)
    .map((each) => `(${asString(each)})`)
    .join(" AND ");
  return {
    query: steps.extra(query, {
      select: new Map(columns),
      where: sql
        ? { kind: "raw", sql, params: paramsOf(params), bare: true, span: call.spanOf(1, "where") }
        : undefined,
      tables: listed(tables).map(asString),
      orderBy: listed(ordering).map((each) => toPath(each, call.spanOf(4, "order_by"))),
    }),
  };
}

function selectForUpdate(dj: Django, { query }: Queryset, call: Call): Partial<Queryset> {
  const [nowait, skipLocked, of, noKey] = call.bind("nowait?", "skip_locked?", "of?", "no_key?");
  const lock = {
    nowait: flagOf(dj, nowait),
    skipLocked: flagOf(dj, skipLocked),
    noKey: flagOf(dj, noKey),
    of: optional(of, (names) => dj.py.iterate(names).map(asString)) ?? [],
  };
  return { query: blaming(call.spanOf("skip_locked"), () => steps.selectForUpdate(query, lock)), forWrite: true };
}

/** What each lazy method does to a queryset. */
function changes(dj: Django): Record<string, Change> {
  const bare =
    (step: typeof steps.all): Change =>
    ({ query }, call) => (call.bind(), { query: step(query) });
  return {
    all: bare(steps.all),
    none: bare(steps.none),
    reverse: bare(steps.reverse),
    filter: ({ query, sticky }, call) => ({
      query: steps.filter(query, toCondition(knownPart(call, "condition")), { sticky }),
    }),
    exclude: ({ query }, call) => ({ query: steps.exclude(query, toCondition(knownPart(call, "condition"))) }),
    annotate: ({ query }, call) => ({ query: steps.annotate(query, namedOf(call, ...call.bind("*", "**"))) }),
    alias: ({ query }, call) => ({ query: steps.alias(query, namedOf(call, ...call.bind("*", "**"))) }),
    values({ query }, call) {
      const [fields, named] = call.bind("*", "**");
      const paths = fields.map((field, index) => toPath(field, call.spanOf(index)));
      return {
        query: steps.values(query, [...paths, ...namedOf(call, [], named)]),
        form: "dicts",
        iterable: undefined,
      };
    },
    values_list: valuesList,
    dates: periods(dj, "DateField"),
    datetimes: periods(dj, "DateTimeField"),
    order_by({ query }, given) {
      const call = knownPart(given, "ordering");
      return { query: steps.orderBy(query, orderingsOf(call, call.bind("*")[0], "FieldError")) };
    },
    distinct: ({ query }, call) => ({ query: steps.distinct(query, pathsOf(call)) }),
    select_related({ query }, given) {
      const call = knownPart(given, "join");
      if (call !== given && call.args.length === 0) return { query: steps.all(query) };
      return { query: steps.selectRelated(query, clearsAll(call) ? null : pathsOf(call)) };
    },
    prefetch_related({ query, prefetches }, given) {
      const call = knownPart(given, "statement");
      steps.refuseCombined(query, "prefetch_related");
      const added = clearsAll(call)
        ? undefined
        : call.bind("*")[0].map((each, index) => toPrefetch(dj, each, call.spanOf(index)));
      const filtered = added?.find(({ path }) => query.filteredRelations.has(path.split("__")[0] ?? ""));
      if (filtered) throw new Raised("ValueError", "A FilteredRelation can't be prefetched.", filtered.span);
      return { query: steps.all(query), prefetches: added ? [...prefetches, ...added] : [] };
    },
    only: ({ query }, call) => ({ query: steps.only(query, pathsOf(call)) }),
    defer: ({ query }, call) => ({ query: steps.defer(query, clearsAll(call) ? null : pathsOf(call)) }),
    using: ({ query }, call) => ({ query: steps.all(query), database: aliasOf(dj, call.bind("alias")[0]) }),
    ...(dj.release.hasFetchModes && {
      fetch_mode: ({ query }, call) => ({
        query: steps.all(query),
        fetchMode: FETCH_MODE.of(call.bind("fetch_mode")[0]),
      }),
    }),
    select_for_update: (queryset, call) => selectForUpdate(dj, queryset, call),
    extra: (queryset, call) => extra(dj, queryset, call),
  };
}

function setOperation(dj: Django, method: string, operator: SetOperation["operator"]): NativeFunction {
  return querysetMethod((queryset, call, self) => {
    const [given, all] = operator === "UNION" ? call.bind("*", "all?") : call.bind("*");
    const others = given.map((each, index) => otherQueryset(each, call, index).query);
    others.forEach(checkSize);
    const query = steps.setOperation(queryset.query, operator, others, dj.py.isTrue(all));
    // A union takes its class and the form of its rows from the first part that isn't empty.
    const leader =
      operator === "UNION" && isEmpty(queryset.query) ? given[others.findIndex((each) => !isEmpty(each))] : self;
    return derive(dj, leader ?? self, { method, span: call.span }, () => ({ query }));
  });
}

function operator(dj: Django, symbol: string, connector: Connector): NativeFunction {
  return querysetMethod((queryset, call, self) => {
    const [given = null] = call.args;
    if (!QUERYSET.get(given) && typeOf(given).ownerOf(`__r${connector.toLowerCase()}__`)) return NOT_IMPLEMENTED;
    const query = steps.combine(queryset.query, connector, otherQueryset(given, call, 0).query);
    checkSize(query);
    const leader = connector !== "AND" && isEmpty(queryset.query) ? given : self;
    return derive(dj, leader, { method: symbol, span: call.span }, () => ({ query }));
  });
}

/** The methods that return another queryset and send nothing. */
export function chainingMethods(dj: Django): Members {
  const { py } = dj;
  const all = changes(dj);
  const step = (method: string, self: Value, call: Call): Value =>
    derive(dj, self, { method, span: call.span }, (queryset) => all[method]?.(queryset, call) ?? {});
  const filtering = (method: string): Value =>
    querysetMethod((_, call, self) => {
      if (!typeOf(self).overrides("_filter_or_exclude")) return step(method, self, call);
      const [args, keywords] = knownPart(call, "condition").bind("*", "**");
      return callAt(call, self, "_filter_or_exclude", [method === "exclude", new Tuple(args), new Dict(keywords)]);
    });
  const filterWith = (self: Value, method: string, call: Call, args: Value, keywords: Value): Value => {
    const named = mappingOf(py, keywords);
    const pairs = py.iterate(named).map((key) => [asString(key), named.get(key) ?? null] as const);
    return step(method, self, call.with(py.iterate(args), new Map(pairs)));
  };
  return {
    ...Object.fromEntries(
      Object.keys(all).map((name) => [name, querysetMethod((_, call, self) => step(name, self, call))]),
    ),
    filter: filtering("filter"),
    exclude: filtering("exclude"),
    _filter_or_exclude: querysetMethod((_, call, self) => {
      const [negate, args, keywords] = call.bind("negate", "args", "kwargs");
      return filterWith(self, py.isTrue(negate) ? "exclude" : "filter", call, args, keywords);
    }),
    complex_filter: querysetMethod((_, call, self) => {
      const [given] = call.bind("filter_obj");
      const isMapping = given instanceof Dict;
      return filterWith(self, "filter", call, new Tuple(isMapping ? [] : [given]), isMapping ? given : new Dict());
    }),
    union: setOperation(dj, "union", "UNION"),
    intersection: setOperation(dj, "intersection", "INTERSECT"),
    difference: setOperation(dj, "difference", "EXCEPT"),
    __and__: operator(dj, "&", "AND"),
    __or__: operator(dj, "|", "OR"),
    __xor__: operator(dj, "^", "XOR"),
  };
}
