import type { Query } from "./query";
import type { TableRef } from "./table-ref";

/** What the aliases of a query depend on, besides its tables. */
export interface Aliasing {
  /** The letter of its numbered aliases, and the letters that it and the queries inside it have had. */
  readonly letter: string;
  readonly taken: ReadonlySet<string>;
  /** How many tables it had when it became a subquery. Those go by their position, and later ones as in any query. */
  readonly numbered: number;
  /** Django lets a table follow the alias of an outer one, if they had the same name when the outer one got a new one. */
  readonly namesakes?: ReadonlyMap<TableRef, TableRef>;
  /** The outer tables that were there when it was bound. Django quotes the alias of any other. */
  readonly seen?: ReadonlySet<TableRef>;
  /** Outer tables that Django mistakes for aliases, and so doesn't quote, since `&`, `|` or `^` has brought them over. */
  readonly unquoted?: ReadonlySet<TableRef>;
}

export const OUTERMOST: Aliasing = { letter: "T", taken: new Set("T"), numbered: 0 };

/** A table goes by its own name the first time, and by a number after that. */
function plainAlias({ table, join }: TableRef, letter: string): string {
  return join?.isRepeat ? `${letter}${join.ordinal + 1}` : (join?.filtered?.alias ?? table);
}

/** The name of a table in the SQL. `scopes` are the query in which it is mentioned and those around it, innermost first. */
export function aliasOf(ref: TableRef, scopes: readonly Query[]): string {
  let depth = 0;
  for (const { from, aliasing } of scopes) {
    depth++;
    const position = from.refs.indexOf(ref);
    if (position < 0) continue;
    const namesake = aliasing.namesakes?.get(ref);
    if (namesake) return aliasOf(namesake, scopes.slice(depth));
    return position < aliasing.numbered ? `${aliasing.letter}${position}` : plainAlias(ref, aliasing.letter);
  }
  return plainAlias(ref, OUTERMOST.letter);
}

/** The names that Django takes for aliases within the first of `scopes`. Before 6.1 it writes them without quotes. */
export function bareNames(scopes: readonly Query[]): Set<string> {
  const [own] = scopes;
  const names = new Set<string>();
  for (const [depth, { from }] of scopes.entries()) {
    for (const ref of from.refs) {
      if (depth > 0 && !own?.aliasing.seen?.has(ref)) continue;
      const alias = aliasOf(ref, scopes.slice(depth));
      const isMistaken = ref.join?.hop?.via.relation?.kind === "genericRelation" || own?.aliasing.unquoted?.has(ref);
      if (alias !== ref.table || isMistaken) names.add(alias);
    }
  }
  for (const { table } of own?.from.refs ?? []) names.delete(table);
  return names;
}

const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

/** A, B, … Z, AA, AB, … for 0, 1, 2, … */
function letterAt(index: number): string {
  const higher = Math.floor(index / LETTERS.length);
  return (higher > 0 ? letterAt(higher - 1) : "") + LETTERS.charAt(index % LETTERS.length);
}

/** The next letter that neither the query nor one inside it has had. */
export function withFreeLetter(aliasing: Aliasing): Aliasing {
  let index = LETTERS.indexOf(aliasing.letter.charAt(0)) + 1;
  while (aliasing.taken.has(letterAt(index))) index++;
  return { ...aliasing, letter: letterAt(index), taken: new Set([...aliasing.taken, letterAt(index)]) };
}

/** Notes the letters of a query that has become a part of this one. */
export function including(aliasing: Aliasing, part: Aliasing): Aliasing {
  return { ...aliasing, taken: new Set([...aliasing.taken, ...part.taken]) };
}
