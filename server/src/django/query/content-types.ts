import { withoutStatements } from "../../orm/fetch/sequence";
import { contentTypeId } from "../../orm/query/content-type";
import type { Model } from "../../orm/schema/model";
import {
  asString,
  assumed,
  type Call,
  Class,
  Dict,
  fn,
  List,
  method,
  nativeClass,
  typeOf,
  Unknown,
  type Value,
} from "../../python";
import { type Django, perProject } from "../context";
import { fromParam } from "../convert";
import { Origin } from "../instances/origin";
import { liveSession } from "../live/session";
import { classOf, modelOf } from "../models/registry";
import { managerClass } from "./manager";
import { send, resultPart } from "./operations";

const CACHED = "Django keeps content types in memory";

const contentTypeClass = (dj: Django): Class | undefined => {
  const model = dj.schema.get("contenttypes.contenttype");
  return model && classOf(dj, model);
};

/** The id of a model's content type in the live database. */
function idOf(dj: Django, model: Model): Value {
  const id = contentTypeId(model);
  const operation = send(dj, { database: "default", needs: [id] }, ({ resolve }) => withoutStatements(resolve?.(id)));
  return resultPart(
    dj,
    operation,
    (found) => found,
    () => fromParam(dj, id),
  );
}

/** The `ContentType` of a model. No query is counted for it, since Django sends one only the first time. */
export function contentTypeOf(dj: Django, model: Model): Value {
  const [cache, cls] = [liveSession(dj.py)?.contentTypes, contentTypeClass(dj)];
  if (cache && cls) {
    const row = (): Value[] => [
      "default",
      new List(["id", "app_label", "model"]),
      new List([idOf(dj, model), model.appLabel, model.modelName]),
    ];
    const type = cache.get(model.key) ?? dj.py.callMethod(cls, "from_db", row());
    cache.set(model.key, type);
    return type;
  }
  const known = new Map<string, Value>([
    ["id", fromParam(dj, contentTypeId(model))],
    ["app_label", model.appLabel],
    ["model", model.modelName],
  ]);
  const facts = { cls: contentTypeClass(dj), isPresent: true, tag: new Origin(undefined, { known }) };
  const type = new Unknown(`content type of ${model.name}`, CACHED, facts);
  type.attributes.set(
    "model_class",
    fn(() => classOf(dj, model)),
  );
  return type;
}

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
        const models =
          liveSession(py) && typeof id === "bigint" ? dj.schema.models.filter(({ madeFor }) => !madeFor) : [];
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
