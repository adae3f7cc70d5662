// What the names and shapes of fields and models suggest. It decides how loud a finding is, and never whether there is one.

import type { Lookup } from "../../../orm/expressions/nodes";
import type { Query } from "../../../orm/query/query";
import { type TableRef, wayTo } from "../../../orm/query/table-ref";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import { accessorBack } from "./accessors";
import { demands } from "./uniqueness";

const LABEL = /(^|_)(name|slug|code|key|codename|md5|sha\d*|hash|checksum|uuid|token)$/;
const THE_ONE = /(^|_)(confirmed|primary|default|current|main|latest)$/;
const TABLE_OF_KINDS =
  /(Category|Type|Kind|Status|Choice|Role|Level|Tier|Setting|Config|Template|Provider|Backend|Language|Currency)$/;
const IDENTITY = /^(name|slug|email|username|token|uuid|phone|last_name|\w*number|object_(id|pk))$/;

/** Whether a field of this name says what kind of thing a row is. */
export const isKind = (name: string): boolean => /(^|_)(type|kind|role)$/.test(name);

export const holdsKinds = ({ name }: Model): boolean => TABLE_OF_KINDS.test(name);

/** Whether it holds a row's place in a list. */
export const isPosition = ({ name }: Field): boolean =>
  /(^|_)(order|ordering|position|index|sequence|offset)$|^sort/.test(name);

/** A list that is kept in order by hand is short. */
export const isSortedByHand = ({ columns }: Model): boolean =>
  columns.some((field) => isA(field, "IntegerField") && isPosition(field));

/** The columns that have one given value in every row. */
export function fixedColumns({
  where,
}: Query): { readonly field: Field; readonly ref: TableRef; readonly lookup: Lookup }[] {
  return demands(where).flatMap((lookup) => {
    const { definition, left } = lookup;
    return /^i?exact$/.test(definition.name) && left.kind === "column" && left.ref
      ? { field: left.field, ref: left.ref, lookup }
      : [];
  });
}

/** Whether the rows are kinds of thing, or share a name, a number or a generic owner, or are those of one owner that are of one kind. All these are few. */
export function seemsFew(query: Query): boolean {
  const fixed = fixedColumns(query);
  const isOfKind = ({ field, lookup }: (typeof fixed)[number]): boolean =>
    !isA(field, "BooleanField") && isKind(lookup.keyword?.path.split("__")[0] ?? "");
  const hasOwner = fixed.some((each) => each.field.relation && !each.ref.join && !isOfKind(each));
  const isNamed = fixed.some(({ field, ref }) => !ref.join && IDENTITY.test(field.name));
  return holdsKinds(query.model) || isNamed || (hasOwner && fixed.some(isOfKind));
}

/** `start__lte=today, end__gte=today`. Periods seldom overlap. */
function asksForCurrent({ where }: Query, join: TableRef): boolean {
  const bounded = (names: RegExp): Field[] =>
    demands(where).flatMap(({ definition, left }) =>
      names.test(definition.name) && left.kind === "column" && left.ref === join && isA(left.field, "DateField")
        ? left.field
        : [],
    );
  const ends = bounded(/^gte?$/);
  return bounded(/^lte?$/).some((start) => ends.some((end) => end !== start));
}

/** Whether a condition on a join asks for the one related row that has a name, a flag such as `is_primary`, or the current period. */
export function seemsToPickOne(query: Query, join: TableRef): boolean {
  if (asksForCurrent(query, join) || seemsOneToOne(join)) return true;
  return fixedColumns(query).some(({ field, ref, lookup: { right } }) => {
    const way = wayTo(ref);
    if (ref === join && right.kind === "plain" && right.value === true) return THE_ONE.test(field.name);
    // A further relation to many rows has the name once for each of its owners.
    return (
      LABEL.test(field.name) && way.includes(join) && way.every((each) => each === join || !each.join?.hop?.toMany)
    );
  });
}

/** Whether a foreign key's `related_name` is in the singular, as `profile` is for a `GroupProfile`, or its model is a `CurrentPrice`. */
function seemsOneToOne({ join }: TableRef): boolean {
  const { via, forward = true } = join?.hop ?? {};
  const name = via && !forward ? accessorBack(via)?.replaceAll("_", "") : undefined;
  if (!via || name === undefined) return false;
  return /^(Current|Latest)[A-Z]/.test(via.model.name) || (!name.endsWith("s") && via.model.modelName.endsWith(name));
}

/** Whether a path reads one optional owner of rows that were found through another. Such a row has only one of the two. */
export function seemsUnset({ model, where }: Query, path: readonly string[] = []): boolean {
  const [last = "", via] = path.toReversed();
  const reverse = path.length === 2 ? model.reverseRelations.find(({ accessor }) => accessor === via) : undefined;
  const read = (reverse?.field.model ?? (path.length === 1 ? model : undefined))?.field(last);
  const tested = demands(where).flatMap(({ left }) => (left.kind === "column" && !left.ref?.join ? left.field : []));
  const isOptionalOwner = (field: Field): boolean => field.relation !== undefined && field.null === true;
  const owners = reverse ? [reverse.field] : tested;
  return read !== undefined && isOptionalOwner(read) && !owners.includes(read) && owners.some(isOptionalOwner);
}
