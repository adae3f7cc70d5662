import type { Block, Expression, FunctionDefinition, Parameter, Range } from "./ast";
import { Reads } from "./reads";
import { expressionsOf, partsOf, sharesScope, statementsIn } from "./walk";

type Move = (root: object, moved: (offset: number) => number) => void;

/** A function's statements. Most are never looked at, so they are parsed on first use. */
export class Body {
  /** Whether something that outlasts a survey, such as a model, may rest on what it did. */
  wasRun = false;
  private yields: boolean | undefined;
  private pending: { readonly distance: number; readonly move: Move } | undefined;

  constructor(private source: Block | (() => Block)) {}

  /** Undefined until it is needed. */
  get parsed(): Block | undefined {
    return typeof this.source === "function" ? undefined : this.source;
  }

  get statements(): Block {
    if (typeof this.source === "function") this.source = this.source();
    this.settle();
    Reads.note(this);
    return this.source;
  }

  get isGenerator(): boolean {
    const { statements } = this;
    const own = (): Expression[] => [...statementsIn(statements, sharesScope)].flatMap(expressionsOf).flatMap(partsOf);
    return (this.yields ??= own().some(({ kind }) => kind === "yield"));
  }

  /** Its text has moved. Most bodies aren't read between two keystrokes, so the nodes follow when they are. */
  shift(distance: number, move: Move): void {
    this.pending = { distance: distance + (this.pending?.distance ?? 0), move };
    if (this.wasRun) this.settle();
  }

  private settle(): void {
    const { pending, parsed } = this;
    this.pending = undefined;
    if (parsed && pending?.distance) pending.move(parsed, (offset) => offset + pending.distance);
  }

  replace(parse: () => Block): void {
    this.source = parse;
    this.pending = undefined;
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
