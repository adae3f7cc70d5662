import {
  type Binding,
  isInstalledCode,
  isPlainFunction,
  isPlainValue,
  Redefinition,
  type Splice,
  TYPE,
} from "../../python";
import type { Django } from "../context";
import { modelMetaclass } from "../models/base";
import { FieldEdits, isPlainField } from "../models/field-edits";
import { registryOf } from "../models/registry";
import { sideEffectsOf } from "./side-effects";

/** The names that the metaclasses of the admin and of REST framework leave alone. Another may do anything with a class's body. */
const LEFT_ALONE = new Map([
  ["django.forms.widgets.MediaDefiningClass", /^(?!media$)/],
  ["rest_framework.serializers.SerializerMetaclass", /^Meta$/],
]);

function patchNames(redefinition: Redefinition, removed: readonly Binding[], added: readonly Binding[]): boolean {
  const { namespace } = redefinition;
  if ([...removed, ...added].some(({ name }) => redefinition.wasRead(name))) return false;
  for (const { name } of removed) namespace.delete(name);
  if (added.some(({ name }) => namespace.mentions(name))) return false;
  for (const { name, value } of added) namespace.setCertain(name, value);
  return true;
}

function patch(dj: Django, redefinition: Redefinition, splice: Splice): boolean {
  const { cls } = redefinition;
  const metaclass = cls?.metaclass ?? TYPE;
  const isModel = metaclass === modelMetaclass(dj);
  const leftAlone = metaclass === TYPE || isModel ? /^/ : LEFT_ALONE.get(metaclass.dottedName);
  if (!leftAlone) return false;
  const bindings = redefinition.run();
  if (!bindings) return false;
  const isField = ({ value, statement }: Binding): boolean =>
    statement.kind === "assign" && statement.value?.kind === "call" && isPlainField(dj, value);
  const { removed, added } = bindings;
  // Outside a site, a value that functions change is doubted as its module runs.
  const isPlain = (each: Binding): boolean =>
    leftAlone.test(each.name) &&
    (isPlainFunction(each) || (dj.isSite && !isModel && isPlainValue(each) && !isField(each)));
  if (![...removed, ...added].every((each) => isField(each) || isPlain(each))) return false;
  const isPatched = dj.py.nameLog.during(false, () =>
    patchNames(redefinition, removed.filter(isPlain), added.filter(isPlain)),
  );
  if (!isPatched || ![...removed, ...added].some(isField)) return isPatched;
  const edits = FieldEdits.of(dj, redefinition.family);
  return (
    edits !== undefined &&
    removed.filter(isField).every(({ name }) => edits.remove(name)) &&
    added.filter(isField).every((binding) => edits.add(binding, splice.owner?.body ?? []))
  );
}

/**
 * Brings a loaded project up to an edit of its functions, methods or plain fields, and a site also to one of other values, where nothing
 * that lasts has read them. False for any other edit: the project is then half changed, and must be read again.
 */
export function patchProject(dj: Django, path: string, splice: Splice): boolean {
  const { py } = dj;
  const source = isInstalledCode(path) ? undefined : py.sources.parse(path);
  const redefinition = source && Redefinition.of(py, source, splice);
  let isPatched = false;
  if (!redefinition) return false;
  sideEffectsOf(dj).starting(() => {
    try {
      isPatched = patch(dj, redefinition, splice);
      if (isPatched) registryOf(dj).link();
    } catch (error) {
      py.reasonFor(error);
      isPatched = false;
    }
  });
  return isPatched;
}
