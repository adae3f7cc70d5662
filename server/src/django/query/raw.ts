import { fetchRaw, type RawQuery } from "../../orm/fetch/raw";
import type { Row } from "../../orm/fetch/row";
import type { Operation } from "../../orm/operation";
import type { Param } from "../../orm/placeholder";
import { contentTypesFor } from "../../orm/prefetch/lookup";
import { prefetch } from "../../orm/prefetch/prefetch";
import {
  asString,
  BOOL,
  type Call,
  type Class,
  Dict,
  Instance,
  INT,
  List,
  mappingOf,
  method,
  nativeClass,
  type NativeFunction,
  optional,
  plain,
  property,
  Stream,
  Unknown,
  type Value,
} from "../../python";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { paramOf } from "../expressions/parameters";
import { InstanceMaker } from "../instances/fetched";
import { fetchedInstance, Origin } from "../instances/origin";
import { outcomeOf, liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { itemsOf } from "./arguments";
import { aliasOf, FROM_DATABASE, operationOf, perform, targetOf } from "./operations";
import { toPrefetch } from "./prefetch";
import { type Queryset, RAW_QUERYSET, type RawQueryset } from "./state";

export function rawOperation(dj: Django, raw: RawQueryset): Operation<Row[]> {
  const { database, model, prefetches } = raw;
  return operationOf(dj, { database, model, needs: contentTypesFor(model, prefetches) }, function* (connection) {
    const rows = yield* fetchRaw(raw, connection);
    yield* prefetch(rows, prefetches, connection);
    return rows;
  });
}

export const rawQuerysetClass = perProject((dj): Class => {
  const fetchedRows = (self: Value, isKept: boolean): Value => {
    const raw = RAW_QUERYSET.of(self);
    const kept = isKept && self instanceof Instance ? self.attributes.get("_result_cache") : undefined;
    if (kept instanceof List) return kept;
    const maker = new InstanceMaker(dj, raw);
    const fetched = outcomeOf(dj.py, perform(dj, rawOperation(dj, isKept ? raw : { ...raw, prefetches: [] })));
    const rows = new List(fetched?.result.map((row) => maker.instanceOf(row)));
    if (isKept) dj.py.setAttribute(self, "_result_cache", rows);
    return rows;
  };
  /** `builtin` does the same with a list of the rows, where they are known. */
  const fetching = (builtin: string, give: (item: Unknown, call: Call) => Value, isKept = true): NativeFunction =>
    method((self, call) => {
      if (liveSession(dj.py)) return dj.py.call(dj.py.importName(builtin), [fetchedRows(self, isKept), ...call.args]);
      const raw = RAW_QUERYSET.of(self);
      const [index] = call.args;
      const operation = rawOperation(dj, raw);
      dj.py.emit(operation);
      const origin = Origin.of(operation, (rows) => rows.at(typeof index === "bigint" ? Number(index) : 0), {
        prefetches: raw.prefetches,
        isRepeated: true,
      });
      return give(fetchedInstance(dj, raw.model, origin), call);
    });
  const changing = (change: (raw: RawQueryset, call: Call) => Partial<RawQueryset>): NativeFunction =>
    method((self, call) => {
      const raw = RAW_QUERYSET.of(self);
      return RAW_QUERYSET.create(rawQuerysetClass(dj), { ...raw, ...change(raw, call) });
    });
  const iterate = fetching("builtins.iter", (item) => new Stream().withMore(item));
  return nativeClass(
    "django.db.models.query.RawQuerySet",
    [],
    {
      __iter__: iterate,
      __aiter__: iterate,
      iterator: fetching("builtins.iter", (item) => new Stream().withMore(item), false),
      __len__: fetching("builtins.len", (_, call) => call.unknown(FROM_DATABASE, { cls: INT })),
      __bool__: fetching("builtins.bool", (_, call) => call.unknown(FROM_DATABASE, { cls: BOOL })),
      __getitem__: fetching("operator.getitem", (item, call) =>
        typeof call.args[0] === "bigint" ? item : call.unknown(FROM_DATABASE, { item }),
      ),
      model: property((self) => classOf(dj, RAW_QUERYSET.of(self).model)),
      using: changing((raw, call) => ({ database: aliasOf(dj, call.bind("alias")[0]) ?? raw.database })),
      prefetch_related: changing(({ prefetches }, call) => ({
        prefetches: [
          ...prefetches,
          ...call.bind("*")[0].map((each, index) => toPrefetch(dj, each, call.spanOf(index))),
        ],
      })),
    },
    { isPartial: true },
  );
});

export function parametersOf(dj: Django, sql: string, given: Value | undefined): RawQuery["params"] {
  if (given === null) return undefined;
  if (given instanceof Unknown) {
    const places = Array.from(sql.matchAll(/%%|%s|%\((\w+)\)s/g)).filter(([text]) => text !== "%%");
    const param = (key: string): Param => paramOf(dj, given.derive(`${given.text}[${key}]`));
    if (places.every(([text]) => text === "%s")) return places.map((_, index) => param(String(index)));
    return new Map(places.map(([, name = ""]) => [name, param(JSON.stringify(name))]));
  }
  if (given === undefined) return [];
  if (!(plain(given) instanceof Dict)) return itemsOf(dj, given).map((each) => paramOf(dj, each));
  return new Map(
    mappingOf(dj.py, given)
      .entries()
      .map(([name, value]) => [asString(name), paramOf(dj, value)]),
  );
}

/** `QuerySet.raw()`. */
export function raw(dj: Django, queryset: Queryset, call: Call): Value {
  const [text, params, translations, using] = call.bind("raw_query", "params?", "translations?", "using?");
  if (text instanceof Unknown) throw new Undecidable(`the SQL in \`${text.text}\` is not known: ${text.reason}`);
  const sql = asString(text);
  const renamed = optional(translations, (each) => mappingOf(dj.py, each).entries()) ?? [];
  return RAW_QUERYSET.create(rawQuerysetClass(dj), {
    model: queryset.query.model,
    sql,
    params: parametersOf(dj, sql, params),
    translations: new Map(renamed.map(([column, name]) => [asString(column), asString(name)])),
    database: aliasOf(dj, using) ?? targetOf(dj, queryset).database,
    prefetches: queryset.prefetches,
  });
}
