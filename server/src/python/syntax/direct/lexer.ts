import { indentAt, nextLineStart, physicalLineEnd, stringEnd } from "../lines";

const WORDS = `False None True and as assert async await break class continue def del elif else except finally for from
  global if import in is lambda nonlocal not or pass raise return try while with yield`;
const SIGNS = `( ) [ ] { } , : ; . = ! ~ < > + - * / % & | ^ @ ... := -> == != <= >= << >> ** //
  += -= *= /= %= &= |= ^= @= <<= >>= **= //=`;

/** Property names are interned, so that comparing a token with a literal compares two pointers. */
function interned(list: string): ReadonlyMap<string, string> {
  const names = Object.keys(Object.fromEntries(list.split(/\s+/).map((name) => [name, true])));
  return new Map(names.map((name) => [name, name]));
}

const KEYWORDS = interned(WORDS);
const OPERATORS = interned(SIGNS);
const LONGEST_KEYWORD = "continue".length;
const OPERATOR = /\.\.\.|->|(?:<<|>>|\*\*|\/\/|[-+*/%&|^@<>=!:])=?|[.;~]/y;
const NUMBER = /0[xob][\da-f_]+|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[-+]?\d[\d_]*)?j?/iy;
const STRING_PREFIX = /^(?:[rubf]|r[bf]|[bf]r)$/i;
const UNICODE_NAME = /^[_\p{XID_Start}]\p{XID_Continue}*$/u;
const [TAB, SPACE, ZERO, NINE, UPPER_A, UPPER_Z, UNDERSCORE, LOWER_A, LOWER_Z, LAST_ASCII] = [
  9, 32, 48, 57, 65, 90, 95, 97, 122, 127,
];

/** The source is wrong, or has a form that is left to tree-sitter. */
export class Refusal extends Error {}

/** Reads the tokens of some whole lines of a file, one at a time and without making an object for any. */
export class Lexer {
  /** A keyword or an operator as it is written, or "name", "number", "string", "newline" or "end". */
  token = "newline";
  start = 0;
  /** A "newline" reaches to the first token of the next line. */
  end = 0;
  /** Where the last token before this one ends, not counting line breaks. */
  previousEnd = 0;
  /** The text of a name, or the prefix of a string in lower case. */
  word = "";
  /** That of the current logical line; -1 after the last. */
  indent = 0;
  brackets = 0;

  /** How many expressions and blocks are open. */
  depth = 0;
  /** The operators of the innermost open expression. Each may add a level to its tree. */
  links = 0;
  /** A bound on the height of the trees that are finished inside that expression. */
  height = 0;

  constructor(
    readonly text: string,
    readonly limit: number,
  ) {}

  refuse(): never {
    throw new Refusal();
  }

  /** Not a comparison in place, which the type checker would take to hold after `next` too. */
  at(token: string): boolean {
    return this.token === token;
  }

  accept(token: string): boolean {
    if (this.token !== token) return false;
    this.next();
    return true;
  }

  expect(token: string): void {
    if (this.token !== token) this.refuse();
    this.next();
  }

  name(): string {
    const { word } = this;
    this.expect("name");
    return word;
  }

  /** A copy to look ahead with. */
  fork(): Lexer {
    return Object.assign(new Lexer(this.text, this.limit), this);
  }

  /** Goes past the bracket that closes the current one, which is round or square. */
  skipBrackets(): void {
    const outside = this.brackets - 1;
    const closing = this.at("(") ? ")" : "]";
    while (this.brackets > outside) this.next();
    this.expect(closing);
  }

  /** Goes to the logical line that starts at an offset. */
  startLine(offset: number): void {
    if (offset >= this.limit) {
      this.indent = -1;
      this.token = "end";
      return;
    }
    if (this.text[offset] === "\\") this.refuse();
    this.indent = indentAt(this.text, offset);
    this.read(offset);
  }

  next(): void {
    if (this.token === "newline") this.startLine(this.end);
    else {
      this.previousEnd = this.end;
      this.token = this.scan(this.end);
    }
  }

  /** Makes the first token from an offset the current one. */
  read(offset: number): void {
    this.token = this.scan(offset);
  }

  /** This and the methods below give the token, and set its place. */
  private scan(offset: number): string {
    const { text, limit } = this;
    for (let at = offset; at < limit;) {
      const code = text.charCodeAt(at);
      if (code === SPACE || code === TAB) {
        at++;
        continue;
      }
      this.start = at;
      if ((code >= LOWER_A && code <= LOWER_Z) || (code >= UPPER_A && code <= UPPER_Z)) return this.readWord(at);
      if (code === UNDERSCORE || code > LAST_ASCII) return this.readWord(at);
      if (code >= ZERO && code <= NINE) return this.readNumber(at);
      const mark = text.charAt(at);
      this.end = ++at;
      switch (mark) {
        case "(":
        case "[":
        case "{":
          this.brackets++;
          break;
        case ")":
        case "]":
        case "}":
          this.brackets--;
          break;
        case ",":
          break;
        case "\n":
        case "\r":
          if (this.brackets === 0) return this.readLineBreak(at);
          continue;
        case "#":
          at = physicalLineEnd(text, at);
          continue;
        case "\\":
          if (text[at] !== "\n" && text[at] !== "\r") this.refuse();
          at += text.startsWith("\r\n", at) ? 2 : 1;
          if (at >= limit || nextLineStart(text, at) >= physicalLineEnd(text, at)) this.refuse();
          continue;
        case '"':
        case "'":
          return this.readString("", at - 1);
        default:
          return this.readOperator(mark, at - 1);
      }
      return mark;
    }
    if (this.brackets !== 0) this.refuse();
    this.start = limit;
    return this.readLineBreak(limit);
  }

  private readLineBreak(at: number): string {
    this.end = at < this.limit ? nextLineStart(this.text, at) : at;
    return "newline";
  }

  private readWord(start: number): string {
    const { text, limit } = this;
    let at = start;
    let isAscii = true;
    for (; at < limit; at++) {
      const code = text.charCodeAt(at);
      if ((code >= LOWER_A && code <= LOWER_Z) || code === UNDERSCORE) continue;
      if ((code >= UPPER_A && code <= UPPER_Z) || (code >= ZERO && code <= NINE)) continue;
      if (code <= LAST_ASCII) break;
      isAscii = false;
    }
    const word = text.slice(start, at);
    if (at - start <= 2 && at < limit && (text[at] === '"' || text[at] === "'")) {
      if (STRING_PREFIX.test(word)) return this.readString(word.toLowerCase(), at);
    }
    if (!isAscii && !UNICODE_NAME.test(word)) this.refuse();
    this.end = at;
    this.word = isAscii ? word : word.normalize("NFKC");
    return (at - start <= LONGEST_KEYWORD ? KEYWORDS.get(word) : undefined) ?? "name";
  }

  private readString(prefix: string, quote: number): string {
    this.word = prefix;
    this.end = stringEnd(this.text, quote) ?? this.refuse();
    if (this.end > this.limit) this.refuse();
    return "string";
  }

  private readNumber(start: number): string {
    NUMBER.lastIndex = start;
    NUMBER.test(this.text);
    this.end = NUMBER.lastIndex;
    return "number";
  }

  private readOperator(mark: string, start: number): string {
    const { text } = this;
    const following = start + 1 < this.limit ? text.charAt(start + 1) : " ";
    if (mark === "." && following >= "0" && following <= "9") return this.readNumber(start);
    if ((mark === "." || mark === "=" || mark === ":") && following !== "=" && following !== ".") return mark;
    OPERATOR.lastIndex = start;
    if (!OPERATOR.test(text)) this.refuse();
    this.end = OPERATOR.lastIndex;
    return OPERATORS.get(text.slice(start, this.end)) ?? this.refuse();
  }
}
