import type { Instance as InstanceOperand } from "../../orm/expressions/nodes";
import type { Model } from "../../orm/schema/model";
import { Instance, type Interpreter, typeOf, Unknown, type Value } from "../../python";
import { type Django, djangoOf } from "../context";
import { paramOf } from "../expressions/parameters";
import { modelOf } from "../models/registry";

/** Undefined for anything but an instance of a model that has a table. */
export function instanceModel(dj: Django, value: Value): Model | undefined {
  return value instanceof Instance || value instanceof Unknown ? modelOf(dj, typeOf(value)) : undefined;
}

export function instanceOperand(py: Interpreter, value: Value): InstanceOperand | undefined {
  const dj = djangoOf(py);
  const model = instanceModel(dj, value);
  return model && { kind: "instance", model, read: (field) => paramOf(dj, py.getAttribute(value, field.attname)) };
}
