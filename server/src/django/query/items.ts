import { type Row } from "../../orm/fetch/row";
import type { Operation } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import { fetchOf } from "../../orm/statements/select";
import { Dict, Instance, nativeClass, Tuple, TUPLE, Unknown, type Value } from "../../python";
import { type Django, perProject } from "../context";
import { fetchedInstance, type Loading, Origin } from "../instances/origin";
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
export function loadingOf(dj: Django, query: Query): Pick<Loading, "shape" | "annotations"> {
  const compiled = compiledOnce(dj, query);
  return {
    shape: () => compiled()?.shape,
    annotations: () =>
      new Map(
        Array.from(compiled()?.computed ?? [], ([name, index]) => [
          name,
          compiled()?.statement?.columns?.[index]?.type,
        ]),
      ),
  };
}

/** One row of a queryset as Python is given it. `pick` finds it in the operation's result. */
export function itemOf<Result>(
  dj: Django,
  { query, form, prefetches, owner, fetchMode }: Queryset,
  operation: Operation<Result>,
  pick: (result: Result) => Row | undefined,
  isRepeated = false,
): Value {
  if (form === "instances") {
    const known = new Map(owner?.key ? [[owner.key.name, owner.instance]] : []);
    const loading = { ...loadingOf(dj, query), prefetches, known, isRepeated, fetchMode };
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
