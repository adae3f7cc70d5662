import { classOf } from "../../django";
import type { Model } from "../../orm/schema/model";
import {
  Class,
  Dict,
  type Expression,
  expressionsOf,
  List,
  type Statement,
  statementsIn,
  type Value,
} from "../../python";
import { calledName } from "../rules/code/code";
import { subjectsAt } from "./class-subjects";
import { assignmentIn, type Models } from "./models";
import { allKnown, instanceOf, isUntyped, type Known, type PythonFile } from "./python-file";

const isText = (node: Expression | undefined, text: string): boolean =>
  node?.kind === "constant" && node.value === text;

/** The expressions that some code puts into a dict under a key. */
function entriesFor(file: PythonFile, scope: Statement, key: string): Expression[] {
  const assigned = [...statementsIn([scope])].flatMap((each) =>
    each.kind === "assign" && each.targets.some((target) => target.kind === "subscript" && isText(target.index, key))
      ? expressionsOf(each).slice(0, 1)
      : [],
  );
  const written = file.nodesIn(scope).flatMap((node) => {
    if (node.kind === "dict") return node.entries.filter((entry) => isText(entry.key, key)).map(({ value }) => value);
    const isMaker = node.kind === "call" && /^(dict|update|get_context_data)$/.test(calledName(node) ?? "");
    return isMaker ? node.args.filter(({ name }) => name?.text === key).map(({ value }) => value) : [];
  });
  return [...assigned, ...written];
}

/** What Django's generic views call the object or the list that they show. */
export function genericContext(
  models: Models,
  model: Model,
  variable: string,
  isList: boolean,
  alias?: Value,
): Value[] {
  const instance = instanceOf(models, classOf(models.django, model));
  const names = isList
    ? ["object_list", "page_obj", alias ?? `${model.modelName}_list`]
    : ["object", alias ?? model.modelName];
  return names.includes(variable) ? [isList ? new List([instance]) : instance] : [];
}

function viewContext(file: PythonFile, offset: number, variable: string): Value[] {
  const [view] = file.classesAt(offset);
  const cls = view && file.classOf(view);
  if (!cls) return [];
  const bases = cls.mro
    .flatMap(({ name, facts }) => [name, ...(facts.unreadBases ?? []).map(({ text }) => text)])
    .join();
  if (!/(List|Detail|Update|Delete|Create|Archive\w*|Form)View\b/.test(bases)) return [];
  const stated = (name: string): Value | undefined => {
    const node = assignmentIn(view.body, name)?.[1];
    return node && file.valueOf(node);
  };
  const form = stated("form_class");
  if (variable === "form" && form instanceof Class) return [instanceOf(file.models, form)];
  const isList = /(List|Archive\w*)View\b/.test(bases);
  const alias = stated("context_object_name");
  return subjectsAt(file, offset).flatMap((model) => genericContext(file.models, model, variable, isList, alias));
}

/** What the code around a template's name gives a variable of that template. */
export function contextAt(file: PythonFile, offset: number, variable: string): Known {
  const around = file.statementsAt(offset);
  const scope = around.find(({ kind }) => kind === "function") ?? around.findLast(({ kind }) => kind === "class");
  const call = file.nodesAt(offset).findLast((node) => node.kind === "call");
  const given = (call?.args ?? []).flatMap(({ value }) => {
    const context = file.valueOf(value);
    const entry = context instanceof Dict ? context.get(variable) : undefined;
    return entry === undefined || entry === null || isUntyped(entry) ? [] : [entry];
  });
  const written = scope ? entriesFor(file, scope, variable).map((node) => file.valuesOf(node)) : [];
  if (written.length > 0) return allKnown(written);
  return { values: given.length > 0 ? given : viewContext(file, offset, variable) };
}
