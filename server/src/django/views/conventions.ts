import {
  type Class,
  Holder,
  method,
  BoundMethod,
  type ParameterOrigin,
  type Unknown,
  type Value,
  assumed,
} from "../../python";
import type { Django } from "../context";
import { classOf } from "../models/registry";
import { declaredRows, pickedRow, unnamed } from "./generic";
import { historicalApps } from "./migrations";
import { subjectOf, userClass } from "./subjects";

function hasUnreadBase(cls: Class, library: RegExp): boolean {
  return cls.mro.some(({ facts }) => facts.unreadBases?.some((base) => library.test(base.facts.imported ?? "")));
}

/** The methods of REST framework's generic views, where the package itself isn't there to be read. */
export function restFrameworkMethod(dj: Django, cls: Class, self: Value, name: string): Value | undefined {
  const { py } = dj;
  if (!/^(get_queryset|get_object|filter_queryset)$/.test(name) || !hasUnreadBase(cls, /^rest_framework\./))
    return undefined;
  const run = method((_, call) => {
    if (name === "get_queryset") return declaredRows(dj, self) ?? unnamed(self, name, call);
    py.assume(assumed("noFilterBackend"));
    if (name === "filter_queryset") return call.bind("queryset")[0];
    const field = cls.lookup("lookup_field");
    return pickedRow(dj, self, py.callMethod(self, "get_queryset"), typeof field === "string" ? field : "pk");
  });
  return new BoundMethod(run, self);
}

/** `request.user`, a form's or a serializer's `instance`, and the methods of views. */
export function conventionalAttribute(dj: Django, owner: Unknown, name: string, attribute: Unknown): Value | undefined {
  const { cls } = owner;
  if (name === "user" && /(^|[._])request$/.test(owner.text)) {
    const user = userClass(dj);
    const value = user && dj.py.unknownOf(user, attribute);
    // It may be the anonymous user.
    for (const flag of ["is_authenticated", "is_anonymous"]) {
      if (value instanceof Holder) value.attributes.setCertain(flag, attribute.derive(`${attribute.text}.${flag}`));
    }
    return value;
  }
  const model = name === "instance" && cls?.ownerOf("Meta") ? subjectOf(dj, cls.lookup("Meta")) : undefined;
  return model ? dj.py.unknownOf(classOf(dj, model), attribute) : cls && restFrameworkMethod(dj, cls, owner, name);
}

/** The row that a `ModelSerializer` hands to `update()`, or to the method of a `SerializerMethodField`. */
function isSerializersRow({ parameter, definition: { name, parameters }, owner }: ParameterOrigin): boolean {
  const isOfMethodField =
    name.startsWith("get_") && parameters.length === 2 && owner?.ownerOf(name.slice("get_".length));
  if (!owner || parameter !== parameters[1] || !(name === "update" || isOfMethodField)) return false;
  const bases = owner.mro.flatMap(({ dottedName, facts }) => [
    dottedName,
    ...(facts.unreadBases ?? []).map((base) => base.facts.imported ?? ""),
  ]);
  return bases.some((each) => /^rest_framework\..*ModelSerializer$/.test(each));
}

/** The parameters that Django itself passes. */
export function conventionalParameter(dj: Django, unknown: Unknown, origin: ParameterOrigin): Value | undefined {
  const { parameter, definition, source, owner } = origin;
  const isMigration = source.path.includes("/migrations/") || definition.parameters[1]?.name === "schema_editor";
  if (parameter.name === "apps" && isMigration) return historicalApps(dj);
  const isAdmin = owner?.mro.some(({ name, facts }) => name === "ModelAdmin" && facts.isNative);
  const isRow = isAdmin ? parameter.name === "obj" : isSerializersRow(origin);
  const model = isRow ? subjectOf(dj, owner) : undefined;
  return model && dj.py.unknownOf(classOf(dj, model), unknown);
}
