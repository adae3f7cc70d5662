import type { Span } from "../../values/span";
import type { Block, Expression, FunctionDefinition, Parameter, Range, Spanned } from "./ast";
import { moveRanges, rangesIn } from "./move";
import { Reads } from "./reads";
import { yieldsIn } from "./walk";

/** A function's statements. Most are never looked at, so they are parsed on first use. */
export class Body {
  /** Whether something that outlasts a survey, such as a model, may rest on what it did. */
  wasRun = false;
  /** Told of each use of its statements. */
  onRead: (() => void) | undefined = undefined;
  private yields: boolean | undefined;
  /** How far its text has moved since its nodes did. */
  private distance = 0;
  private ranges: readonly Spanned[] | undefined;

  constructor(private source: Block | (() => Block)) {}

  /** Undefined until it is needed. */
  get parsed(): Block | undefined {
    return typeof this.source === "function" ? undefined : this.source;
  }

  get statements(): Block {
    if (typeof this.source === "function") this.source = this.source();
    if (this.distance !== 0) this.settle();
    Reads.note(this);
    this.onRead?.();
    return this.source;
  }

  get isGenerator(): boolean {
    const { statements } = this;
    return (this.yields ??= yieldsIn(statements));
  }

  /** Its text has moved. Most bodies aren't read between two keystrokes, so the nodes follow when they are. */
  shift(distance: number): void {
    this.distance += distance;
    if (this.wasRun && this.distance !== 0) this.settle();
  }

  private settle(): void {
    const { distance, parsed } = this;
    this.distance = 0;
    if (!parsed) return;
    this.ranges ??= rangesIn(parsed, (node) => (node instanceof Body ? node.parsed : node));
    moveRanges(this.ranges, 0, (offset) => offset + distance);
  }

  replace(parse: () => Block): void {
    this.source = parse;
    this.distance = 0;
    this.ranges = undefined;
    this.yields = undefined;
  }
}

/** A `def`. */
export class Definition implements FunctionDefinition {
  readonly start: number;
  readonly end: number;
  span: Span | null = null;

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
