import type { Expression, Pattern } from "../ast";
import { identifier, MAX_NESTING } from "./expressions";
import type { Lexer } from "./lexer";
import { number, strings } from "./literals";

/** What follows `case`, up to its guard. */
export function casePattern(lexer: Lexer): Pattern {
  const first = pattern(lexer);
  if (!lexer.at(",")) return first;
  const patterns = [first];
  while (lexer.accept(",") && !lexer.at(":") && !lexer.at("if")) patterns.push(pattern(lexer));
  return { kind: "sequence", patterns };
}

function captured(name: string): string | undefined {
  return name === "_" ? undefined : name;
}

function pattern(lexer: Lexer): Pattern {
  if (lexer.accept("*")) return { kind: "capture", name: captured(lexer.name()), starred: true };
  if (++lexer.depth > MAX_NESTING) lexer.refuse();
  let found = alternative(lexer);
  if (lexer.at("|")) {
    const patterns = [found];
    while (lexer.accept("|")) patterns.push(alternative(lexer));
    found = { kind: "either", patterns };
  }
  lexer.depth--;
  return lexer.accept("as") ? { kind: "capture", name: lexer.name(), pattern: found } : found;
}

/** Reads each of the items up to a closing bracket, and goes past it. */
function eachItem(lexer: Lexer, closing: string, read: () => void): void {
  while (!lexer.at(closing)) {
    read();
    if (!lexer.accept(",")) break;
  }
  lexer.expect(closing);
}

function alternative(lexer: Lexer): Pattern {
  const patterns: Pattern[] = [];
  if (lexer.accept("{")) return mapping(lexer);
  if (lexer.accept("[")) {
    eachItem(lexer, "]", () => patterns.push(pattern(lexer)));
    return { kind: "sequence", patterns };
  }
  if (lexer.accept("(")) {
    if (!lexer.at(")")) {
      const first = pattern(lexer);
      if (lexer.accept(")")) return first;
      patterns.push(first);
      lexer.expect(",");
    }
    eachItem(lexer, ")", () => patterns.push(pattern(lexer)));
    return { kind: "sequence", patterns };
  }
  const isName = lexer.at("name");
  const value = simpleValue(lexer);
  if (isName && lexer.accept("(")) return instance(lexer, value);
  return value.kind === "name" ? { kind: "capture", name: captured(value.name) } : { kind: "value", value };
}

/** A literal, or a name with or without dots. */
function simpleValue(lexer: Lexer): Expression {
  const { start, end, token } = lexer;
  if (token === "string") return strings(lexer, () => lexer.refuse());
  if (token === "number") return number(lexer);
  if (lexer.accept("-")) {
    const operand = lexer.at("number") ? number(lexer) : lexer.refuse();
    return { kind: "unary", start, end: operand.end, span: null, operator: "-", operand };
  }
  if (lexer.accept("None") || lexer.accept("True") || lexer.accept("False"))
    return { kind: "constant", start, end, span: null, value: token === "None" ? null : token === "True" };
  let node: Expression = { kind: "name", start, end, span: null, name: lexer.name() };
  while (lexer.accept(".")) {
    const name = identifier(lexer);
    node = { kind: "attribute", start, end: name.end, span: null, owner: node, name };
  }
  return node;
}

function mapping(lexer: Lexer): Pattern {
  const entries: [Expression, Pattern][] = [];
  let rest: string | undefined;
  eachItem(lexer, "}", () => {
    if (lexer.accept("**")) rest = lexer.name();
    else {
      const key = simpleValue(lexer);
      lexer.expect(":");
      entries.push([key, pattern(lexer)]);
    }
  });
  return { kind: "mapping", entries, rest };
}

function instance(lexer: Lexer, type: Expression): Pattern {
  const patterns: Pattern[] = [];
  const attributes: [string, Pattern][] = [];
  eachItem(lexer, ")", () => {
    const ahead = lexer.fork();
    if (!ahead.accept("name") || !ahead.at("=")) patterns.push(pattern(lexer));
    else {
      const name = lexer.name();
      lexer.next();
      attributes.push([name, pattern(lexer)]);
    }
  });
  return { kind: "class", type, patterns, attributes };
}
