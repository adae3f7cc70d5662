import type { Expression, Interpolation } from "../ast";
import { decodeNumber, decodeString } from "../literals";
import type { Lexer } from "./lexer";

type Parts = (string | Interpolation)[];
type ReadExpression = (lexer: Lexer) => Expression;

const SHORT_INTEGER = /^(?:0|[1-9]\d*)$/;
/** An underscore that is not between two digits, or a zero before an integer. */
const MALFORMED_NUMBER = /_(?![\da-f])|^(?!0x).*(?:_e|[.e]_)|^0[\d_]*[1-9][\d_]*$/i;
const FIELD_MARKS = /[{}\\]/g;
const MAX_FORMAT_NESTING = 2;

export function number(lexer: Lexer): Expression {
  const { start, end } = lexer;
  const written = lexer.text.slice(start, end);
  const isPlain = SHORT_INTEGER.test(written);
  if (!isPlain && MALFORMED_NUMBER.test(written)) lexer.refuse();
  const value = isPlain ? BigInt(written) : (decodeNumber(written) ?? lexer.refuse());
  lexer.next();
  return { kind: "constant", start, end, span: null, value };
}

/** One string, or several that are written side by side. `field` reads what is in the braces of an f-string. */
export function strings(lexer: Lexer, field: ReadExpression): Expression {
  const { start, text } = lexer;
  const isBytes = lexer.word.includes("b");
  const parts: Parts = [];
  let joined: string | undefined = "";
  do {
    const { word: prefix, end } = lexer;
    const opening = lexer.start + prefix.length;
    const quotes = end - opening >= 6 && text[opening + 1] === text[opening] ? 3 : 1;
    const from = opening + quotes;
    if (prefix.includes("b") !== isBytes) lexer.refuse();
    const first = parts.length;
    if (!prefix.includes("f")) parts.push(decodeString(text.slice(from, end - quotes), prefix));
    else if (formatted(lexer, field, parts, from, end - quotes, prefix, 0) !== end - quotes) lexer.refuse();
    const only = parts.length === first + 1 ? parts[first] : undefined;
    joined = joined !== undefined && typeof only === "string" ? joined + only : undefined;
    lexer.token = "string";
    lexer.end = end;
    lexer.next();
  } while (lexer.at("string"));
  const end = lexer.previousEnd;
  if (joined === undefined) return { kind: "template", start, end, span: null, parts };
  const value = isBytes ? Uint8Array.from(joined, (character) => character.charCodeAt(0)) : joined;
  return { kind: "constant", start, end, span: null, value };
}

/** Adds the text and the fields of an f-string or of a format to `parts`. Gives where it stops: `to`, or a lone `}`. */
function formatted(
  lexer: Lexer,
  field: ReadExpression,
  parts: Parts,
  from: number,
  to: number,
  prefix: string,
  nesting: number,
): number {
  const { text } = lexer;
  // Searching a slice keeps the search from running on through the file.
  const inside = text.slice(0, to);
  for (let literal = from, at = from; ;) {
    FIELD_MARKS.lastIndex = at;
    at = FIELD_MARKS.test(inside) ? FIELD_MARKS.lastIndex - 1 : to;
    const mark = inside.charAt(at);
    const following = inside.charAt(at + 1);
    if (mark === "\\") {
      const isNamed = !prefix.includes("r") && inside.startsWith("N{", at + 1);
      if (isNamed) at = inside.indexOf("}", at) + 1 || lexer.refuse();
      else at += following === "\\" ? 2 : 1;
    } else if (at < to && mark === following && nesting === 0) at += 2;
    else {
      parts.push(decodeString(text.slice(literal, at), prefix));
      if (mark !== "{") return at;
      literal = at = interpolation(lexer, field, parts, at + 1, to, nesting);
    }
  }
}

/** Adds a field to `parts`, and gives its end. */
function interpolation(
  lexer: Lexer,
  field: ReadExpression,
  parts: Parts,
  from: number,
  to: number,
  nesting: number,
): number {
  const { text, brackets } = lexer;
  lexer.brackets++;
  lexer.read(from);
  if (nesting > MAX_FORMAT_NESTING || lexer.at("lambda")) lexer.refuse();
  const value = field(lexer);
  const echoes = lexer.accept("=");
  if (echoes) parts.push(text.slice(from, lexer.start));
  let conversion: string | undefined;
  if (lexer.accept("!")) {
    if (lexer.start !== lexer.previousEnd || lexer.end !== lexer.start + 1) lexer.refuse();
    conversion = lexer.name();
    if (!"rsa".includes(conversion)) lexer.refuse();
  }
  const format: Parts = [];
  let end = lexer.start;
  if (text[end] === ":") end = formatted(lexer, field, format, end + 1, to, "", nesting + 1);
  else if (echoes) conversion ??= "r";
  if (end >= to || text[end] !== "}") lexer.refuse();
  parts.push({ value, conversion, format });
  lexer.brackets = brackets;
  return end + 1;
}
