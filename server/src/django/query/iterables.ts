import { assume, edit } from "../../orm/query/query";
import { asString, assumed, type Assumptions, type Class, Tuple, type Value } from "../../python";
import { QUERYSET, type Queryset } from "./state";

/** What is taken for granted where rows don't pass through a queryset's own iterable. A supplied one says what it sends. */
export function iterableDoubts(iterable: Class | undefined): Assumptions {
  if (!iterable || iterable.lookup("sends_queries") === false) return [];
  const stated = iterable.lookup("left_out");
  if (!(stated instanceof Tuple)) return [assumed("quietIterable", iterable.name)];
  return [assumed("libraryLeftOut", asString(stated.items[0]), asString(stated.items[1]))];
}

/** A queryset for the compiler to fetch by itself, as it does for a relation, a prefetch or a cascade. */
export function selectionOf(value: Value): Queryset {
  const queryset = QUERYSET.of(value);
  const doubts = iterableDoubts(queryset.iterable);
  if (doubts.length === 0) return queryset;
  return { ...queryset, query: edit(queryset.query, (draft) => assume(draft, ...doubts)) };
}
