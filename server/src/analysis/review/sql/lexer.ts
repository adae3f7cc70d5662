/** A `gap` stands where a tool has left something out. */
export type LexemeKind = "word" | "name" | "string" | "number" | "parameter" | "gap" | "symbol";

export interface Lexeme {
  readonly kind: LexemeKind;
  /** Without its quotes and escapes. */
  readonly text: string;
  /** The text ends before its closing quote. */
  readonly isOpen?: boolean;
}

const unquoted =
  (kind: LexemeKind) =>
  (match: RegExpExecArray): Lexeme => {
    const [, quote = "", text = "", closing] = match;
    return { kind, text: text.replaceAll(quote + quote, quote), isOpen: !closing };
  };

const whole =
  (kind: LexemeKind) =>
  ([text]: RegExpExecArray): Lexeme => ({ kind, text });

/** The first that matches counts. Each takes time in proportion to its text, and no stack for the plain part of a long value. */
const RULES: readonly (readonly [RegExp, ((match: RegExpExecArray) => Lexeme) | undefined])[] = [
  [/\s+|--.*|\/\*[^]*?(?:\*\/|$)/y, undefined],
  [/(")([^"]*(?:""[^"]*)*)(")?/y, unquoted("name")],
  [/(`)([^`]*(?:``[^`]*)*)(`)?/y, unquoted("name")],
  [
    /[eE](')([^'\\]*(?:(?:''|\\[^]?)[^'\\]*)*)(')?/y,
    (match) => ({ ...unquoted("string")(match), text: (match[2] ?? "").replace(/\\([^])|'(')/g, "$1$2") }),
  ],
  [/(?:[bBxXnN]|_\w+)?(')([^']*(?:''[^']*)*)(')?/y, unquoted("string")],
  [/\$\d+|%(?:\(\w+\))?s|\?(?![|&])|:(?:arg)?\d+/y, whole("parameter")],
  [/(\$[A-Za-z_]*\$)([^]*?)(\1|$)/y, ([, , text = "", closing]) => ({ kind: "string", text, isOpen: !closing })],
  [/\.{2,}|…|•+/y, whole("gap")],
  // `str(queryset.query)` leaves out the quotes around values.
  [
    /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d:\d\d(?:\.\d+)?(?:[-+]\d\d:\d\d)?)?/y,
    whole("string"),
  ],
  [/(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?/y, whole("number")],
  [/[\p{L}_][\p{L}\p{N}_$]*/uy, whole("word")],
  [/%%/y, () => ({ kind: "symbol", text: "%" })],
  [/::|<=|>=|<>|!=|\|\||->>?|#>>?|@>|<@|&&|\?[|&]|[^]/y, whole("symbol")],
];

/**
 * Reads SQL as databases, drivers and monitors print it. Unlike a parser it never refuses a text, since most statements in a
 * log are cut off or shortened.
 */
export function* lexemesOf(sql: string): Generator<Lexeme> {
  for (let at = 0; at < sql.length;) {
    for (const [pattern, read] of RULES) {
      pattern.lastIndex = at;
      const match = pattern.exec(sql);
      if (!match) continue;
      at = pattern.lastIndex;
      if (read) yield read(match);
      break;
    }
  }
}
