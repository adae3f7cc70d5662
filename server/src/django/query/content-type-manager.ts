import type { Model } from "../../orm/schema/model";
import {
  asString,
  assumed,
  type Call,
  Class,
  Dict,
  method,
  nativeClass,
  typeOf,
  type Unknown,
  type Value,
} from "../../python";
import { perProject } from "../context";
import { Origin } from "../instances/origin";
import { liveSession } from "../live/session";
import { modelOf } from "../models/registry";
import { appsOf } from "../project/apps";
import { CACHED, contentTypeClass, contentTypeOf, idOf } from "./content-types";
import { managerClass } from "./manager";

export const contentTypeManagerClass = perProject((dj): Class => {
  const { py } = dj;
  const some = (call: Call): Unknown =>
    call.unknown(CACHED, { cls: contentTypeClass(dj), isPresent: true, tag: new Origin(undefined, {}) });
  const typeFor = (given: Value, concrete: Value | undefined, call: Call): Value => {
    const model = modelOf(dj, given instanceof Class ? given : typeOf(given));
    return model
      ? contentTypeOf(dj, concrete === undefined || py.isTrue(concrete) ? model.concrete : model)
      : some(call);
  };
  const hasType = ({ madeFor, appLabel }: Model): boolean => !madeFor && appsOf(dj).byLabel.has(appLabel);
  return nativeClass(
    "django.contrib.contenttypes.models.ContentTypeManager",
    [managerClass(dj)],
    {
      get_for_model: method((_, call) => typeFor(...call.bind("model", "for_concrete_model?"), call)),
      get_for_models: method((_, call) => {
        const more = call.unknownSpread;
        const pairs = call.args.map(
          (each) => [each, typeFor(each, call.keywords.get("for_concrete_models"), call)] as const,
        );
        return new Dict(pairs).withMore(more);
      }),
      get_for_id: method((_, call) => {
        const [id] = call.bind("id");
        const models = liveSession(py) && typeof id === "bigint" ? dj.schema.models.filter(hasType) : [];
        const model = models.find((each) => idOf(dj, each) === id);
        return model ? contentTypeOf(dj, model) : some(call);
      }),
      get_by_natural_key: method((_, call) => {
        const model = py.attempt(() => dj.schema.get(call.bind("app_label", "model").map(asString).join(".")));
        return model ? contentTypeOf(dj, model) : some(call);
      }),
      clear_cache: method(() => (py.tracer?.note([assumed("contentTypesKept")]), null)),
    },
    { isPartial: true },
  );
});
