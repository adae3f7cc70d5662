import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Field } from "../schema/field";
import { isReverse, type Member, type Model } from "../schema/model";
import { alongKey, type Hop, hopsOf, reverseRelationOf } from "../schema/relations";
import { refuseName } from "./misspelling";
import type { Query } from "./query";
import { shownAnnotations } from "./selection";
import type { FilteredRelation } from "./table-ref";

export const SEPARATOR = "__";

/** One join of a route. */
export interface Leg {
  readonly hop: Hop;
  /** The names that lead to the model whose member asked for it. */
  readonly before: readonly string[];
  readonly filtered?: FilteredRelation;
  /** It only leads to where a filtered relation with a longer path starts. */
  readonly isLeadIn?: boolean;
}

/** Where the leading names of a path go. Finding it changes nothing in the query. */
export interface Route {
  readonly legs: readonly Leg[];
  /** The field that it ends on. For a relation, the one that stands for the related object. */
  readonly field: Field;
  /** The last hop, when the last name is a relation. */
  readonly relation?: Hop;
  /** The names that are fields and relations, and the rest: transforms, a lookup, or mistakes. */
  readonly names: readonly string[];
  readonly rest: readonly string[];
  readonly span?: Span;
}

type Stretch = Pick<Route, "field" | "relation" | "legs">;

export function memberNamed(model: Model, name: string): Member | undefined {
  return name === "pk" ? model.pk : model.member(name);
}

function acrossMember(model: Model, member: Member, before: readonly string[], span: Span | undefined): Stretch {
  if (!isReverse(member) && member.relation?.kind === "genericForeignKey") {
    const message = `\`${member.name}\` is a GenericForeignKey, which no query can follow. Use its two columns, or add a GenericRelation to the other model.`;
    throw new Raised("FieldError", message, span);
  }
  const own = hopsOf(member);
  const relation = own.at(-1);
  const legs = [...model.linksTo(member.model.concrete).map(alongKey), ...own].map((hop) => ({ hop, before }));
  return { legs, relation, field: relation?.target ?? (member as Field) };
}

function acrossFiltered(query: Query, filtered: FilteredRelation): Stretch {
  const { legs, field, relation } = findRoute(query, filtered.path.split(SEPARATOR), filtered.span);
  // Django takes the last join for the relation's, even where the path ends on a plain field.
  if (!relation) return { field, legs: legs.slice(0, -1) };
  const last = legs.at(-1) as Leg;
  if (last.before.length === 0) return { field, relation, legs: [...legs.slice(0, -1), { ...last, filtered }] };

  // At the end of a longer path, Django follows a generic relation the wrong way.
  const isGeneric = relation.via.relation?.kind === "genericRelation";
  const [hop = relation] = isGeneric ? hopsOf(relation.forward ? reverseRelationOf(relation.via) : relation.via) : [];
  // It also climbs to a parent's relation from the query's model, wherever the path has led by then.
  const climb = query.model
    .linksTo(hop.near.model.concrete)
    .map((link) => ({ hop: alongKey(link), before: last.before }));
  const leadIn = legs.slice(0, -1).map((leg) => ({ ...leg, isLeadIn: true }));
  return {
    field: isGeneric ? hop.target : field,
    relation: hop,
    legs: [...leadIn, ...climb, { ...last, hop, filtered }],
  };
}

function refuseFirstName(query: Query, model: Model, word: string, span: Span | undefined): never {
  const added = [...shownAnnotations(query).keys(), ...query.filteredRelations.keys()];
  const choices = [...(query.tableless ? [] : model.memberNames()), ...added];
  const reverse = model.reverseRelations.find(({ accessor }) => accessor === word);
  if (reverse && !query.tableless) {
    const message = `\`${word}\` is the attribute on a ${model.name}. In a query, the relation is called \`${reverse.name}\`.`;
    throw new Raised("FieldError", message, span, { word, nearest: [reverse.name] });
  }
  return refuseName({ word, problem: `${model.name} has no field \`${word}\``, choices, model, span });
}

/** Follows as many names as are fields and relations. The first has to be one. */
export function findRoute(query: Query, names: readonly string[], span?: Span, start: Model = query.model): Route {
  const legs: Leg[] = [];
  let last: Stretch | undefined;
  let count = 0;
  for (const name of names) {
    const model: Model | undefined = last ? last.relation?.to : start;
    if (!model || query.tableless) break;
    const member = memberNamed(model, name);
    const filtered = count === 0 ? query.filteredRelations.get(name) : undefined;
    if (member) last = acrossMember(model, member, names.slice(0, count), span);
    else if (filtered) last = acrossFiltered(query, filtered);
    else break;
    legs.push(...last.legs);
    count++;
  }
  if (!last) return refuseFirstName(query, start, names[0] ?? "", span);
  return {
    legs,
    field: last.field,
    relation: last.relation,
    names: names.slice(0, count),
    rest: names.slice(count),
    span,
  };
}

/** The annotation that a filter's path starts with. Its name may itself hold the separator, as default aliases do. */
export function annotationAtStart(
  query: Query,
  names: readonly string[],
): { name: string; rest: string[] } | undefined {
  if (query.annotations.size === 0) return undefined;
  for (let count = 1; count <= names.length; count++) {
    const name = names.slice(0, count).join(SEPARATOR);
    if (query.annotations.has(name)) return { name, rest: names.slice(count) };
  }
  return undefined;
}
