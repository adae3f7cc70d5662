import { BUILT_IN_FOLDER, classOf } from "../../django";
import type { Dialect } from "../../orm/dialects/dialect";
import { DIALECTS } from "../../orm/dialects/dialects";
import { statementsAt } from "../../python";
import { ABOUT_STEPS, ABOUT_VALUES, type AssumptionTag } from "../../values/assumption-parts";
import type { Assumption } from "../../values/assumptions";
import type { OpenFile } from "../workspace/open-project";
import type { CheckedQuery } from "./rule";

/** What a query takes for granted, other than the way that a condition goes. */
export function guessesOf({ located }: CheckedQuery): Assumption[] {
  return located.assumptions.filter(({ branch }) => !branch);
}

export function mayHaveOtherNames(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => !ABOUT_VALUES.has(tag));
}

export function mayHaveOtherSteps(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => ABOUT_STEPS.has(tag));
}

const ABOUT_MODELS: ReadonlySet<AssumptionTag> = new Set<AssumptionTag>([
  "chosenModel",
  "instanceByEvidence",
  "modelByNames",
  "noUnreadFields",
  "unreadBaseHasNoManager",
]);

export function mayBeOtherModel(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => ABOUT_MODELS.has(tag));
}

/** Whether the model or one of the steps is only taken to be what it seems. */
export function mayBeOtherQuery(checked: CheckedQuery): boolean {
  return mayHaveOtherSteps(checked) || mayBeOtherModel(checked);
}

/** Whether `self` in a manager's method may be a related manager, which adds a condition of its own. */
export function mayBeRelatedManager(checked: CheckedQuery): boolean {
  return guessesOf(checked).some(({ tag }) => tag === "ownManager");
}

/** Whether one of its models has a base that we supply for a package which isn't installed. */
export function usesSuppliedBase({ file, located }: CheckedQuery): boolean {
  const isSupplied = (path = ""): boolean =>
    path.startsWith(BUILT_IN_FOLDER) && !path.startsWith(`${BUILT_IN_FOLDER}django.`);
  return located.operations
    .flatMap(({ query, completes }) => [query?.model ?? [], completes?.operation.query?.model ?? []].flat())
    .some((model) => classOf(file.project.django, model).mro.some(({ facts }) => isSupplied(facts.span?.file)));
}

/** The traits of a database of the project. Undefined where another only stands in for it. */
export function certainDialect({ project: { django } }: OpenFile, database = "default"): Dialect | undefined {
  const isGuess = django.settings.database(database).doubt !== undefined && !django.vendorOverride;
  return isGuess ? undefined : DIALECTS[django.vendor(database)];
}

/** False where Django's default zone only stands in for one that could not be read, and the user has named none. */
export function isZoneCertain({ project: { django } }: OpenFile): boolean {
  return django.clock.zone !== undefined || django.settings.isZoneKnown;
}

/** Whether a function in a class is taken for a method, though its first parameter says that a decorator unbinds it. */
export function mayBeNoMethod({ file, located }: CheckedQuery): boolean {
  const around = statementsAt(file.locator.source.body, located.span.start);
  return around.some((each, index) => {
    if (each.kind !== "function" || around[index - 1]?.kind !== "class") return false;
    const [first] = each.definition.parameters;
    const isStatic = each.decorators.some((node) => node.kind === "name" && node.name === "staticmethod");
    return first !== undefined && !isStatic && !/^_*(self|cls|klass|args)$/.test(first.name);
  });
}
