import { cellOf, type Row } from "../../orm/fetch/row";
import type { RowForm } from "../../orm/fetch/row-forms";
import type { Operation } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import type { FieldType } from "../../orm/schema/field";
import { fetchOf } from "../../orm/statements/select";
import { Dict, Instance, List, nativeClass, Tuple, TUPLE, Unknown, type Value } from "../../python";
import { extended } from "../../values/extended";
import { type Django, perProject } from "../context";
import { fromParam } from "../convert";
import { InstanceMaker } from "../instances/fetched";
import { fetchedInstance, type Loading, Origin } from "../instances/origin";
import { keepRelated } from "../instances/state";
import { outcomeOf } from "../live/session";
import { cellPlaceholder, FROM_DATABASE } from "./operations";
import type { Queryset } from "./state";

const namedRowClass = perProject(() => nativeClass("Row", [TUPLE]));

type Fetch = ReturnType<typeof fetchOf>;

/** What a query selects, worked out on first use. Undefined where it doesn't compile: its own operation says why. */
function compiledOnce(dj: Django, query: Query): () => Fetch | undefined {
  let made: { readonly fetch: Fetch | undefined } | undefined;
  const compile = (): Fetch | undefined =>
    dj.py.attempt(() => fetchOf(query, dj.connection({ assume: () => undefined })));
  return () => (made ??= { fetch: compile() }).fetch;
}

/** What the instances of a query come with. */
export function loadingOf(dj: Django, query: Query): Loading {
  const compiled = compiledOnce(dj, query);
  const annotations = (): ReadonlyMap<string, FieldType | undefined> =>
    new Map(
      Array.from(compiled()?.computed ?? [], ([name, index]) => [name, compiled()?.statement?.columns?.[index]?.type]),
    );
  return {
    shape: () => compiled()?.shape,
    // The query itself tells these, and compiling it is costly.
    wholeRowsOf: query.loading.paths.length === 0 && !query.readsCte ? query.model : undefined,
    isAlone: query.selectRelated === undefined,
    annotations: query.annotations.size + query.extraSelect.size > 0 ? annotations : undefined,
  };
}

/** A row after `values()` or `values_list()`. */
function valuesRow(dj: Django, form: RowForm, fetch: Fetch, cellAt: (index: number) => Value): Value {
  const cells = fetch.entries.map(([name, position]): [string, Value] => [
    name,
    typeof position === "number" ? cellAt(position) : new Tuple(position.map(cellAt)),
  ]);
  if (form === "dicts") return new Dict(cells);
  const tuple = new Tuple(cells.map(([, cell]) => cell));
  if (form !== "named") return form === "flat" ? (tuple.items[0] ?? null) : tuple;
  const named = new Instance(namedRowClass(dj));
  named.plain = tuple;
  for (const cell of cells) named.attributes.set(...cell);
  return named;
}

/** Rows that a live database gave, as Python is given them. */
export function itemsFrom(dj: Django, queryset: Queryset, database: string, rows: readonly Row[]): Value[] {
  const { query, form, owner, prefetches, fetchMode } = queryset;
  dj.py.spend(rows.length);
  if (form !== "instances") {
    const fetch = rows.length > 0 ? compiledOnce(dj, query)() : undefined;
    const cell = (row: Row, name = ""): Value => fromParam(dj, cellOf(row, name) ?? null);
    return fetch ? rows.map((row) => valuesRow(dj, form, fetch, (index) => cell(row, fetch.names[index]))) : [];
  }
  const maker = new InstanceMaker(dj, { database, prefetches, fetchMode });
  return rows.map((row) => {
    const instance = maker.instanceOf(row);
    const { key } = owner ?? {};
    if (owner && key && !row.related.has(key.name)) keepRelated(dj, instance, key.name, owner.instance, key.attname);
    return instance;
  });
}

/** All the rows that an operation fetches. Until it has run, one unknown row stands for them. */
export function everyItemOf(dj: Django, queryset: Queryset, operation: Operation<Row[]>): List {
  const outcome = outcomeOf(dj.py, operation);
  if (outcome) return new List(itemsFrom(dj, queryset, operation.database, outcome.result));
  return new List().withMore(itemOf(dj, queryset, operation, ([first]) => first, true));
}

/** One row of a queryset as Python is given it. `pick` finds it in the operation's result. */
export function itemOf<Result>(
  dj: Django,
  queryset: Queryset,
  operation: Operation<Result>,
  pick: (result: Result) => Row | undefined,
  isRepeated = false,
): Value {
  const outcome = outcomeOf(dj.py, operation);
  if (outcome) return itemsFrom(dj, queryset, operation.database, [pick(outcome.result) ?? []].flat())[0] ?? null;
  const { query, form, prefetches, owner, fetchMode } = queryset;
  if (form === "instances") {
    const known = new Map(owner?.key ? [[owner.key.name, owner.instance]] : []);
    const loading = extended(loadingOf(dj, query), { prefetches, known, isRepeated, fetchMode });
    return fetchedInstance(dj, query.model, Origin.of(operation, pick, loading));
  }
  const fetch = compiledOnce(dj, query)();
  if (!fetch) return new Unknown("row", FROM_DATABASE);
  const cellAt = (index: number): Value => {
    const name = fetch.names[index] ?? "";
    const type = fetch.statement?.columns?.[index]?.type;
    const tag = cellPlaceholder(
      name,
      { operation, pick: (result) => pick(result as Result), rows: isRepeated ? (all) => all as Row[] : undefined },
      name,
      type,
    );
    return new Unknown(name, FROM_DATABASE, { tag });
  };
  return valuesRow(dj, form, fetch, cellAt);
}
