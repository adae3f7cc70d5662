export type Range = readonly [first: number, last: number];

/** What Python takes for white space, as the inside of a JavaScript class. */
export const SPACE = String.raw`\t-\r\x1c-\x20\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000`;

const UNICODE_CLASSES: Readonly<Record<string, RegExp>> = {
  d: /\p{Nd}/u,
  w: /[\p{L}\p{N}_]/u,
  s: new RegExp(`[${SPACE}]`),
};
const ASCII_CLASSES: Readonly<Record<string, RegExp>> = { d: /\d/, w: /\w/, s: /[ \t-\r]/ };

export interface SetOptions {
  /** The letters of `\d`, `\W` and the like. */
  readonly classes?: string;
  readonly isNegated?: boolean;
  readonly ignoresCase?: boolean;
  readonly isAscii?: boolean;
}

/** A character in its other cases, where those are single characters. */
export function casesOf(code: number, isAscii: boolean): number[] {
  if (isAscii && code > 127) return [code];
  const character = String.fromCodePoint(code);
  const [lower, upper] = [character.toLowerCase(), character.toUpperCase()];
  return [character, lower, upper, upper.toLowerCase(), lower.toUpperCase()]
    .filter((each) => each.length === character.length)
    .map((each) => each.codePointAt(0) ?? 0);
}

/** The characters that one position of a pattern accepts. */
export class CharacterSet {
  /** For each ASCII character: 0 until it is asked for, then 1 for a member and 2 for another. */
  private answers: Uint8Array | undefined = undefined;

  constructor(
    readonly ranges: readonly Range[],
    readonly options: SetOptions = {},
  ) {}

  has(code: number): boolean {
    if (code > 127) return this.accepts(code);
    const answers = (this.answers ??= new Uint8Array(128));
    return (answers[code] ||= this.accepts(code) ? 1 : 2) === 1;
  }

  private accepts(code: number): boolean {
    const { classes = "", isNegated = false, ignoresCase, isAscii = false } = this.options;
    const isListed = (each: number): boolean => this.ranges.some(([first, last]) => each >= first && each <= last);
    let isMember = ignoresCase ? casesOf(code, isAscii).some(isListed) : isListed(code);
    for (const letter of classes) {
      const name = letter.toLowerCase();
      const pattern = (isAscii ? ASCII_CLASSES : UNICODE_CLASSES)[name];
      isMember ||= pattern?.test(String.fromCodePoint(code)) === (name === letter);
    }
    return isMember !== isNegated;
  }
}
