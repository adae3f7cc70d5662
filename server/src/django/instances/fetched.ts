import { cellOf, type Row } from "../../orm/fetch/row";
import type { Operation } from "../../orm/operation";
import type { Param } from "../../orm/placeholder";
import { accessorNamed, holdsMany, type Accessor } from "../../orm/prefetch/accessors";
import type { Prefetch } from "../../orm/prefetch/lookup";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { genericColumns, reverseRelationOf } from "../../orm/schema/relations";
import { Instance, List, type Value } from "../../python";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { fieldObject } from "../fields/types";
import type { Arrival, Link } from "../live/row-log";
import { outcomeOf, rowLogOf } from "../live/session";
import { classOf } from "../models/registry";
import { querysetGiven } from "../query/prefetch-arguments";
import type { FetchMode } from "./fetch-modes";
import { Origin } from "./origin";
import { prefetchedRows, keepPrefetched } from "./prefetched";
import { noteFetchMode, keepRelated } from "./state";

/** How some rows were fetched. */
export interface Fetch {
  readonly database: string;
  readonly prefetches?: readonly Prefetch[];
  readonly fetchMode?: FetchMode;
}

/** A field's own class may make an object of a value, which a row can't hold. */
function attributeValue(dj: Django, field: Field, cell: Param): Value {
  const value = fromParam(dj, cell);
  const object = field.hooks?.fromCell && fieldObject(dj, field);
  return object?.cls.overrides("to_python") && value !== null ? dj.py.callMethod(object, "to_python", [value]) : value;
}

/** Turns rows that a live database gave into instances. A row that is met twice is one instance. */
export class InstanceMaker {
  private readonly made = new Map<Row, Value>();
  /** The instances of each model that came together. */
  private readonly peers = new Map<Model, Value[]>();
  private readonly arrival: Arrival | undefined;

  constructor(
    private readonly dj: Django,
    private readonly fetch: Fetch,
  ) {
    const operation = rowLogOf(dj.py)?.latest;
    this.arrival = operation && { operation };
  }

  /** A row that was read from an instance gives that one, with the related objects that the row has gained. */
  instanceOf(row: Row, prefetches = this.fetch.prefetches, holder?: Link): Value {
    const known = this.made.get(row);
    if (known !== undefined) return known;
    const instance = row.object === undefined ? this.create(row) : (row.object as Value);
    this.made.set(row, instance);
    const arrival = holder ?? this.arrival;
    if (arrival && row.object === undefined) rowLogOf(this.dj.py)?.arrivals.set(instance, arrival);
    if (row.object instanceof Instance) this.keepLoaded(row.object, row);
    const origin = new Origin(undefined, { prefetches });
    for (const [attribute, held] of row.related) {
      const { selection, further } = origin.prefetched(attribute) ?? {};
      const related = Array.isArray(held)
        ? new List(held.map((each) => this.instanceOf(each, further ?? [], { instance, attribute })))
        : held && this.instanceOf(held, further ?? [], { instance, attribute });
      this.attach(instance, row.model, attribute, related, querysetGiven(selection));
    }
    return instance;
  }

  /** A prefetch may have loaded deferred fields into the row. */
  private keepLoaded(instance: Instance, row: Row): void {
    for (const field of row.model.columns) {
      if (instance.attributes.has(field.attname) || !row.values.has(field.attname)) continue;
      this.dj.py.setAttribute(
        instance,
        field.attname,
        attributeValue(this.dj, field, cellOf(row, field.attname) ?? null),
      );
    }
  }

  private create(row: Row): Value {
    const { model, values } = row;
    const { dj, fetch } = this;
    const { py } = dj;
    const cellAt = (name: string): Param => cellOf(row, name) ?? null;
    const loaded = model.columns.filter(({ attname }) => values.has(attname));
    const names = loaded.map(({ attname }) => attname);
    const cells = loaded.map((field) => attributeValue(dj, field, cellAt(field.attname)));
    const instance = py.callMethod(classOf(dj, model), "from_db", [
      fetch.database,
      new List([...names]),
      new List(cells),
    ]);
    for (const name of values.keys())
      if (!names.includes(name)) py.setAttribute(instance, name, fromParam(dj, cellAt(name)));
    if (fetch.fetchMode) {
      const peers = this.peers.get(model) ?? [];
      this.peers.set(model, peers);
      peers.push(instance);
      noteFetchMode(dj, instance, { mode: fetch.fetchMode, peers });
    }
    return instance;
  }

  private attach(instance: Value, model: Model, attribute: string, related: Value, given: Value | undefined): void {
    const { dj } = this;
    const accessor = accessorNamed(model, attribute);
    if (!accessor) dj.py.setAttribute(instance, attribute, related);
    else if (accessor.kind === "generic")
      keepRelated(dj, instance, attribute, related, genericColumns(accessor.field).objectId.attname);
    else if (related instanceof List && holdsMany(accessor)) {
      if (!prefetchedRows(instance, accessor, attribute))
        keepPrefetched(dj, instance, accessor, attribute, related, given);
    } else keepBothWays(dj, instance, accessor, attribute, related);
  }
}

/** Keeps the one object of a relation. In a one-to-one relation, that object keeps the instance in turn. */
export function keepBothWays(
  dj: Django,
  instance: Value,
  { kind, field }: Accessor,
  attribute: string,
  related: Value,
): Value {
  const isForward = kind === "forward";
  const back = field.kind !== "OneToOneField" ? undefined : isForward ? reverseRelationOf(field).accessor : field.name;
  if (related !== null && back !== undefined) {
    keepRelated(dj, related, back, instance, isForward ? undefined : field.attname);
  }
  return keepRelated(dj, instance, attribute, related, isForward ? field.attname : undefined);
}

/** The instance for the row that an operation has fetched; None where it found none. Undefined where it hasn't run. */
export function fetchedBy<Result>(
  dj: Django,
  operation: Operation<Result>,
  pick: (result: Result) => Row | undefined,
  fetchMode?: FetchMode,
): Value | undefined {
  const outcome = outcomeOf(dj.py, operation);
  if (!outcome) return undefined;
  const row = pick(outcome.result);
  return row ? new InstanceMaker(dj, { database: operation.database, fetchMode }).instanceOf(row) : null;
}
