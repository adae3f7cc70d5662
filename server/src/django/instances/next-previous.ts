import { keyword, q } from "../../orm/expressions/build";
import { fetchAll } from "../../orm/fetch/reads";
import { noSuchRow } from "../../orm/fetch/rows";
import { filter, orderBy, slice } from "../../orm/query/steps";
import type { Field } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import type { Model } from "../../orm/schema/model";
import { type Call, fn, List, Slice, type Value } from "../../python";
import { Raised } from "../../values/errors";
import type { Django } from "../context";
import { toOperand } from "../expressions/convert";
import { defaultManager } from "../models/managers";
import { classOf } from "../models/registry";
import { callAt, itemsOf } from "../query/arguments";
import { fetchItem } from "../query/fetching";
import { QUERYSET } from "../query/state";
import { databaseOfInstance } from "./state";

function byDate(dj: Django, self: Value, model: Model, field: Field, isNext: boolean, call: Call): Value {
  const { py } = dj;
  if (py.getAttribute(self, "pk") === null)
    throw new Raised("ValueError", `A ${model.name} that isn't saved has no neighbours.`);
  const [lookup, sign] = isNext ? ["gt", ""] : ["lt", "-"];
  const [date, key] = [toOperand(py, py.getAttribute(self, field.attname)), toOperand(py, py.getAttribute(self, "pk"))];
  const sameDate = q([keyword(field.name, date), keyword(`pk__${lookup}`, key)]);
  const condition = q([q([sameDate, keyword(`${field.name}__${lookup}`, date)], "OR")]);
  const rows = callAt(call, defaultManager(dj, model), "using", [databaseOfInstance(self) ?? null]);
  const queryset = QUERYSET.of(py.apply(py.getAttribute(rows, "filter"), call));
  const ordered = orderBy(filter(queryset.query, condition), [{ path: sign + field.name }, { path: `${sign}pk` }]);
  return fetchItem(dj, { ...queryset, query: slice(ordered, 0n, 1n) }, call, function* (selection, connection) {
    const [row] = yield* fetchAll(selection, connection);
    if (!row) throw noSuchRow(model);
    return row;
  });
}

function inOrder(dj: Django, self: Value, model: Model, group: Field, isNext: boolean, call: Call): Value {
  const { py } = dj;
  const manager = defaultManager(dj, model);
  const place = callAt(call, callAt(call, manager, "values", ["_order"]), "filter", [], {
    pk: py.getAttribute(self, "pk"),
  });
  const siblings = callAt(call, manager, "filter", [], { [group.attname]: py.getAttribute(self, group.attname) });
  const beyond = callAt(call, siblings, "filter", [], { [isNext ? "_order__gt" : "_order__lt"]: place });
  const ordered = callAt(call, beyond, "order_by", [isNext ? "_order" : "-_order"]);
  return callAt(call, callAt(call, ordered, "__getitem__", [new Slice(null, 1n, null)]), "get");
}

function orderOf(dj: Django, self: Value, key: Field, isSetter: boolean, call: Call): Value {
  const cls = classOf(dj, key.model);
  const members = callAt(call, defaultManager(dj, key.model), "filter", [], { [key.name]: self });
  if (!isSetter) return callAt(call, members, "values_list", [key.model.pk.name], { flat: true });
  const [keys] = call.bind("id_list", "using?");
  const placed = itemsOf(dj, keys).map((pk, index) =>
    dj.py.call(cls, [], new Map(Object.entries({ pk, _order: BigInt(index) }))),
  );
  callAt(call, members, "bulk_update", [new List(placed), new List(["_order"])]);
  return null;
}

/** The methods that Django adds for date fields and for `order_with_respect_to`. Undefined for any other name. */
export function nextOrPreviousMethod(dj: Django, self: Value, model: Model, name: string): Value | undefined {
  const [, direction, fieldName] = /^get_(next|previous)_(?:by_(.+)|in_order)$/.exec(name) ?? [];
  const isNext = direction === "next";
  if (direction !== undefined) {
    const field = model.field(fieldName ?? model.declaration.orderWithRespectTo ?? "");
    if (field && fieldName === undefined) return fn((call) => inOrder(dj, self, model, field, isNext, call));
    return field && isA(field, "DateField") && !field.null
      ? fn((call) => byDate(dj, self, model, field, isNext, call))
      : undefined;
  }
  const [, verb, modelName] = /^(get|set)_(.+)_order$/.exec(name) ?? [];
  const orders = (field: Field): boolean =>
    field.model.modelName === modelName && field.model.declaration.orderWithRespectTo === field.name;
  const key = verb === undefined ? undefined : model.reverseRelations.map(({ field }) => field).find(orders);
  return key && fn((call) => orderOf(dj, self, key, verb === "set", call));
}
