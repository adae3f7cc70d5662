import { type Django, isQuerySource, ormRole, type OrmRole, pendingOperation } from "../../django";
import type { Operation } from "../../orm/operation";
import {
  BoundMethod,
  type Expression,
  isInstalledCode,
  lineageOf,
  type Observation,
  operandsOf,
  type Survey,
  type SurveyOptions,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { isQueryName, linksOf } from "./chains";

/** The fetch of a lazy queryset, as it stood when the queryset was seen, or what keeps it from being fetched. */
export type Fetch = Operation | Raised | Undecidable | undefined;

export function fetchOf(django: Django, value: Value): Fetch {
  try {
    return pendingOperation(django, value);
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return error;
    throw error;
  }
}

/** A link at which a chain is a query, fails to be one, or may be one. */
export type Reading = {
  readonly node: Expression;
  readonly seen: Observation<Fetch>;
  readonly options?: SurveyOptions;
} & (
  | { readonly kind: "query"; readonly fetch?: Operation }
  | { readonly kind: "raised"; readonly error: Raised }
  | { readonly kind: "unknown"; readonly reason: string }
);

function sendsItself(node: Expression, { effects }: Observation<Fetch>, survey: Survey<Fetch>): boolean {
  if (effects.length === 0) return false;
  const inherited = new Set(operandsOf(node).flatMap((operand) => survey.at(operand)?.effects ?? []));
  return effects.some((effect) => !inherited.has(effect));
}

function whyNoModel(result: Unknown): string {
  const source = lineageOf(result).find(({ facts }) => isQueryName(facts.from?.attribute ?? ""))?.facts.from?.owner;
  if (!source || source.facts.failed) return result.reason;
  return source.facts.parameter
    ? `${source.reason} whose model is not known`
    : `the model of \`${source.text}\` is not known, since ${source.reason}`;
}

/** What the links so far say about the next one. */
interface Progress {
  /** One of them was a model, an instance, a manager or a queryset. */
  touchesOrm: boolean;
  /** Since the last query, one had a name such as `filter`. */
  isNamedLikeQuery: boolean;
  /** How many links ago there was a manager or a queryset. */
  sinceQuerySet: number;
}

function readLink(
  node: Expression,
  survey: Survey<Fetch>,
  progress: Progress,
  role: OrmRole | undefined,
): Reading | undefined {
  const seen = survey.at(node);
  if (!seen) return undefined;
  const { value, raised, note: fetch } = seen;
  const unknown = (cause: string): Reading => {
    const reason = /^`\w+` is a parameter$/.test(cause)
      ? `its model or one of its steps is not known, since ${cause}`
      : cause;
    return { kind: "unknown", node, seen, reason };
  };
  if (seen.fault !== undefined) return unknown(seen.fault);
  if (raised) {
    if (progress.touchesOrm || seen.effects.length > 0) return { kind: "raised", node, seen, error: raised };
    return progress.isNamedLikeQuery ? unknown(`computing it raises ${raised.type}: ${raised.message}`) : undefined;
  }
  if (fetch instanceof Raised) return { kind: "raised", node, seen, error: fetch };
  if (fetch) return fetch instanceof Undecidable ? unknown(fetch.message) : { kind: "query", node, seen, fetch };
  const isQuerySetStep = progress.sinceQuerySet === (node.kind === "call" ? 2 : node.kind === "subscript" ? 1 : 0);
  if (value instanceof Unknown && value.facts.failed && isQuerySetStep) return unknown(value.reason);
  if (sendsItself(node, seen, survey)) return { kind: "query", node, seen };
  if (value instanceof Unknown) {
    if (isQuerySetStep) return unknown(value.reason);
    const isTemplateFilter = value.facts.imported?.startsWith("django.template.");
    return progress.isNamedLikeQuery && node.kind === "call" && !isTemplateFilter
      ? unknown(whyNoModel(value))
      : undefined;
  }
  // Such as `in_bulk([])`, which Django answers without SQL.
  return isQuerySetStep && role !== "manager" ? { kind: "query", node, seen } : undefined;
}

/** What the links of a chain say about it, from the first on. The last reading stands for the whole chain. */
export function readingsOf(django: Django, survey: Survey<Fetch>, chain: Expression): Reading[] {
  const progress: Progress = { touchesOrm: false, isNamedLikeQuery: false, sinceQuerySet: Infinity };
  const roleAt = (node: Expression): OrmRole | undefined => {
    const { value = null, note: fetch } = survey.at(node) ?? {};
    return fetch ? "queryset" : ormRole(django, value);
  };
  const readings: Reading[] = [];
  for (const node of linksOf(chain)) {
    const role = roleAt(node);
    progress.sinceQuerySet++;
    if (survey.at(node)?.raised)
      progress.touchesOrm ||= operandsOf(node).some((operand) => roleAt(operand) !== undefined);
    progress.isNamedLikeQuery ||=
      node.kind === "attribute" &&
      (isQueryName(node.name.text) || (node.name.text === "all" && node.owner.kind === "attribute"));
    const reading = readLink(node, survey, progress, role);
    // An untyped name shows what it is taken for only in the method that is read from it.
    const method = survey.at(node)?.value;
    const isInferred =
      node.kind === "attribute" &&
      survey.at(node.owner)?.value instanceof Unknown &&
      method instanceof BoundMethod &&
      isQuerySource(django, method.self);
    if (isInferred) progress.sinceQuerySet = 1;
    progress.touchesOrm ||= role !== undefined || isInferred;
    if (role === "manager" || role === "queryset") progress.sinceQuerySet = 0;
    if (reading?.kind === "query") progress.isNamedLikeQuery = false;
    if (reading) readings.push(Object.assign(reading, { options: survey.options }));
  }
  return readings;
}

/** Released code seldom trips over its own objects: more likely, one of ours lacks something that the real one has. */
export function failsInLibrary({ type, span, misspelling }: Raised): boolean {
  const isPlainPython = /^(Type|Attribute|Name|Key|Index)Error$/.test(type) && !misspelling;
  return isPlainPython && span !== undefined && isInstalledCode(span.file);
}
