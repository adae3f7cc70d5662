import type { Argument, Clause, Expression, ExpressionOf, Identifier } from "../ast";
import type { Lexer } from "./lexer";
import { number, strings } from "./literals";
import { parameters } from "./parameters";

/** Both keep well under the depth at which tree-sitter's trees are cut off, so that it alone decides what is too deep. */
export const MAX_NESTING = 50;
const MAX_HEIGHT = 300;
/** The most levels that tree-sitter puts between an expression and one in its brackets. */
const BRACKET_HEIGHT = 5;

const [OR, AND, NOT, COMPARISON, BIT_OR, UNARY, POWER] = [1, 2, 3, 4, 5, 11, 12];
const ARITHMETIC = [["|"], ["^"], ["&"], ["<<", ">>"], ["+", "-"], ["*", "/", "//", "%", "@"]];
const PRECEDENCE = new Map<string, number>([
  ["or", OR],
  ["and", AND],
  ...["<", ">", "==", "!=", "<=", ">=", "in", "not", "is"].map((operator) => [operator, COMPARISON] as const),
  ...ARITHMETIC.flatMap((level, at) => level.map((operator) => [operator, BIT_OR + at] as const)),
  ["**", POWER],
]);
const LIST_ENDS = new Set(["newline", ";", "=", ":", ")", "]", "}", "in", "!"]);

export function identifier(lexer: Lexer): Identifier {
  const { start, end } = lexer;
  return { start, end, span: null, text: lexer.name() };
}

function collection(type: "list" | "tuple" | "set", start: number, end: number, items: Expression[]): Expression {
  return { kind: "collection", start, end, span: null, type, items };
}

export function expression(lexer: Lexer): Expression {
  const { start, links, height } = lexer;
  if (++lexer.depth > MAX_NESTING) lexer.refuse();
  lexer.links = lexer.height = 0;
  let node = lexer.token === "lambda" ? lambda(lexer) : operation(lexer, OR);
  if (lexer.token === "if") {
    lexer.next();
    const test = operation(lexer, OR);
    lexer.expect("else");
    const otherwise = expression(lexer);
    node = { kind: "conditional", start, end: lexer.previousEnd, span: null, test, then: node, otherwise };
  }
  const own = lexer.links + lexer.height + BRACKET_HEIGHT;
  if (own > MAX_HEIGHT) lexer.refuse();
  lexer.depth--;
  lexer.links = links;
  lexer.height = own > height ? own : height;
  return node;
}

/** An expression, or `name := value`. */
export function named(lexer: Lexer): Expression {
  const { start } = lexer;
  const node = expression(lexer);
  if (lexer.token !== ":=") return node;
  if (node.kind !== "name" || node.start !== start || lexer.text[start] === ".") return lexer.refuse();
  lexer.next();
  const value = expression(lexer);
  return { kind: "walrus", start, end: lexer.previousEnd, span: null, name: node.name, value };
}

function starred(lexer: Lexer): Expression {
  const { start } = lexer;
  lexer.next();
  const value = operation(lexer, BIT_OR);
  return { kind: "starred", start, end: lexer.previousEnd, span: null, value };
}

export function item(lexer: Lexer): Expression {
  return lexer.token === "*" ? starred(lexer) : expression(lexer);
}

export function namedItem(lexer: Lexer): Expression {
  return lexer.token === "*" ? starred(lexer) : named(lexer);
}

/** One expression, or a tuple without brackets. A comma at its end counts in its range only `withComma`. */
export function listed(lexer: Lexer, read: (lexer: Lexer) => Expression, withComma: boolean): Expression {
  const { start } = lexer;
  const first = read(lexer);
  if (lexer.token !== ",") return first;
  const items = [first];
  let end = lexer.previousEnd;
  while (lexer.accept(",") && (!LIST_ENDS.has(lexer.token) || (read === sliceOrItem && lexer.at(":")))) {
    items.push(read(lexer));
    end = lexer.previousEnd;
  }
  return collection("tuple", start, withComma ? lexer.previousEnd : end, items);
}

/** What may stand to the right of `=`. */
export function assigned(lexer: Lexer): Expression {
  if (lexer.token !== "yield") return listed(lexer, item, true);
  const { start } = lexer;
  lexer.next();
  const delegates = lexer.accept("from");
  const value = delegates ? expression(lexer) : LIST_ENDS.has(lexer.token) ? undefined : listed(lexer, item, true);
  return { kind: "yield", start, end: lexer.previousEnd, span: null, value, delegates };
}

export function isTarget(node: Expression, text: string): boolean {
  if (node.kind === "starred") return isTarget(node.value, text);
  if (node.kind === "collection") return node.type !== "set" && node.items.every((each) => isTarget(each, text));
  return node.kind === "name" ? text[node.start] !== "." : node.kind === "attribute" || node.kind === "subscript";
}

export function target(lexer: Lexer): Expression {
  const node = lexer.token === "*" ? starred(lexer) : primary(lexer);
  return isTarget(node, lexer.text) ? node : lexer.refuse();
}

function lambda(lexer: Lexer): Expression {
  const { start } = lexer;
  lexer.next();
  const taken = parameters(lexer, ":", expression);
  const value = expression(lexer);
  const end = lexer.previousEnd;
  const body = [{ kind: "return", start: value.start, end, span: null, value } as const];
  const definition = { start, end, span: null, name: "<lambda>", parameters: taken, body, isGenerator: false };
  return { kind: "lambda", start, end, span: null, definition };
}

function link(lexer: Lexer): void {
  if (++lexer.links > MAX_HEIGHT) lexer.refuse();
  lexer.next();
}

/** Operands joined by the operators that bind at least as tightly as `lowest`. */
function operation(lexer: Lexer, lowest: number): Expression {
  const { start, token } = lexer;
  let left: Expression;
  if (token === "-" || token === "+" || token === "~" || (token === "not" && lowest <= NOT)) {
    link(lexer);
    const operand = operation(lexer, token === "not" ? NOT : UNARY);
    left = { kind: "unary", start, end: lexer.previousEnd, span: null, operator: token, operand };
  } else if (token === "await") {
    link(lexer);
    const value = primary(lexer);
    left = { kind: "await", start, end: lexer.previousEnd, span: null, value };
  } else left = primary(lexer);
  for (;;) {
    const operator = lexer.token;
    if (operator === "," || operator === ")" || operator === "newline") return left;
    const level = PRECEDENCE.get(operator) ?? 0;
    if (level < lowest) return left;
    if (level === COMPARISON) left = comparison(lexer, start, left);
    else {
      link(lexer);
      const right = operation(lexer, level === POWER ? UNARY : level + 1);
      const kind = level <= AND ? "logical" : "binary";
      left = { kind, start, end: lexer.previousEnd, span: null, operator, left, right };
    }
  }
}

function comparison(lexer: Lexer, start: number, first: Expression): Expression {
  const operators: string[] = [];
  const operands = [first];
  while (PRECEDENCE.get(lexer.token) === COMPARISON) {
    const { token } = lexer;
    link(lexer);
    if (token === "not") lexer.expect("in");
    operators.push(token === "not" ? "not in" : token === "is" && lexer.accept("not") ? "is not" : token);
    operands.push(operation(lexer, BIT_OR));
  }
  return { kind: "comparison", start, end: lexer.previousEnd, span: null, operators, operands };
}

function primary(lexer: Lexer): Expression {
  const { start } = lexer;
  let node = atom(lexer);
  for (;;) {
    const { token } = lexer;
    if (token === ".") {
      link(lexer);
      const name = identifier(lexer);
      node = { kind: "attribute", start, end: name.end, span: null, owner: node, name };
    } else if (token === "(") {
      const args = callArguments(lexer);
      node = { kind: "call", start, end: lexer.previousEnd, span: null, callee: node, args };
    } else if (token === "[") {
      link(lexer);
      const index = listed(lexer, sliceOrItem, false);
      lexer.expect("]");
      node = { kind: "subscript", start, end: lexer.previousEnd, span: null, owner: node, index };
    } else return node;
  }
}

function bound(lexer: Lexer): Expression | undefined {
  return lexer.token === ":" || lexer.token === "," || lexer.token === "]" ? undefined : expression(lexer);
}

function sliceOrItem(lexer: Lexer): Expression {
  const { start } = lexer;
  const lower = lexer.token === ":" ? undefined : namedItem(lexer);
  if (lower && lexer.token !== ":") return lower;
  if (lower?.kind === "starred" || lower?.kind === "walrus") lexer.refuse();
  lexer.next();
  const bounds = [lower, bound(lexer), lexer.accept(":") ? bound(lexer) : undefined];
  return { kind: "slice", start, end: lexer.previousEnd, span: null, bounds };
}

/** From the opening bracket to past the closing one. */
export function callArguments(lexer: Lexer): Argument[] {
  const opening = lexer.start;
  const args: Argument[] = [];
  link(lexer);
  while (lexer.token !== ")") {
    const { start, token } = lexer;
    const spread = token === "*" || token === "**" ? token : undefined;
    if (spread) lexer.next();
    let name: Identifier | undefined;
    let value = spread ? expression(lexer) : named(lexer);
    if (lexer.token === "=" && token === "name" && value.kind === "name") {
      name = { start, end: value.end, span: null, text: value.name };
      lexer.next();
      value = expression(lexer);
    } else if (args.length === 0 && !spread && startsClause(lexer)) {
      value = comprehension(lexer, "generator", opening, undefined, value, ")");
      return [{ start: opening, end: value.end, span: null, name, spread, value }];
    }
    args.push({ start, end: lexer.previousEnd, span: null, name, spread, value });
    if (!lexer.accept(",")) break;
  }
  lexer.expect(")");
  // A copy has no spare room, which an array that has grown keeps.
  return args.slice();
}

function atom(lexer: Lexer): Expression {
  const { start, end, token, word } = lexer;
  switch (token) {
    case "name":
    case "...":
      lexer.next();
      return { kind: "name", start, end, span: null, name: token === "name" ? word : "Ellipsis" };
    case "string":
      return strings(lexer, assigned);
    case "number":
      return number(lexer);
    case "True":
    case "False":
    case "None":
      lexer.next();
      return { kind: "constant", start, end, span: null, value: token === "None" ? null : token === "True" };
    case "(":
    case "[":
    case "{": {
      if (++lexer.depth > MAX_NESTING) lexer.refuse();
      lexer.next();
      const node = token === "(" ? round(lexer, start) : token === "[" ? square(lexer, start) : curly(lexer, start);
      lexer.depth--;
      return node;
    }
    default:
      return lexer.refuse();
  }
}

function round(lexer: Lexer, start: number): Expression {
  if (lexer.accept(")")) return collection("tuple", start, lexer.previousEnd, []);
  const yields = lexer.token === "yield";
  const first = yields ? assigned(lexer) : namedItem(lexer);
  if (first.kind !== "starred" && lexer.accept(")")) return first;
  if (yields || lexer.token === ")") lexer.refuse();
  return display(lexer, "tuple", start, first, ")");
}

function square(lexer: Lexer, start: number): Expression {
  if (lexer.accept("]")) return collection("list", start, lexer.previousEnd, []);
  return display(lexer, "list", start, namedItem(lexer), "]");
}

/** The rest of a tuple, a list or a set, or of the comprehension in the same brackets. */
function display(
  lexer: Lexer,
  type: "list" | "tuple" | "set",
  start: number,
  first: Expression,
  closing: string,
): Expression {
  if (startsClause(lexer))
    return comprehension(lexer, type === "tuple" ? "generator" : type, start, undefined, first, closing);
  const items = [first];
  while (lexer.accept(",") && lexer.token !== closing) items.push(namedItem(lexer));
  lexer.expect(closing);
  return collection(type, start, lexer.previousEnd, items.slice());
}

function curly(lexer: Lexer, start: number): Expression {
  const entries: { key: Expression | undefined; value: Expression }[] = [];
  while (lexer.token !== "}") {
    if (lexer.accept("**")) entries.push({ key: undefined, value: operation(lexer, BIT_OR) });
    else {
      const keyStart = lexer.start;
      const key = namedItem(lexer);
      if (entries.length === 0 && lexer.token !== ":") return display(lexer, "set", start, key, "}");
      if (key.kind === "starred" || (key.kind === "walrus" && key.start === keyStart)) lexer.refuse();
      lexer.expect(":");
      const value = expression(lexer);
      if (entries.length === 0 && startsClause(lexer)) return comprehension(lexer, "dict", start, key, value, "}");
      entries.push({ key, value });
    }
    if (!lexer.accept(",")) break;
  }
  lexer.expect("}");
  return { kind: "dict", start, end: lexer.previousEnd, span: null, entries: entries.slice() };
}

function startsClause({ token }: Lexer): boolean {
  return token === "for" || token === "async";
}

function comprehension(
  lexer: Lexer,
  type: ExpressionOf<"comprehension">["type"],
  start: number,
  key: Expression | undefined,
  value: Expression,
  closing: string,
): Expression {
  if (value.kind === "starred") lexer.refuse();
  const clauses: Clause[] = [];
  while (!lexer.accept(closing)) {
    if (lexer.accept("if")) clauses.push({ kind: "if", test: operation(lexer, OR) });
    else {
      lexer.accept("async");
      lexer.expect("for");
      const bound = listed(lexer, target, true);
      lexer.expect("in");
      clauses.push({ kind: "for", target: bound, source: operation(lexer, OR) });
    }
  }
  return { kind: "comprehension", start, end: lexer.previousEnd, span: null, type, key, value, clauses };
}
