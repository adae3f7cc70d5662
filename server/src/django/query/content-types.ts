import { withoutStatements } from "../../orm/fetch/sequence";
import { contentTypeId } from "../../orm/query/content-type";
import type { Model } from "../../orm/schema/model";
import { type Class, fn, List, Unknown, type Value } from "../../python";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { Origin } from "../instances/origin";
import { liveSession } from "../live/session";
import { classOf } from "../models/registry";
import { send, resultPart } from "./operations";

export const CACHED = "Django keeps content types in memory";

export const contentTypeClass = (dj: Django): Class | undefined => {
  const model = dj.schema.get("contenttypes.contenttype");
  return model && classOf(dj, model);
};

/** The id of a model's content type in the live database. */
export function idOf(dj: Django, model: Model): Value {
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
