import type { Span } from "../../values/span";
import { refuseName } from "../query/misspelling";
import type { Model } from "../schema/model";

/** Raises for a name that isn't one of a model's fields. */
export function refuseField(exception: string, model: Model, word: string, span?: Span): never {
  const choices = model.columns.map(({ name }) => name);
  return refuseName({ word, problem: `${model.name} has no field \`${word}\``, choices, model, span, exception });
}
