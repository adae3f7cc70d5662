import type { Model } from "../../orm/schema/model";
import { Class, classesNaming, lineageOf, partsOf, typeOf, type Unknown } from "../../python";
import type { Django } from "../context";
import { classOf, modelOf } from "../models/registry";
import { modelIndexOf } from "./model-index";
import { subjectOf, userClass } from "./subjects";
import { fits, type Usage } from "./usage";

/** What code that is about one model calls an instance of it. */
const GENERAL_NAMES = /^(obj|object|instance|root|item|get_object|_object)$/;
const FILLERS = new Set([
  "get",
  "qs",
  "queryset",
  "set",
  "list",
  "obj",
  "object",
  "instance",
  "all",
  "model",
  "cls",
  "class",
]);

/** Points for each kind of evidence. A guess needs more than its rivals have. */
const POINTS = { name: 8, subject: 7, relation: 6, partOfName: 4, scopeName: 3, use: 2, nearby: 1 };

function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, "_")
    .toLowerCase()
    .split("_")
    .filter(Boolean);
}

function singular(word: string): string {
  return word
    .replace(/ies$/, "y")
    .replace(/lves$/, "lf")
    .replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, "");
}

/** The names that an unknown goes by: its variable's, and `b` for `a.b`, `a.b()`, `a.b[0]`, `a["b"]` or `a.get("b")`. */
function namesOf({ text, alias = text, facts: { from } }: Unknown): string[] {
  const key =
    from?.attribute ?? from?.index ?? (from?.owner.facts.from?.attribute === "get" ? from.call?.args[0] : undefined);
  return [
    ...(/^\w+$/.test(alias) ? [alias] : []),
    ...(typeof key === "string" ? [key] : from ? namesOf(from.owner) : []),
  ];
}

const stems = new WeakMap<Model, string>();

/** `OrderLines` gives `order_line`. */
function stemOf(model: Model): string {
  const stem = stems.get(model) ?? wordsOf(model.name).map(singular).join("_");
  stems.set(model, stem);
  return stem;
}

/** Scores models by how like these names theirs is. */
function nameScorer(names: readonly string[]): (model: Model) => number {
  const all = names.map((name) =>
    wordsOf(name)
      .filter((word) => !FILLERS.has(word))
      .map(singular),
  );
  return (model) => Math.max(0, ...all.map((words) => likeness(words, model)));
}

function likeness(words: readonly string[], model: Model): number {
  const [given, own] = [words.join("_"), stemOf(model)];
  if (given === "") return 0;
  if (words.join("") === own.replaceAll("_", "")) return POINTS.name;
  const initials = own.replace(/(?<=[a-z])[a-z]+|_/g, "");
  return (given === initials && given.length > 1) || given.endsWith(`_${own}`) || own.endsWith(`_${given}`)
    ? POINTS.partOfName
    : 0;
}

/** The one candidate with the most points. Among a model and its subclasses, the model itself stands for all. */
function best(candidates: readonly Model[], points: (model: Model) => number): Model | undefined {
  const scores = candidates.map(points);
  const most = scores.reduce((top, each) => Math.max(top, each), 0);
  const tied = candidates.filter((_, at) => scores[at] === most);
  const roots = tied.filter((model) => !model.ancestors.some((ancestor) => tied.includes(ancestor)));
  return roots.length === 1 ? roots[0] : undefined;
}

/** Tells models from the names that one function uses, and from what it does with them. */
export class ModelGuesser {
  constructor(
    private readonly dj: Django,
    private readonly usage: Usage,
  ) {}

  /** The model of `owner` in `owner.accessor`. Unless `needsName`, being the only one with the relation is enough. */
  ownerOf(owner: Unknown, accessor: string, needsName: boolean): Model | undefined {
    const all = modelIndexOf(this.dj).toMany.get(accessor) ?? [];
    const { ownPaths } = this.usage;
    const fitting = all.filter(({ target }) => ownPaths.every((path) => fits(target, path)));
    // A misspelt lookup fits no model, and is then best reported against the one that is named.
    return this.choose(
      owner,
      (fitting.length > 0 ? fitting : all).map((each) => each.owner),
      needsName || fitting.length === 0,
    );
  }

  /** The model of `owner` in `owner.attribute`, by its name, where that is a method, a property or a foreign key. */
  namedOwnerOf(owner: Unknown, attribute: string): Model | undefined {
    const has = (model: Model): boolean => classOf(this.dj, model).overrides(attribute);
    return this.choose(owner, modelIndexOf(this.dj).models.filter(has), true);
  }

  /** The model of a queryset, a manager or a model's class. */
  modelOf(source: Unknown): Model | undefined {
    const { dj, usage } = this;
    const { ownPaths, allPaths, scope, frame } = usage;
    const telling = allPaths.filter((path) => !/^(pk|id)(__|$)/.test(path));
    const [names, subjects] = [namesOf(source), [...this.subjects(), ...this.subjectsAtOrigin(source)]];
    const namePoints = nameScorer(names);
    const scopeNames = [scope?.kind === "function" ? scope.definition.name : "", frame.enclosingClass?.name ?? ""];
    const scopeWords = scopeNames.map((each) => `_${wordsOf(each).map(singular).join("_")}_`).join();
    const named = (model: Model): number =>
      Math.max(namePoints(model), subjects.includes(model) ? POINTS.subject : 0) +
      (scopeWords.includes(`_${stemOf(model)}_`) ? POINTS.scopeName : 0);
    const used = (model: Model): number => telling.filter((path) => fits(model, path)).length;
    const candidates = modelIndexOf(dj).models.filter(
      (model) => ownPaths.every((path) => fits(model, path)) && named(model) + used(model) > 0,
    );
    return best(candidates, (model) => named(model) + used(model) * POINTS.use + this.nearness(model));
  }

  private choose(instance: Unknown, models: readonly Model[], needsName: boolean): Model | undefined {
    const { dj } = this;
    const [names, attributes] = [namesOf(instance), this.usage.attributesOf(instance.alias ?? instance.text)];
    const namePoints = nameScorer(names);
    const keyed = new Set(names.flatMap((name) => modelIndexOf(dj).toOne.get(name) ?? []).map(({ target }) => target));
    const subjects = names.some((name) => GENERAL_NAMES.test(name)) ? this.subjects() : [];
    const user = names.some((name) => /(^|_)user$/.test(name)) ? userClass(dj) : undefined;
    const named = (model: Model): number =>
      Math.max(
        user === classOf(dj, model) ? POINTS.name : namePoints(model),
        subjects.includes(model) ? POINTS.subject : 0,
        keyed.has(model) ? POINTS.relation : 0,
      );
    const used = (model: Model): number =>
      attributes.filter((attribute) => classOf(dj, model).ownerOf(attribute)).length;
    const candidates = needsName ? models.filter((model) => named(model) > 0) : models;
    return best(candidates, (model) => named(model) + used(model) * POINTS.use + this.nearness(model));
  }

  /** The model that the enclosing class is about, and those that the function's decorators name. */
  private subjects(): Model[] {
    const { scope, frame } = this.usage;
    const receiver = (frame.enclosingClass && frame.self) ?? null;
    const decorating = scope?.kind === "function" ? scope.decorators.flatMap(partsOf) : [];
    const named = decorating.map((part) => (part.kind === "name" ? frame.lookup(part.name) : undefined));
    const models = named.map((value) => (value instanceof Class ? modelOf(this.dj, value) : undefined));
    return [
      subjectOf(this.dj, receiver instanceof Class ? receiver : typeOf(receiver)) ??
        subjectOf(this.dj, frame.enclosingClass),
      ...models,
    ].filter((model) => model !== undefined);
  }

  /** For a parameter: the models of the class that its function is in, and of those that are given the function. */
  private subjectsAtOrigin(unknown: Unknown): Model[] {
    const { dj } = this;
    const origin = lineageOf(unknown)[0]?.facts.parameter;
    const own = subjectOf(dj, origin?.owner);
    if (own) return [own];
    const users = origin && !dj.py.survey?.isLocal ? classesNaming(dj.py, origin) : [];
    const models = users.flatMap((cls) => subjectOf(dj, cls) ?? []);
    return [models.find((model) => this.usage.ownPaths.every((path) => fits(model, path)))].filter(
      (model) => model !== undefined,
    );
  }

  private nearness(model: Model): number {
    const { module } = this.usage.frame;
    const home = classOf(this.dj, model).facts.module?.replace(/\.models(\..*)?$/, "");
    return module.attributes.has(model.name) || module.name.startsWith(`${home ?? ""}.`) ? POINTS.nearby : 0;
  }
}
