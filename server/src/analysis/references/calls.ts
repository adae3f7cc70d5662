import { isQuerySource } from "../../django";
import { type Argument, BoundMethod, Class, isInstalledCode, MethodWrapper, UserFunction } from "../../python";
import type { Value } from "../../python";
import { calledName, type CallNode, subjectOf } from "../rules/code/code";
import { subjectsAt } from "./class-subjects";
import { type Destination, inModels, inModelsOf, NOWHERE, untraced } from "./destinations";
import type { Carrier } from "./options";
import type { PythonFile } from "./python-file";

const TAKES_LOOKUPS = /^(filter|exclude|a?(get|create|update|(get|update)_or_create))$/;
const TAKES_NAMES = /^(order_by|values|values_list|distinct|a?(earliest|latest)|only|defer|(select|prefetch)_related)$/;
const TAKES_EXPRESSIONS = /^(annotate|alias|a?aggregate)$/;
/** Other things than querysets have methods of these names. */
const COMMON_METHODS = /^a?(get|create|update|values)$/;
/** The methods that take names in one argument: by its keyword, or its position. */
const NAMING_ARGUMENTS: readonly (readonly [method: RegExp, keyword: RegExp, position?: number])[] = [
  [/^(dates|datetimes)$/, /^field_name$/, 0],
  [/^a?bulk_update$/, /^fields$/, 1],
  [/^a?bulk_create$/, /^(update|unique)_fields$/],
  [/^a?in_bulk$/, /^field_name$/],
  [/^select_for_update$/, /^of$/],
  [/^a?save$/, /^update_fields$/],
  [/^a?refresh_from_db$/, /^fields$/],
  [/^(full_clean|clean_fields|validate_(unique|constraints))$/, /^exclude$/, 0],
  [/^serializable_value$/, /^field_name$/, 0],
];
/** Functions whose first argument, or for an inline formset the second, says which model their names are of. */
const FORM_FACTORIES = /^(modelform_factory|modelformset_factory|inlineformset_factory|model_to_dict)$/;
const ROW_MAKERS = /^(a?get_(object|list)_or_404|(baker|mommy)\.(make|prepare)|mixer\.blend)$/;

/** The function that a call runs, where that is written in Python. */
export function functionOf(callee: Value | undefined): UserFunction | undefined {
  if (callee instanceof BoundMethod || callee instanceof MethodWrapper) return functionOf(callee.callable);
  if (callee instanceof Class) return functionOf(callee.lookup("__init__"));
  if (!(callee instanceof UserFunction)) return undefined;
  return functionOf(callee.attributes.peek("__wrapped__") as Value | undefined) ?? callee;
}

export const isOwnCode = ({ closure }: UserFunction): boolean => !isInstalledCode(closure.source.path);

export function isQueryMethod(call: CallNode): boolean {
  const name = subjectOf(call) ? (calledName(call) ?? "") : "";
  return TAKES_LOOKUPS.test(name) || TAKES_NAMES.test(name) || TAKES_EXPRESSIONS.test(name);
}

function isFactory(cls: Value | undefined): cls is Class {
  const bases =
    cls instanceof Class
      ? cls.mro.flatMap(({ name, facts }) => [name, ...(facts.unreadBases ?? []).map(({ text }) => text)])
      : [];
  return bases.some((name) => name.endsWith("ModelFactory"));
}

/** Where a call looks up the names of its keywords. Undefined where it is not one of Django's that does. */
export function keywordsGoTo(file: PythonFile, call: CallNode): Destination | undefined {
  const [name = "", owner, first] = [calledName(call), subjectOf(call), call.args[0]];
  const callee = file.valueOf(call.callee);
  if (callee instanceof Class && file.models.ofClass(callee).length > 0) return inModelsOf(file, call.callee, false);
  if (first && !first.name && [name, file.text(call.callee)].some((each) => ROW_MAKERS.test(each)))
    return inModelsOf(file, first.value, true);
  const factory = [callee, owner && /^(create|build)(_batch)?$/.test(name) ? file.valueOf(owner) : undefined].find(
    isFactory,
  );
  const span = factory?.facts.span;
  if (span) return factoryModels(file, factory);
  if (!owner) return undefined;
  if (TAKES_EXPRESSIONS.test(name) || name === "values") return NOWHERE;
  return TAKES_LOOKUPS.test(name) ? methodOf(file, call) : undefined;
}

function factoryModels({ models }: PythonFile, factory: Class): Destination {
  const meta = factory.lookup("Meta");
  const model = meta instanceof Class ? (meta.lookup("model") ?? null) : null;
  const named = typeof model === "string" ? models.django.schema.get(model.toLowerCase()) : undefined;
  return inModels("query", named ? [named] : models.ofValue(model));
}

/** Undefined for a method of something that is surely no queryset. */
function methodOf(file: PythonFile, call: CallNode): Destination | undefined {
  const [name = "", owner] = [calledName(call), subjectOf(call)];
  if (!owner) return undefined;
  const { values } = file.valuesOf(owner);
  const isCommon = COMMON_METHODS.test(name) && !/\.objects\b/.test(file.text(owner));
  const isQuery = (value: Value): boolean => isQuerySource(file.models.django, value);
  const isOther = values.length > 0 && !values.some(isQuery) && !/^super\(/.test(file.text(owner));
  return isOther && isCommon ? undefined : inModelsOf(file, owner, !isCommon);
}

/** Where one of Django's functions or methods looks up the names in an argument. Undefined for any other call. */
export function argumentGoesTo(
  file: PythonFile,
  call: CallNode,
  argument: Argument,
  carrier: Carrier,
): Destination | undefined {
  const [name = "", owner, keyword = ""] = [calledName(call), subjectOf(call), argument.name?.text];
  const position = argument.name ? undefined : call.args.indexOf(argument);
  const [first, second] = call.args.map(({ value }) => value);
  if (carrier === "key" && (argument.spread === "**" || /^(create_|through_)?defaults$/.test(keyword)))
    return keyword.startsWith("through") ? untraced("it is for the through model") : keywordsGoTo(file, call);
  if (carrier === "expression") return isQueryMethod(call) ? methodOf(file, call) : keywordsGoTo(file, call);
  const made = name.startsWith("inline") ? second : first;
  if (made && FORM_FACTORIES.test(name) && position !== 0 && carrier !== "value") {
    const found = inModelsOf(file, made, false);
    return found.on === "models" ? { ...found, kind: "form" } : found;
  }
  if (carrier === "name") {
    if (first && position === 1 && /^(get|set|has|del)attr$/.test(name))
      return { on: "attributes", file, owner: first };
    if (owner?.kind === "attribute" && owner.name.text === "_meta" && name === "get_field")
      return inModelsOf(file, owner.owner, true);
    if (name === "display")
      return keyword === "ordering" ? inModels("option", subjectsAt(file, call.start), true) : NOWHERE;
    if (owner && !keyword && TAKES_NAMES.test(name)) return methodOf(file, call);
    const naming = NAMING_ARGUMENTS.find(([method]) => method.test(name));
    if (owner && naming && (keyword ? naming[1].test(keyword) : position === naming[2]))
      return inModelsOf(file, owner, true);
  }
  // The value of a lookup is data, though it may read like a name.
  const found = keyword ? keywordsGoTo(file, call) : undefined;
  return found && (found.on !== "models" || found.models.length > 0 || found.isPath) ? NOWHERE : undefined;
}
