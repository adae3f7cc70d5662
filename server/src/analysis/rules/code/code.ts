import { expressionsOf, operandsOf, partsOf, sharesScope, statementsAt, statementsIn } from "../../../python";
import type {
  Argument,
  Expression,
  ExpressionOf,
  Range,
  SourceFile,
  Statement,
  StatementOf,
  Value,
} from "../../../python";
import type { Span } from "../../../values/span";
import type { OpenFile } from "../../workspace/open-project";

export type CallNode = ExpressionOf<"call">;

export function encloses(outer: Range, inner: Range): boolean {
  return outer.start <= inner.start && inner.end <= outer.end;
}

export function spanEncloses(outer: Span, inner: Span | undefined): boolean {
  return inner?.file === outer.file && encloses(outer, inner);
}

export function mentions(node: Expression, name: string): boolean {
  return partsOf(node).some((each) => each.kind === "name" && each.name === name);
}

/** `filter` for `books.filter()`, `Sum` for `Sum()` and `models.Sum()`, and `list` for `sync_to_async(list)()`. */
export function calledName(node: Expression | undefined): string | undefined {
  const written = node?.kind === "call" ? node.callee : undefined;
  const callee = written?.kind === "call" && calledName(written) === "sync_to_async" ? written.args[0]?.value : written;
  return callee?.kind === "attribute" ? callee.name.text : callee?.kind === "name" ? callee.name : undefined;
}

/** What a method is called on. */
export function subjectOf(node: Expression | undefined): Expression | undefined {
  return node?.kind === "call" && node.callee.kind === "attribute" ? node.callee.owner : undefined;
}

/** Every expression of a block, at any depth. */
export function partsIn(block: readonly Statement[]): Expression[] {
  return [...statementsIn(block)].flatMap(expressionsOf).flatMap(partsOf);
}

/** The way from the spans of a resolved query back to the Python of one file. A span of another file finds nothing. */
export class Syntax {
  constructor(private readonly source: SourceFile) {}

  get body(): readonly Statement[] {
    return this.source.body;
  }

  span({ start, end }: Range): Span {
    return { file: this.source.path, start, end };
  }

  text({ start, end }: Range): string {
    return this.source.text.slice(start, end);
  }

  /** The statements around a place, outermost first. */
  statementsAround({ start }: Range): Statement[] {
    return statementsAt(this.body, start);
  }

  /** The expressions around a span, outermost first. */
  nodesAround(span: Span | undefined): Expression[] {
    const statement = span?.file === this.source.path ? this.statementsAround(span).at(-1) : undefined;
    if (!span || !statement) return [];
    const descend = (candidates: readonly Expression[]): Expression[] => {
      const node = candidates.find((each) => encloses(each, span));
      return node ? [node, ...descend(operandsOf(node))] : [];
    };
    return descend(expressionsOf(statement));
  }

  /** The expression that one is a direct part of. */
  parentOf(node: Expression): Expression | undefined {
    const around = this.nodesAround(this.span(node));
    return around[around.indexOf(node) - 1];
  }

  /** The innermost function whose body holds a place. */
  functionAround(place: Range): StatementOf<"function"> | undefined {
    const functions = this.statementsAround(place).filter((each) => each.kind === "function");
    return functions.findLast(({ definition: { body } }) => (body[0]?.start ?? Infinity) <= place.start);
  }

  /** Every expression of the function around a place, or of the file's top level. */
  partsNear(place: Range): Expression[] {
    const own = this.functionAround(place)?.definition.body;
    return partsIn(own ?? this.body.filter(sharesScope));
  }

  /** The expression that is written at a span. A keyword argument stands for its value. */
  nodeAt(span: Span | undefined): Expression | undefined {
    const node = this.nodesAround(span).at(-1);
    return node && node.start === span?.start && node.end === span.end ? node : this.argumentAt(span)?.argument.value;
  }

  /** The call at a span, if it calls one of these names. */
  callAt(span: Span | undefined, name: RegExp): CallNode | undefined {
    const node = this.nodeAt(span);
    return node?.kind === "call" && name.test(calledName(node) ?? "") ? node : undefined;
  }

  /** The `name=value` whose name starts at a span. */
  argumentAt(span: Span | undefined): { call: CallNode; argument: Argument & { name: Range } } | undefined {
    const call = this.nodesAround(span).at(-1);
    if (call?.kind !== "call") return undefined;
    const argument = call.args.find(({ name }) => name && name.start === span?.start);
    return argument?.name && { call, argument: { ...argument, name: argument.name } };
  }

  /** The last value that the code above gives to a variable, in its own function or at the top of the file. */
  assignedTo(variable: ExpressionOf<"name">): Expression | undefined {
    const functions = this.statementsAround(variable).flatMap((each) =>
      each.kind === "function" ? each.definition : [],
    );
    for (const { body, parameters } of [...functions.reverse(), { body: this.body, parameters: [] }]) {
      const last = [...statementsIn(body, sharesScope)].findLast(
        (each) => each.end <= variable.start && assignedName(each) === variable.name,
      );
      if (last?.kind === "assign") return last.value;
      if (parameters.some(({ name }) => name === variable.name)) break;
    }
    return undefined;
  }
}

/** The same for the file that is being checked, whose values are known too. */
export class Code extends Syntax {
  constructor(readonly file: OpenFile) {
    super(file.locator.source);
  }

  override valueOf(node: Expression): Value | undefined {
    return node.kind === "constant" ? node.value : this.file.locator.valueOf(node);
  }
}

/** `name` for `name = value`. */
function assignedName(statement: Statement): string | undefined {
  const [target] = statement.kind === "assign" ? statement.targets : [];
  return target?.kind === "name" ? target.name : undefined;
}
