import type { Clue, Ending } from "./queries/entries";
import { tablesOf, verbOf } from "./sql/compare";
import { endingOf } from "./sql/likeness";
import { type Names, namesOf } from "./sql/names";
import type { Shape } from "./sql/shape";

/** The parts of a clue's likeness, on the scale of a statement's. */
const LEAST = 0.6;
/** For the share of the statement's names that the code has. */
const FOR_SHARE = 0.25;
/** For each of its first few words that the statement has. */
const FOR_WORD = 0.04;
const MOST_WORDS = 3;
const AGAINST_WORD = 0.12;

/** Says how well the words of a query fit a logged statement. */
export class ClueMatcher {
  private readonly endings: readonly Ending[];
  private readonly table: string | undefined;
  private readonly names: Names;
  /** The relations whose rows the statement narrows, each with the keys that it compares. */
  private readonly narrowed = new Map<string, readonly string[]>();

  /** `isOwnTable`: some statement of the project is known to name its table. */
  constructor(
    logged: Shape,
    private readonly isOwnTable: boolean,
  ) {
    const ending = endingOf(logged);
    this.endings = ending ? [ending] : verbOf(logged) === "select" ? ["rows", "slice"] : [];
    [this.table] = tablesOf(logged);
    this.names = namesOf(logged);
  }

  /** `shape` is what reading the attribute sends. */
  noteRelation(attribute: string, shape: Shape): void {
    const conditions = shape.terms.slice(shape.terms.findIndex(({ text }) => text === "where"));
    const keys = conditions.flatMap(({ text, owner }) => (owner && text.endsWith("_id") ? text.slice(0, -3) : []));
    if (keys.every((key) => this.names.stated.has(key)) && tablesOf(shape).every(this.has))
      this.narrowed.set(attribute, keys);
  }

  /** From 0 to 1, or "name" where it only reads a relation. `isSentByRelation`: one of that name sends the statement. */
  fitOf({ ending, table, relation, words, context }: Clue, isSentByRelation: boolean): number | "name" {
    if (!this.endings.includes(ending) || (table !== undefined && table !== this.table)) return 0;
    const isBare = words.length + context.length === 0;
    if (isBare && isSentByRelation) return "name";
    const keys = relation === undefined ? [] : (this.narrowed.get(relation) ?? (this.has(relation) ? [] : undefined));
    const fitting = words.filter(this.has).length;
    const lacking = words.length - fitting;
    if (!keys || lacking > fitting || (isBare && relation !== undefined && ending === "slice")) return 0;
    const { stated } = this.names;
    const told = [...stated].filter((name) => [words, context, keys].some((each) => each.includes(name))).length;
    const signs = fitting + context.filter(this.has).length / 2 + Number((table ?? relation) !== undefined);
    if (signs === 0 && !this.isOwnTable) return 0;
    const share = (told + 0.5) / (stated.size + 1);
    return LEAST + FOR_SHARE * share + FOR_WORD * Math.min(signs, MOST_WORDS) - AGAINST_WORD * lacking;
  }

  private readonly has = (word: string): boolean => this.names.all.includes(`_${word}_`);
}
