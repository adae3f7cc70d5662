import { blaming, Raised, Undecidable } from "../../values/errors";
import { extended } from "../../values/extended";
import type { Span } from "../../values/span";
import { column } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { columnsIn } from "../expressions/properties";
import { hasUntypedPlaceholder, relationOf, requireType } from "../expressions/types";
import { isField } from "../schema/field";
import type { Model } from "../schema/model";
import { owns } from "./from";
import { land } from "./joins";
import { refuseName } from "./misspelling";
import { findRoute, type Route, SEPARATOR } from "./paths";
import type { Draft, Query } from "./query";
import type { Scope } from "./scope";
import { shownAnnotations } from "./selection";
import type { TableRef } from "./table-ref";

/** What a name after `subject` could have been, for the message when it is nothing. */
interface Expectation {
  readonly span?: Span;
  /** The related model, when the name before was a relation. */
  readonly related?: Model;
  readonly lookups?: boolean;
}

function refuseStep(query: Query, subject: Expr, word: string, { span, related, lookups }: Expectation): never {
  const registry = query.model.schema.lookups;
  const steps = registry.namesAfter(subject).filter((name) => lookups ?? registry.transform(subject, name));
  if (related) {
    const problem = `${related.name} has no field \`${word}\``;
    const isTextLookup = lookups && registry.fieldLookup({ kind: "CharField" }, word);
    const hint = isTextLookup ? `, and a relation doesn't take that lookup: name a field before it` : "";
    return refuseName({
      word,
      problem: problem + hint,
      choices: [...related.memberNames(), ...steps],
      model: related,
      span,
    });
  }
  if (hasUntypedPlaceholder(subject))
    throw new Undecidable(`\`${word}\` is applied to a value whose type is not known`);
  const type = relationOf(subject)?.via ?? requireType(subject);
  const what = isField(type) ? `The ${type.kind} \`${type.name}\`` : `A value of type ${type.kind}`;
  const problem = registry.lookup(subject, word)
    ? `\`${word}\` is a lookup, so it can only end the path of a filter`
    : `${what} has no ${lookups ? "lookup or transform" : "transform"} \`${word}\``;
  return refuseName({
    word,
    problem,
    choices: steps,
    model: isField(type) ? type.model : query.model,
    span,
    unread: lookups ? registry.gap : registry.gapFor(word),
  });
}

export function applyTransforms(query: Query, subject: Expr, names: readonly string[], expected: Expectation): Expr {
  const { span } = expected;
  return names.reduce((current, name, index) => {
    const transform = blaming(span, () => query.model.schema.lookups.transform(current, name));
    if (!transform) refuseStep(query, current, name, index === 0 ? expected : { ...expected, related: undefined });
    return { ...blaming(span, () => transform.apply(current)), span };
  }, subject);
}

/** Joins along a route and reads its value, with any transforms. */
export function readRoute(scope: Scope, route: Route, start?: TableRef): Expr {
  const { ref, field } = land(scope, route, start);
  const { span, relation, rest } = route;
  return applyTransforms(scope.draft, extended(column(ref, field), { span }), rest, { span, related: relation?.to });
}

export function refuseJoin(name: string, span: Span | undefined): never {
  throw new Raised("FieldError", `\`${name}\` needs a join, which isn't possible here. Use a Subquery.`, span);
}

function needsJoin(draft: Draft, node: Expr): boolean {
  return columnsIn(node, false).some(({ ref }) => ref?.join && owns(draft.from, ref));
}

/** What `F(name)` stands for. */
export function resolveName(scope: Scope, name: string, span: Span | undefined): Expr {
  const { draft } = scope;
  const annotation = draft.annotations.get(name);
  if (annotation) {
    if (scope.joins === false && needsJoin(draft, annotation)) refuseJoin(name, span);
    if (!scope.summary) return annotation;
    if (shownAnnotations(draft).has(name)) return { kind: "selected", name, source: annotation, span };
    throw new Raised(
      "FieldError",
      `\`${name}\` isn't selected, so it can't be aggregated. Use annotate() for it.`,
      span,
    );
  }
  const [first = "", ...transforms] = name.split(SEPARATOR);
  const transformed = draft.annotations.get(first);
  if (transformed) return applyTransforms(draft, transformed, transforms, { span });

  const resolved = readRoute(scope, findRoute(draft, [first, ...transforms], span));
  if (resolved.kind === "columns" && resolved.field.isForRelation) {
    throw new Raised("FieldError", `\`${name}\` is a relation over several columns. Name one of them.`, span);
  }
  return scope.joins === false && needsJoin(draft, resolved) ? refuseJoin(name, span) : resolved;
}
