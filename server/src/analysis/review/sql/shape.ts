import { type Lexeme, lexemesOf } from "./lexer";

/** What any value, or any list of values, comes down to. */
export const VALUE = "?";
/** What was left out. */
export const GAP = "…";

/** One word, name, symbol or value of a statement, in the form that all ways of printing it share. */
export interface Term {
  /** In lower case, without quotes. */
  readonly text: string;
  /** The table or alias in front of a column. */
  readonly owner?: string;
  /** For a value that is known. */
  readonly value?: string;
}

export interface Shape {
  readonly terms: readonly Term[];
  /** The text stops in the middle of the statement. */
  readonly isCut: boolean;
  /** A semicolon shows that it doesn't. */
  readonly isEnded: boolean;
}

const TYPE_WORDS = new Set(["with", "without", "time", "zone", "precision", "varying"]);
const TRUTHS = new Map([
  ["true", "1"],
  ["false", "0"],
]);
/** A statement can't end in one of these. */
const UNFINISHED =
  /^([^\w)\]?*]+|select|from|where|and|or|not|in|on|by|set|as|join|inner|outer|left|order|group|limit|offset|is|values|into|returning)$/;
/** A sign after one of these belongs to the number. */
const BEFORE_OPERAND = /^([^\w)\]?]+|and|or|between|then|else|when|select|limit|offset|like)$/;

const isValue = (term: Term | undefined): boolean => term?.text === VALUE;

/** Gives the value of a parameter, by its text and its number from 0. */
export type Values = (name: string, number: number) => string | undefined;

class Reader {
  readonly terms: Term[] = [];
  /** Where each open bracket is in `terms`. */
  readonly open: number[] = [];
  private parameters = 0;
  private at = 0;

  constructor(
    private readonly lexemes: readonly Lexeme[],
    private readonly values: Values,
  ) {}

  read(): void {
    for (let lexeme = this.lexemes[0]; lexeme; lexeme = this.lexemes[this.at]) {
      this.at++;
      this.take(lexeme);
    }
  }

  private take({ kind, text, isOpen }: Lexeme): void {
    const { terms } = this;
    const [last, lower] = [terms.at(-1), text.toLowerCase()];
    if (kind === "parameter") terms.push({ text: VALUE, value: this.values(text, this.parameters++) });
    else if (kind === "string") terms.push({ text: VALUE, value: isOpen ? undefined : text });
    else if (kind === "number") {
      const isNegative = last?.text === "-" && BEFORE_OPERAND.test(terms.at(-2)?.text ?? "");
      if (isNegative) terms.pop();
      terms.push({ text: VALUE, value: isNegative ? `-${text}` : text });
    } else if (kind === "gap") this.gap();
    else if (kind === "symbol") this.symbol(text);
    else if (last?.text === "." && terms.length > 1) terms.splice(-2, 2, { text: lower, owner: terms.at(-2)?.text });
    else if (kind === "word" && TRUTHS.has(lower)) terms.push({ text: VALUE, value: TRUTHS.get(lower) });
    else if (kind === "word" && lower === "null" && last?.text !== "is" && last?.text !== "not")
      terms.push({ text: VALUE });
    else {
      if (kind === "word" && (lower === "when" || lower === "else")) this.dropRepeatedCase();
      terms.push({ text: lower });
    }
  }

  /** `bulk_update` writes a WHEN for each row. */
  private dropRepeatedCase(): void {
    const { terms } = this;
    const last = terms[0]?.text === "update" ? terms.findLastIndex(({ text }) => text === "when") : -1;
    const length = terms.length - last;
    if (last >= length && terms.slice(last).every(({ text }, at) => text === terms[last - length + at]?.text))
      terms.length = last;
  }

  /** The commas around a gap say nothing. */
  private gap(): void {
    if (this.terms.at(-1)?.text === ",") this.terms.pop();
    if (this.terms.at(-1)?.text !== GAP) this.terms.push({ text: GAP });
    if (this.lexemes[this.at]?.text === ",") this.at++;
  }

  private symbol(text: string): void {
    const { terms, open } = this;
    // A driver adds a cast to many of the values that it writes out.
    if (text === "::" && isValue(terms.at(-1))) {
      this.skipType();
      return;
    }
    if (text === "(" || text === "[") open.push(terms.length);
    terms.push({ text: text === "!=" ? "<>" : text });
    const start = text === ")" || text === "]" ? open.pop() : undefined;
    if (start !== undefined) this.close(start);
  }

  private skipType(): void {
    const next = (): string => this.lexemes[this.at]?.text.toLowerCase() ?? "";
    for (this.at++; TYPE_WORDS.has(next());) this.at++;
    for (const [opening, closing] of ["()", "[]"]) {
      if (next() !== opening) continue;
      while (this.at < this.lexemes.length && next() !== closing) this.at++;
      this.at++;
    }
  }

  /** How many values a list has, and how many rows an INSERT, depends on the run. */
  private close(start: number): void {
    const { terms } = this;
    const [before, inside] = [terms[start - 1]?.text, terms.slice(start + 1, -1)];
    const isList = inside.length > 0 && inside.every((term) => isValue(term) || term.text === "," || term.text === GAP);
    if (isList && before === "in") terms.splice(start + 1, inside.length, { text: VALUE });
    else if (isList && before === "array") terms.splice(start - 1, Infinity, { text: VALUE });
    else if (before === "unnest" && terms[0]?.text === "insert" && this.open.length === 0) this.unnest(start);
    else if (before === "," && terms[start - 2]?.text === ")" && this.isInValues(start)) terms.length = start - 1;
  }

  /** On PostgreSQL, Django inserts many rows as one array for each column, and one row as `VALUES`. */
  private unnest(start: number): void {
    const { terms } = this;
    const row = terms
      .slice(start)
      .filter(isValue)
      .flatMap((_, at) => [{ text: at === 0 ? "(" : "," }, { text: VALUE }]);
    if (terms[start - 4]?.text === "select")
      terms.splice(start - 4, Infinity, { text: "values" }, ...row, { text: ")" });
  }

  private isInValues(start: number): boolean {
    const clause = this.terms.findLast(
      ({ text }, at) => at < start && /^(values|select|returning|conflict)$/.test(text),
    );
    return clause?.text === "values" && this.open.length === 0;
  }
}

/** A statement's shape, which is the same however its values and names were printed. It ends at the first semicolon. */
export function shapeOf(sql: string, values: Values = () => undefined): Shape {
  const lexemes: Lexeme[] = [];
  let isEnded = false;
  for (const lexeme of lexemesOf(sql)) {
    if ((isEnded = lexeme.kind === "symbol" && lexeme.text === ";")) break;
    lexemes.push(lexeme);
  }
  const last = lexemes.at(-1);
  const isMarked = last?.kind === "gap";
  const reader = new Reader(isMarked ? lexemes.slice(0, -1) : lexemes, values);
  reader.read();
  const { terms, open } = reader;
  const lacksTable =
    terms[0]?.text === "select" && terms.some(({ owner }) => owner) && !terms.some(({ text }) => text === "from");
  const isUnfinished =
    last?.isOpen === true ||
    open.length > 0 ||
    lacksTable ||
    (last?.kind !== "name" && UNFINISHED.test(terms.at(-1)?.text ?? ""));
  return { terms, isEnded, isCut: isMarked || (isUnfinished && !isEnded) };
}
