import { name as reference } from "../../orm/expressions/build";
import type { Expr } from "../../orm/expressions/nodes";
import { typeIfAgreed } from "../../orm/expressions/types";
import { bind } from "../../orm/query/bind";
import { draftOf } from "../../orm/query/query";
import type { FieldType } from "../../orm/schema/field";
import { isReverse, type Member, type Model } from "../../orm/schema/model";
import { hopsOf } from "../../orm/schema/relations";
import { Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Code } from "../rules/code/code";
import type { Grammar, Site } from "./site";
import type { Completion } from "../api";

/** A name that can come next in a path, or in a scratchpad's Python. */
export interface Choice extends Completion {
  /** Where the project defines it. */
  readonly span?: Span;
}

function ifResolved<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return undefined;
    throw error;
  }
}

const typeName = (type: FieldType | undefined): string | undefined =>
  type?.subclasses?.[0]?.replace(/.*\./, "") ?? type?.kind;

function suits(name: string, member: Member, grammar: Grammar): boolean {
  const hops = ifResolved(() => hopsOf(member)) ?? [];
  const isGeneric = !isReverse(member) && member.relation?.kind === "genericForeignKey";
  const isRelation = name === member.name && hops.length > 0;
  if (grammar === "prefetch") return isReverse(member) || isRelation || isGeneric;
  if (grammar === "join") return isRelation && hops.every(({ toMany }) => !toMany);
  return grammar === "assignment" ? !isReverse(member) && member.column !== undefined : !isGeneric;
}

function membersOf(model: Model, grammar: Grammar): Map<string, Member> {
  const named = model.memberNames().map((name) => [name, name === "pk" ? model.pk : model.member(name)] as const);
  return new Map(
    named.flatMap(([name, member]) => {
      const spelled = grammar === "prefetch" && member && isReverse(member) ? member.accessor : name;
      return member && spelled && suits(name, member, grammar) ? [[spelled, member] as const] : [];
    }),
  );
}

/** Undefined for a plain field, and for `publisher_id`. */
function modelBehind(name: string, member: Member | undefined): Model | undefined {
  const isColumn = member && !isReverse(member) && name !== member.name;
  return member && !isColumn ? ifResolved(() => hopsOf(member).at(-1)?.to) : undefined;
}

function memberChoice([name, member]: readonly [string, Member]): Choice {
  const [field, related] = [isReverse(member) ? member.field : member, modelBehind(name, member)];
  if (!related)
    return { name, kind: "field", detail: typeName(field), span: field.span ?? field.model.declaration.span };
  const isMany = hopsOf(member).some(({ toMany }) => toMany);
  return { name, kind: "relation", detail: `${isMany ? "many " : ""}${related.name}`, span: field.span };
}

function annotationChoices(code: Code, { query, siblings }: Site): Choice[] {
  const definition = (span: Span | undefined): Span | undefined => {
    const call = code.nodesAround(span).findLast((node) => node.kind === "call" && node.start < (span?.start ?? 0));
    const name = call?.kind === "call" ? call.args.find(({ value }) => value.start === span?.start)?.name : undefined;
    return name ? code.span(name) : span;
  };
  const of = (name: string, span?: Span, detail?: string): Choice => ({ name, kind: "annotation", detail, span });
  return [
    ...Array.from(query.annotations, ([name, each]) =>
      of(name, definition(each.written?.span ?? each.span), typeName(ifResolved(() => typeIfAgreed(each)))),
    ),
    ...Array.from(query.filteredRelations, ([name, { condition }]) => of(name, condition.span, "FilteredRelation")),
    ...siblings.flatMap(({ name }) => (name ? of(name.text, code.span(name)) : [])),
  ];
}

function stepChoices({ query, grammar }: Site, subject: Expr): Choice[] {
  const { lookups } = query.model.schema;
  return lookups
    .namesAfter(subject)
    .sort()
    .flatMap((name): Choice | [] => {
      const lookup = ifResolved(() => lookups.lookup(subject, name));
      if (lookup) return grammar === "condition" ? { name, kind: "lookup", span: lookup.span } : [];
      const transform = ifResolved(() => lookups.transform(subject, name));
      const detail = typeName(ifResolved(() => transform && typeIfAgreed(transform.apply(subject))));
      return transform ? { name, kind: "transform", detail, span: transform.span } : [];
    });
}

/** What can follow the finished parts of a path. */
export function choicesAfter(code: Code, site: Site, parts: readonly string[]): Choice[] {
  const { query, grammar } = site;
  if (grammar === "assignment" && parts.length > 0) return [];
  const [first = "", ...rest] = parts;
  const route = [...(query.filteredRelations.get(first)?.path ?? first).split("__"), ...rest].slice(
    parts.length > 0 ? 0 : 1,
  );
  const model = route.reduce<Model | undefined>(
    (here, part) => here && modelBehind(part, membersOf(here, grammar).get(part)),
    query.model,
  );
  const members = model ? Array.from(membersOf(model, grammar), memberChoice) : [];
  if (grammar !== "condition" && grammar !== "value") return members;
  if (parts.length === 0) return [...annotationChoices(code, site), ...members];
  return [
    ...members,
    ...(ifResolved(() => stepChoices(site, bind(draftOf(query), reference(parts.join("__"))))) ?? []),
  ];
}
