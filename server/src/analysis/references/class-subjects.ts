import { modelOf, subjectOf } from "../../django";
import type { Model } from "../../orm/schema/model";
import { Class, Dict, namesBoundBy, Sequence, type Expression, type StatementOf, type Value } from "../../python";
import { calledName } from "../rules/code/code";
import { type Meaning, UNRELATED } from "./meaning";
import { assignmentIn, type Models } from "./models";
import type { PythonFile } from "./python-file";

/** With one of these, a declared field of a serializer, a filter set or a table has a name of its own. */
const OWN_SOURCE = /^(source|field_name|method|accessor|attribute)$/;

function modelsIn(file: PythonFile, node: Expression | undefined): Model[] {
  const value = node && file.valueOf(node);
  const values = value instanceof Sequence ? value.items : [value ?? null];
  return values.flatMap((each) => file.models.ofValue(each));
}

/** The models that `@admin.register(…)` and `site.register(…)` give an admin class. */
function registeredModels(file: PythonFile, statement: StatementOf<"class">): Model[] {
  const isRegister = (node: Expression): boolean => calledName(node) === "register";
  const decorating = statement.decorators.flatMap((node) =>
    node.kind === "call" && isRegister(node) ? node.args : [],
  );
  const calling = file.source.body.flatMap((each) => {
    const args =
      each.kind === "expression" && each.value.kind === "call" && isRegister(each.value) ? each.value.args : [];
    return args[1] && file.text(args[1].value) === statement.name.text ? args.slice(0, 1) : [];
  });
  return [...decorating, ...calling].flatMap(({ value }) => modelsIn(file, value));
}

/** The models that the class around an offset is about: a model itself, or its admin, view, form or serializer. */
export function subjectsAt(file: PythonFile, offset: number): Model[] {
  const [inner, outer] = file.classesAt(offset);
  const statement = inner?.name.text === "Meta" ? outer : inner;
  if (!statement) return [];
  const cls = file.classOf(statement);
  const own = cls ? file.models.ofClass(cls) : [];
  if (own.length > 0) return own;
  const meta = statement.body.find((each) => each.kind === "class" && each.name.text === "Meta");
  const stated = [meta?.kind === "class" ? meta.body : [], statement.body].map(
    (body) => assignmentIn(body, "model")?.[1],
  );
  const named = [...registeredModels(file, statement), ...stated.flatMap((node) => modelsIn(file, node))];
  if (named.length > 0) return named;
  const { django } = file.models;
  const inherited = django.py.isolated(() => django.py.attempt(() => subjectOf(django, cls)));
  return inherited ? [inherited] : [];
}

function lists(value: Value | undefined, name: string): boolean {
  return (value instanceof Sequence && value.items.includes(name)) || (value instanceof Dict && value.has(name));
}

export function hasOwnSource(declared: Expression | undefined): boolean {
  if (declared?.kind !== "call") return false;
  const isComputed = /MethodField$/.test(calledName(declared) ?? "");
  return isComputed || declared.args.some(({ name }) => OWN_SOURCE.test(name?.text ?? ""));
}

/** The fields that the class around an offset declares under names of its own, which its `Meta` then means. */
export function ownFieldsAt(file: PythonFile, offset: number): string[] {
  const [inner, outer] = file.classesAt(offset);
  const statement = inner?.name.text === "Meta" ? outer : inner;
  const bases = (statement && file.classOf(statement)?.mro) ?? [];
  return [statement, ...bases.map((base) => file.models.statementOf(base))]
    .flatMap((each) => each?.body ?? [])
    .flatMap((each) => (each.kind === "assign" && hasOwnSource(each.value) ? namesBoundBy(each) : []));
}

/**
 * What a name is to a class with a `Meta.model`, such as a form, a serializer or a factory. Undefined for any other class.
 * Such a class binds its own field to the model's by their common name, so the two change together.
 */
export function boundField(models: Models, cls: Class | undefined, name: string): Meaning | undefined {
  const { django } = models;
  const meta = cls?.lookup("Meta");
  if (!cls || !(meta instanceof Class)) return undefined;
  const option = (key: string): Value | undefined =>
    django.py.isolated(() => django.py.attempt(() => meta.lookup(key)));
  const stated = option("model") ?? null;
  const model = typeof stated === "string" ? django.schema.get(stated.toLowerCase()) : modelOf(django, stated);
  if (!model) return undefined;
  if (hasOwnSource(models.assignment(cls.mro, name)?.value)) return UNRELATED;
  const fields = option("fields");
  const isAll = (fields === undefined || fields === "__all__") && !lists(option("exclude"), name);
  const guess = isAll || lists(fields, name) ? undefined : `the \`Meta\` of ${cls.name} may not list it`;
  return { kind: "form", fields: [model.field(name)], guess, among: model.field(name) ? undefined : [] };
}
