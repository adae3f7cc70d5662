import { Raised, Undecidable } from "./errors";

const TOKEN =
  /\\(?:x\w\w|u\w{4}|U\w{8}|0[0-7]{0,2}|[0-3][0-7]{2}|\d\d?|.)|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?#[^)]*\)|\(\?P=\w+\)|\(\?(?:P<\w+>|<?[=!]|.)|(?:[*+?]|\{(?:\d+,?\d*|,\d*)\})[?+]?|./suy;
const MEMBER = /\\(?:x\w\w|u\w{4}|U\w{8}|[0-7]{1,3}|.)|./gsu;
const CONTROLS = new Map(Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 }));
const UNICODE_CLASSES = { d: String.raw`\p{Nd}`, w: String.raw`\p{L}\p{N}_`, s: String.raw`\s\x1c-\x1f\x85` };
const ASCII_CLASSES = { d: "0-9", w: "A-Za-z0-9_", s: String.raw` \t-\r` };

function invalid(reason: string): never {
  throw new Raised("error", `The regular expression is malformed: ${reason}.`);
}

/** One character, written or escaped in Python's way, as JavaScript reads it in any place. */
function character(token: string): string {
  const body = token.startsWith("\\") ? token.slice(1) : undefined;
  let code = (body ?? token).codePointAt(0);
  if (body !== undefined && /^[xuU][\da-fA-F]+$/.test(body)) code = parseInt(body.slice(1), 16);
  else if (body !== undefined && /^[0-7]+$/.test(body)) code = parseInt(body, 8);
  else if (body === "N") throw new Undecidable("Named characters in regular expressions aren't supported");
  else if (body !== undefined && /^[A-Za-z\d]/.test(body)) code = CONTROLS.get(body);
  return code === undefined ? invalid(`${token} isn't an escape`) : `\\u{${code.toString(16)}}`;
}

class Translator {
  constructor(private readonly flags: string) {}

  pattern(source: string): string {
    let written = "";
    for (let position = 0; position < source.length;) {
      TOKEN.lastIndex = position;
      const token = TOKEN.exec(source)?.[0] ?? "";
      position += token.length;
      if (!this.flags.includes("x") || !/^[\s#]/.test(token)) written += this.token(token);
      else if (token === "#") position = source.indexOf("\n", position) + 1 || source.length;
    }
    return written;
  }

  private token(token: string): string {
    const byLine = this.flags.includes("m");
    if (token === ".") return this.flags.includes("s") ? "[^]" : String.raw`[^\n]`;
    if (token === "^") return byLine ? String.raw`(?<![^\n])` : "^";
    if (token === "$") return byLine ? String.raw`(?![^\n])` : String.raw`(?=\n?$)`;
    if (token.startsWith("\\")) return this.escape(token);
    if (token.startsWith("[")) return token.length > 1 ? this.set(token) : invalid("a [ is never closed");
    if (token.startsWith("(?")) return this.group(token);
    if (/^[*+?{].*\+$/.test(token)) throw new Undecidable("Possessive repeats in regular expressions aren't supported");
    return /^(?:[()|*+?]|\{.)/.test(token) ? token.replace("{,", "{0,") : character(token);
  }

  private escape(token: string): string {
    if (token === "\\A") return "^";
    if (token === "\\Z" || token === "\\z") return "$";
    if (token === "\\b" || token === "\\B") {
      const word = this.escape("\\w");
      const edge = `(?<=${word})(?!${word})|(?<!${word})(?=${word})`;
      return token === "\\b" ? `(?:${edge})` : `(?!${edge})`;
    }
    if (/^\\[1-9]\d?$/.test(token)) return token;
    return this.shorthand(token) ?? character(token);
  }

  private shorthand(token: string): string | undefined {
    if (!/^\\[dws]$/i.test(token)) return undefined;
    const letter = token.slice(1).toLowerCase() as keyof typeof ASCII_CLASSES;
    const members = (this.flags.includes("a") ? ASCII_CLASSES : UNICODE_CLASSES)[letter];
    return `[${token.endsWith(letter) ? "" : "^"}${members}]`;
  }

  /** Written as alternatives, because a JavaScript set can't hold a negated one such as `\W`. */
  private set(token: string): string {
    const isNegated = token.startsWith("[^");
    const members = token.slice(isNegated ? 2 : 1, -1).match(MEMBER) ?? invalid("a [ is never closed");
    const shorthands = members.flatMap((member) => this.shorthand(member) ?? []);
    const singles = members.filter((member) => !this.shorthand(member));
    const listed = singles.map((member) => (member === "-" ? member : character(member))).join("");
    if (shorthands.length === 0) return `[${isNegated ? "^" : ""}${listed}]`;
    return `(?:(?${isNegated ? "!" : "="}${[`[${listed}]`, ...shorthands].join("|")})[^])`;
  }

  private group(token: string): string {
    if (token.startsWith("(?#")) return "";
    if (token.startsWith("(?P=")) return `\\k<${token.slice(4, -1)}>`;
    if (token.startsWith("(?P<")) return token.replace("P", "");
    if (/^\(\?(:|<?[=!])$/.test(token)) return token;
    if (!/^\(\?[>(aimsux-]$/.test(token)) return invalid(`${token} doesn't start a group`);
    throw new Undecidable("Atomic and conditional groups, and flags inside a regular expression, aren't supported");
  }
}

/** A pattern in the syntax of Python's `re`. `flags` are its letters, such as `i` and `s`. */
export function pythonRegex(pattern: string, flags = ""): RegExp {
  const inline = /^(?:\(\?[aimsux]+\))*/.exec(pattern)?.[0] ?? "";
  const source = new Translator(flags + inline).pattern(pattern.slice(inline.length));
  try {
    return new RegExp(source, (flags + inline).includes("i") ? "iu" : "u");
  } catch (error) {
    return invalid(String(error).replace(/.*: /s, "").toLowerCase());
  }
}
