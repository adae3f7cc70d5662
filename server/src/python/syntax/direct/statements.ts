import type { Block, Expression, Handler, Range, Statement, StatementOf } from "../ast";
import { Body, Definition } from "../definition";
import { nextLineStart } from "../lines";
import {
  callArguments,
  expression,
  identifier,
  item,
  listed,
  MAX_NESTING,
  named,
  namedItem,
  target,
} from "./expressions";
import { Lexer, Refusal } from "./lexer";
import { parameters } from "./parameters";
import { casePattern } from "./patterns";
import { simpleStatements } from "./simple-statements";

/** The body of a function, which is left for later. */
export interface Deferred extends Range {
  readonly body: Body;
}

const MAX_BRANCHES = 200;

/** The statements of some whole lines of valid Python. Undefined for anything else, and for a few rare forms. */
export function parseDirectly(text: string, { start, end }: Range, deferred: readonly Deferred[]): Block | undefined {
  const lexer = new Lexer(text, end);
  const parser = new BlockParser(lexer, deferred);
  try {
    lexer.startLine(nextLineStart(text, start));
    const block = lexer.at("end") ? [] : parser.block();
    return lexer.at("end") && parser.taken === deferred.length ? block : undefined;
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

class BlockParser {
  /** How many of the deferred bodies have found their functions. */
  taken = 0;

  constructor(
    private readonly lexer: Lexer,
    private readonly deferred: readonly Deferred[],
  ) {}

  /** The lines from the current one that are indented as far as it is. */
  block(): Block {
    const { lexer } = this;
    const { indent } = lexer;
    const block: Statement[] = [];
    if (++lexer.depth > MAX_NESTING) lexer.refuse();
    while (lexer.indent === indent) {
      lexer.links = 0;
      const compound = this.compound(indent);
      if (compound) block.push(compound);
      else simpleStatements(lexer, block);
    }
    if (lexer.indent > indent) lexer.refuse();
    lexer.depth--;
    return block.slice();
  }

  /** The colon of a header at this indent, and its block. */
  private suite(indent: number): Block {
    this.lexer.expect(":");
    return this.afterColon(indent);
  }

  private afterColon(indent: number): Block {
    const { lexer } = this;
    if (lexer.accept("newline")) return lexer.indent > indent ? this.block() : lexer.refuse();
    const block: Statement[] = [];
    simpleStatements(lexer, block);
    return block;
  }

  private clause(keyword: string, indent: number): Block {
    return this.lexer.indent === indent && this.lexer.accept(keyword) ? this.suite(indent) : [];
  }

  /** Undefined where the line holds simple statements. */
  private compound(indent: number): Statement | undefined {
    const { lexer } = this;
    const { start } = lexer;
    switch (lexer.token) {
      case "name":
        return lexer.word === "match" && this.endsInColon() ? this.match(indent) : undefined;
      case "if":
        return this.branch(indent, 0);
      case "def":
      case "class":
      case "@":
        return this.definition(indent);
      case "for":
        return this.loop(start, indent);
      case "with":
        return this.with(start, indent);
      case "try":
        return this.try(indent);
      case "while": {
        lexer.next();
        const test = named(lexer);
        const body = this.suite(indent);
        const otherwise = this.clause("else", indent);
        return { kind: "while", start, end: lexer.previousEnd, span: null, test, body, otherwise };
      }
      case "async":
        lexer.next();
        if (lexer.at("def")) return this.function(start, start, indent, []);
        return lexer.at("for") ? this.loop(start, indent) : this.with(start, indent);
      default:
        return undefined;
    }
  }

  private branch(indent: number, earlier: number): Statement {
    const { lexer } = this;
    const { start } = lexer;
    if (earlier > MAX_BRANCHES) lexer.refuse();
    lexer.next();
    const test = named(lexer);
    const body = this.suite(indent);
    const goesOn = lexer.indent === indent && lexer.token === "elif";
    const otherwise = goesOn ? [this.branch(indent, earlier + 1)] : this.clause("else", indent);
    return { kind: "if", start, end: lexer.previousEnd, span: null, test, body, otherwise };
  }

  private loop(start: number, indent: number): Statement {
    const { lexer } = this;
    lexer.next();
    const bound = listed(lexer, target, true);
    lexer.expect("in");
    const source = listed(lexer, item, true);
    const body = this.suite(indent);
    const otherwise = this.clause("else", indent);
    return { kind: "for", start, end: lexer.previousEnd, span: null, target: bound, source, body, otherwise };
  }

  private try(indent: number): Statement {
    const { lexer } = this;
    const { start } = lexer;
    lexer.next();
    const body = this.suite(indent);
    const handlers: Handler[] = [];
    while (lexer.indent === indent && lexer.accept("except")) {
      const type = lexer.accept("*") || !lexer.at(":") ? listed(lexer, expression, false) : undefined;
      const isBare = type?.kind === "collection" && type.start === type.items[0]?.start;
      const name = !isBare && lexer.accept("as") ? lexer.name() : undefined;
      handlers.push({ type, name, body: this.suite(indent) });
    }
    if (handlers.length === 0 && !(lexer.indent === indent && lexer.at("finally"))) lexer.refuse();
    const otherwise = this.clause("else", indent);
    const cleanup = this.clause("finally", indent);
    return { kind: "try", start, end: lexer.previousEnd, span: null, body, handlers, otherwise, cleanup };
  }

  private with(start: number, indent: number): Statement {
    const { lexer } = this;
    lexer.expect("with");
    const isBracketed = lexer.at("(") && this.bracketsEndHeader() && lexer.accept("(");
    const items: { manager: Expression; target: Expression | undefined }[] = [];
    do items.push({ manager: expression(lexer), target: lexer.accept("as") ? target(lexer) : undefined });
    while (lexer.accept(",") && !lexer.at(")"));
    if (isBracketed) lexer.expect(")");
    const body = this.suite(indent);
    return { kind: "with", start, end: lexer.previousEnd, span: null, items, body };
  }

  private bracketsEndHeader(): boolean {
    const ahead = this.lexer.fork();
    ahead.skipBrackets();
    return ahead.at(":");
  }

  private endsInColon(): boolean {
    const ahead = this.lexer.fork();
    while (!ahead.at("newline")) ahead.next();
    return ahead.text[ahead.previousEnd - 1] === ":";
  }

  private match(indent: number): Statement {
    const { lexer } = this;
    const { start } = lexer;
    lexer.next();
    const subject = listed(lexer, namedItem, false);
    lexer.expect(":");
    lexer.expect("newline");
    const inner = lexer.indent;
    if (inner <= indent || ++lexer.depth > MAX_NESTING) lexer.refuse();
    const cases: StatementOf<"match">["cases"][number][] = [];
    while (lexer.indent === inner) {
      const from = lexer.start;
      if (lexer.name() !== "case") lexer.refuse();
      const pattern = casePattern(lexer);
      const guard = lexer.accept("if") ? named(lexer) : undefined;
      cases.push({ start: from, end: lexer.start, pattern, guard, body: this.suite(inner) });
    }
    lexer.depth--;
    return { kind: "match", start, end: lexer.previousEnd, span: null, subject, cases };
  }

  private definition(indent: number): Statement {
    const { lexer } = this;
    const { start } = lexer;
    const decorators: Expression[] = [];
    while (lexer.accept("@")) {
      decorators.push(named(lexer));
      lexer.expect("newline");
      if (lexer.indent !== indent) lexer.refuse();
    }
    if (!lexer.accept("class")) {
      const ownStart = lexer.start;
      lexer.accept("async");
      return this.function(start, ownStart, indent, decorators);
    }
    const name = identifier(lexer);
    if (lexer.at("[")) lexer.skipBrackets();
    const args = lexer.at("(") ? callArguments(lexer) : [];
    const body = this.suite(indent);
    return { kind: "class", start, end: lexer.previousEnd, span: null, name, args, body, decorators };
  }

  /** `ownStart` is after the decorators. */
  private function(start: number, ownStart: number, indent: number, decorators: readonly Expression[]): Statement {
    const { lexer } = this;
    lexer.expect("def");
    const name = lexer.name();
    if (lexer.at("[")) lexer.skipBrackets();
    lexer.expect("(");
    const taken = parameters(lexer, ")", expression);
    const returns = lexer.accept("->") ? expression(lexer) : undefined;
    lexer.expect(":");
    const body = this.skippedBody() ?? new Body(this.afterColon(indent));
    const end = lexer.previousEnd;
    const definition = new Definition({ start: ownStart, end }, name, taken, returns, body);
    return { kind: "function", start, end, span: null, definition, decorators };
  }

  private skippedBody(): Body | undefined {
    const { lexer, deferred } = this;
    const next = this.taken < deferred.length ? deferred[this.taken] : undefined;
    if (lexer.token !== "newline" || next?.start !== lexer.end) return undefined;
    this.taken++;
    lexer.previousEnd = next.end;
    lexer.startLine(nextLineStart(lexer.text, next.end));
    return next.body;
  }
}
