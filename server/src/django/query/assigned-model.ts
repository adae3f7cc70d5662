import { newQuery } from "../../orm/query/query";
import type { Model } from "../../orm/schema/model";
import { assumed, type Members, method, type Value } from "../../python";
import type { Django } from "../context";
import { amend, copyOfQueryset, QUERYSET, type Queryset } from "./state";

/** `queryset.model = …` leaves the query on its table. Only what asks the queryset for its model sees the new one. */
export function withModel({ query, doubts = [] }: Queryset, model: Model): Partial<Queryset> {
  if (model === query.model) return { assignedModel: undefined };
  const doubt = assumed("modelAssigned", model.name, query.model.name);
  return { assignedModel: model, doubts: [...doubts, doubt] };
}

/** The methods that write, of which those that make new rows make them in the assigned model. */
export function creatingAssignedModel(dj: Django, methods: Members): Members {
  const retargeted = (self: Value): Value => {
    const model = QUERYSET.get(self)?.assignedModel;
    return model ? amend(copyOfQueryset(dj, self), { query: newQuery(model) }) : self;
  };
  const creating = (name: string): Value =>
    method((self, call) => dj.py.apply(methods[name] ?? null, call.prepend(retargeted(self))));
  return { ...methods, create: creating("create"), bulk_create: creating("bulk_create") };
}
