import type { Block, Expression, FunctionDefinition, Parameter, Range } from "./ast";
import { expressionsOf, partsOf, sharesScope, statementsIn } from "./walk";

/** A function's statements. Most are never looked at, so they are parsed on first use. */
export class Body {
  /** Whether something that outlasts a survey, such as a model, may rest on what it did. */
  wasRun = false;
  private yields: boolean | undefined;

  constructor(private source: Block | (() => Block)) {}

  /** Undefined until it is needed. */
  get parsed(): Block | undefined {
    return typeof this.source === "function" ? undefined : this.source;
  }

  get statements(): Block {
    if (typeof this.source === "function") this.source = this.source();
    return this.source;
  }

  get isGenerator(): boolean {
    const own = (): Expression[] =>
      [...statementsIn(this.statements, sharesScope)].flatMap(expressionsOf).flatMap(partsOf);
    return (this.yields ??= own().some(({ kind }) => kind === "yield"));
  }

  replace(parse: () => Block): void {
    this.source = parse;
    this.yields = undefined;
  }
}

/** A `def`. */
export class Definition implements FunctionDefinition {
  readonly start: number;
  readonly end: number;

  constructor(
    { start, end }: Range,
    readonly name: string,
    readonly parameters: readonly Parameter[],
    readonly returns: Expression | undefined,
    readonly content: Body,
  ) {
    this.start = start;
    this.end = end;
  }

  get body(): Block {
    return this.content.statements;
  }

  get isGenerator(): boolean {
    return this.content.isGenerator;
  }
}

export function markAsRun(definition: FunctionDefinition): void {
  if (definition instanceof Definition) definition.content.wasRun = true;
}
