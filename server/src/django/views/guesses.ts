import type { Model } from "../../orm/schema/model";
import { Class, classesNaming, lineageOf, partsOf, type Unknown } from "../../python";
import type { Django } from "../context";
import { classOf, modelOf } from "../models/registry";
import { type Accessor, catalogueOf } from "./catalogue";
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
const POINTS = { name: 8, subject: 7, relation: 6, partOfName: 4, scopeName: 3, use: 1, nearby: 1 };

function wordsOf(name: string): string[] {
  return name
    .replace(/(?<=[a-z])(?=[A-Z])/g, "_")
    .toLowerCase()
    .split("_")
    .filter(Boolean);
}

function singular(word: string): string {
  return word.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, "");
}

/** The names that an unknown goes by: its variable's, and `b` for `a.b`, `a.b()`, `a.b[0]`, `a["b"]` or `a.get("b")`. */
function namesOf({ text, facts: { from } }: Unknown): string[] {
  const key =
    from?.attribute ?? from?.index ?? (from?.owner.facts.from?.attribute === "get" ? from.call?.args[0] : undefined);
  return [
    ...(/^\w+$/.test(text) ? [text] : []),
    ...(typeof key === "string" ? [key] : from ? namesOf(from.owner) : []),
  ];
}

function namePoints(names: readonly string[], model: Model): number {
  return Math.max(0, ...names.map((name) => likeness(name, model)));
}

function likeness(name: string, model: Model): number {
  const words = wordsOf(name)
    .filter((word) => !FILLERS.has(word))
    .map(singular);
  const [given, own] = [words.join("_"), wordsOf(model.name).map(singular).join("_")];
  if (given === "") return 0;
  if (words.join("") === own.replaceAll("_", "")) return POINTS.name;
  return given.endsWith(`_${own}`) || own.endsWith(`_${given}`) ? POINTS.partOfName : 0;
}

/** The one candidate with the most points. Among a model and its heirs, the model itself stands for all. */
function best<T>(
  candidates: readonly T[],
  modelOfCandidate: (each: T) => Model,
  points: (each: T) => number,
  least: number,
): T | undefined {
  const scored = candidates.map((each) => ({ each, model: modelOfCandidate(each), points: points(each) }));
  const most = scored.reduce((top, { points: own }) => Math.max(top, own), least);
  const tied = scored.filter(({ points: own }) => own === most);
  const roots = tied.filter(({ model }) => !tied.some((other) => model.ancestors.includes(other.model)));
  return roots.length === 1 ? roots[0]?.each : undefined;
}

/** Tells models from the names that one function uses, and from what it does with them. */
export class Guesser {
  constructor(
    private readonly dj: Django,
    private readonly usage: Usage,
  ) {}

  /** The model of `owner` in `owner.accessor`. Unless `needsName`, being the only one with the relation is enough. */
  ownerOf(owner: Unknown, accessor: string, needsName: boolean): Model | undefined {
    const { dj, usage } = this;
    const all = catalogueOf(dj).toMany.get(accessor) ?? [];
    const { ownPaths } = usage;
    const fitting = all.filter(({ target }) => ownPaths.every((path) => fits(target, path)));
    const [names, attributes] = [namesOf(owner), usage.attributesOf(owner.text)];
    const keyed = new Set(names.flatMap((name) => catalogueOf(dj).toOne.get(name) ?? []).map(({ target }) => target));
    const subjects = names.some((name) => GENERAL_NAMES.test(name)) ? this.subjects() : [];
    const user = names.some((name) => /(^|_)user$/.test(name)) ? userClass(dj) : undefined;
    const named = ({ owner: model }: Accessor): number =>
      Math.max(
        user === classOf(dj, model) ? POINTS.name : namePoints(names, model),
        subjects.includes(model) ? POINTS.subject : 0,
        keyed.has(model) ? POINTS.relation : 0,
      );
    const points = (each: Accessor): number =>
      named(each) +
      attributes.filter((attribute) => classOf(dj, each.owner).ownerOf(attribute)).length * POINTS.use * 2 +
      this.nearness(each.owner);
    // A misspelt lookup fits no model, and is then best reported against the one that is named.
    const candidates = fitting.length > 0 ? fitting : all.filter((each) => named(each) > 0);
    return best(needsName ? candidates.filter((each) => named(each) > 0) : candidates, (each) => each.owner, points, 0)
      ?.owner;
  }

  /** The model of a queryset, a manager or a model's class. */
  modelOf(source: Unknown): Model | undefined {
    const { dj, usage } = this;
    const { ownPaths, allPaths, scope, frame } = usage;
    const telling = allPaths.filter((path) => !/^(pk|id)(__|$)/.test(path));
    const [names, subjects] = [namesOf(source), [...this.subjects(), ...this.subjectsAtOrigin(source)]];
    const scopeNames = [scope?.kind === "function" ? scope.definition.name : "", frame.enclosingClass?.name ?? ""];
    const scopeWords = scopeNames.map((each) => `_${wordsOf(each).map(singular).join("_")}_`).join();
    const named = (model: Model): number =>
      Math.max(namePoints(names, model), subjects.includes(model) ? POINTS.subject : 0) +
      (scopeWords.includes(`_${wordsOf(model.name).map(singular).join("_")}_`) ? POINTS.scopeName : 0);
    const used = (model: Model): number => telling.filter((path) => fits(model, path)).length;
    const candidates = catalogueOf(dj).models.filter(
      (model) => ownPaths.every((path) => fits(model, path)) && named(model) + used(model) > 0,
    );
    return best(
      candidates,
      (model) => model,
      (model) => named(model) + used(model) * POINTS.use * 2 + this.nearness(model),
      1,
    );
  }

  /** The model that the enclosing class is about, and those that the function's decorators name. */
  private subjects(): Model[] {
    const { scope, frame } = this.usage;
    const decorating = scope?.kind === "function" ? scope.decorators.flatMap(partsOf) : [];
    const named = decorating.map((part) => (part.kind === "name" ? frame.lookup(part.name) : undefined));
    const models = named.map((value) => (value instanceof Class ? modelOf(this.dj, value) : undefined));
    return [subjectOf(this.dj, frame.enclosingClass), ...models].filter((model) => model !== undefined);
  }

  /** For a parameter: the models of the class that its function is in, and of those that are given the function. */
  private subjectsAtOrigin(unknown: Unknown): Model[] {
    const { dj } = this;
    const origin = lineageOf(unknown)[0]?.facts.parameter;
    const users = origin && !origin.owner && !dj.py.survey?.isWitness ? classesNaming(dj.py, origin) : [];
    return [origin?.owner, ...users].flatMap((cls) => subjectOf(dj, cls) ?? []).slice(0, 1);
  }

  private nearness(model: Model): number {
    const { module } = this.usage.frame;
    const home = classOf(this.dj, model).facts.module?.replace(/\.models(\..*)?$/, "");
    return module.attributes.has(model.name) || module.name.startsWith(`${home ?? ""}.`) ? POINTS.nearby : 0;
  }
}
