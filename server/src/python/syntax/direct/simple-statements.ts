import type { Expression, ImportedName, Statement } from "../ast";
import { assigned, expression, isTarget, item, listed, target } from "./expressions";
import type { Lexer } from "./lexer";

const UPDATES = new Map(
  ["+", "-", "*", "/", "//", "%", "@", "&", "|", "^", "<<", ">>", "**"].map((operator) => [`${operator}=`, operator]),
);

/** Adds the statements of one line to a block, and goes to the next line. */
export function simpleStatements(lexer: Lexer, block: Statement[]): void {
  do {
    const statement = simpleStatement(lexer);
    if (statement) block.push(statement);
  } while (lexer.accept(";") && lexer.token !== "newline");
  lexer.expect("newline");
}

function isOver({ token }: Lexer): boolean {
  return token === "newline" || token === ";";
}

/** Undefined for one that does nothing. */
function simpleStatement(lexer: Lexer): Statement | undefined {
  const { start, end, token } = lexer;
  switch (token) {
    case "name":
      return (lexer.word === "type" ? typeAlias(lexer) : undefined) ?? assignmentOrExpression(lexer);
    case "pass":
      lexer.next();
      return undefined;
    case "return": {
      lexer.next();
      const value = isOver(lexer) ? undefined : listed(lexer, item, true);
      return { kind: "return", start, end: lexer.previousEnd, span: null, value };
    }
    case "raise": {
      lexer.next();
      const value = isOver(lexer) ? undefined : expression(lexer);
      if (lexer.accept("from")) expression(lexer);
      return { kind: "raise", start, end: lexer.previousEnd, span: null, value };
    }
    case "assert": {
      lexer.next();
      const test = expression(lexer);
      if (lexer.accept(",")) expression(lexer);
      return { kind: "assert", start, end: lexer.previousEnd, span: null, test };
    }
    case "del": {
      lexer.next();
      const deleted = listed(lexer, target, true);
      const targets = deleted.kind === "collection" ? deleted.items : [deleted];
      return { kind: "delete", start, end: lexer.previousEnd, span: null, targets };
    }
    case "break":
    case "continue":
      lexer.next();
      return { kind: "jump", start, end, span: null, to: token };
    case "global":
    case "nonlocal": {
      lexer.next();
      const names = [lexer.name()];
      while (lexer.accept(",")) names.push(lexer.name());
      return { kind: "declare", start, end: lexer.previousEnd, span: null, scope: token, names };
    }
    case "import": {
      lexer.next();
      const names = [importedName(lexer)];
      while (lexer.accept(",")) names.push(importedName(lexer));
      return { kind: "import", start, end: lexer.previousEnd, span: null, names };
    }
    case "from":
      return importFrom(lexer);
    default:
      return assignmentOrExpression(lexer);
  }
}

function assignmentOrExpression(lexer: Lexer): Statement {
  const { start, text } = lexer;
  let value: Expression | undefined = assigned(lexer);
  if (isOver(lexer)) return { kind: "expression", start, end: lexer.previousEnd, span: null, value };
  if (!isTarget(value, text)) lexer.refuse();
  const targets = [value];
  let annotation: Expression | undefined;
  if (lexer.accept("=")) {
    for (value = assigned(lexer); lexer.accept("="); value = assigned(lexer))
      targets.push(isTarget(value, text) ? value : lexer.refuse());
  } else if (value.kind === "collection" || value.kind === "starred") lexer.refuse();
  else if (lexer.accept(":")) {
    annotation = expression(lexer);
    value = lexer.accept("=") ? assigned(lexer) : undefined;
  } else {
    const operator = UPDATES.get(lexer.token) ?? lexer.refuse();
    lexer.next();
    const operand = assigned(lexer);
    return { kind: "update", start, end: lexer.previousEnd, span: null, target: value, operator, value: operand };
  }
  return { kind: "assign", start, end: lexer.previousEnd, span: null, targets, annotation, value };
}

/** Undefined where `type` is an ordinary name. */
function typeAlias(lexer: Lexer): Statement | undefined {
  const { start } = lexer;
  const ahead = lexer.fork();
  ahead.next();
  if (!ahead.at("name")) return undefined;
  lexer.next();
  const name: Expression = { kind: "name", start: lexer.start, end: lexer.end, span: null, name: lexer.name() };
  if (lexer.at("[")) lexer.skipBrackets();
  lexer.expect("=");
  const value = expression(lexer);
  return { kind: "assign", start, end: lexer.previousEnd, span: null, targets: [name], annotation: undefined, value };
}

function dottedName(lexer: Lexer): string {
  const { start } = lexer;
  let name = lexer.name();
  if (lexer.token !== ".") return name;
  while (lexer.accept(".")) name += `.${lexer.name()}`;
  const written = lexer.text.slice(start, lexer.previousEnd);
  return written === name ? written : name;
}

function importedName(lexer: Lexer): ImportedName {
  return { name: dottedName(lexer), alias: lexer.accept("as") ? lexer.name() : undefined };
}

function importFrom(lexer: Lexer): Statement | undefined {
  const { start } = lexer;
  let level = 0;
  lexer.next();
  while (lexer.at(".") || lexer.at("...")) {
    level += lexer.token.length;
    lexer.next();
  }
  const module = level > 0 && lexer.token === "import" ? "" : dottedName(lexer);
  lexer.expect("import");
  let names: ImportedName[] | "*" = "*";
  if (!lexer.accept("*")) {
    const isBracketed = lexer.accept("(");
    names = [importedName(lexer)];
    while (lexer.accept(",") && !lexer.at(")")) names.push(importedName(lexer));
    if (isBracketed) lexer.expect(")");
  }
  if (level === 0 && module === "__future__") return names === "*" ? lexer.refuse() : undefined;
  return { kind: "importFrom", start, end: lexer.previousEnd, span: null, level, module, names };
}
