import { expressionsOf, partsOf, sharesScope, type Statement, statementsAt, statementsIn } from "../../python";
import type { AssumedBranch, Position } from "../answers";
import type { OpenFile } from "../workspace/open-project";

function hasSyntaxError(statement: Statement): boolean {
  const parts = expressionsOf(statement).flatMap((each) => partsOf(each));
  return (
    statement.kind === "broken" ||
    parts.some((part) => part.kind === "unreadable" && part.reason.includes("syntax error"))
  );
}

/** The outermost function around a line, or else the top level of its file. */
export class EnclosingScope {
  private readonly owner: Extract<Statement, { kind: "function" }> | undefined;

  constructor(
    private readonly file: OpenFile,
    line: number,
  ) {
    const { start = 0, end = 0 } = file.source.line(line) ?? {};
    this.owner = [...statementsIn(file.locator.source.body, ({ kind }) => kind !== "function")]
      .filter((each) => each.kind === "function")
      .find((each) => Math.min(each.start, each.decorators[0]?.start ?? each.start) < end && start < each.end);
  }

  /** Such as `Book.save`. It outlasts edits, as a line's number doesn't. Empty at the top level. */
  get name(): string {
    if (!this.owner) return "";
    const { start, name } = this.owner.definition;
    const classes = statementsAt(this.file.locator.source.body, start).filter((each) => each.kind === "class");
    return [...classes.map((each) => each.name.text), name].join(".");
  }

  /** Names the first line with a syntax error, up to `lastLine`. */
  syntaxError(lastLine = Infinity): string | undefined {
    const broken = this.statements(sharesScope).find((each) => this.lineOf(each) <= lastLine && hasSyntaxError(each));
    return broken && `Line ${this.lineOf(broken)} has a syntax error.`;
  }

  /** Names the first query above a line that Django refuses. Under a `try` or a `with`, that may be meant. */
  refusalAbove(line: number): string | undefined {
    if (!this.owner) return undefined;
    for (const statement of this.statements((each) => sharesScope(each) && !/^(try|with)$/.test(each.kind))) {
      if (this.lineOf(statement) >= line) break;
      const error = this.file.locator.all(statement).find((each) => each.kind === "raised")?.error;
      if (error) return `Line ${this.lineOf(statement)} raises ${error.type}: ${error.message}`;
    }
    return undefined;
  }

  /** Names a branch that was gone around to get a query's SQL, unless the user has `flipped` it. */
  detourTo(position: Position, flipped: readonly string[] = []): string | undefined {
    const conditions = [...(this.file.queryAt(position)?.options.flipped ?? [])];
    const condition = conditions.find((each) => !flipped.includes(each));
    return condition && `The query can't be followed through one branch of \`${condition}\`.`;
  }

  /** In the order of the source, whichever way they go. Those of other functions come last, by their text. */
  ordered<Branch extends Pick<AssumedBranch, "condition">>(branches: readonly Branch[]): Branch[] {
    const text = this.file.source.text.slice(this.owner?.start, this.owner?.end);
    const heads = Array.from(text.matchAll(/\b(?:if|elif|while|in|and|or|not)\b[\s(]*/g), (head) => {
      return head.index + head[0].length;
    });
    const rank = ({ condition }: Branch): number => heads.find((at) => text.startsWith(condition, at)) ?? text.length;
    return branches.toSorted((a, b) => rank(a) - rank(b) || a.condition.localeCompare(b.condition));
  }

  private statements(enters: (statement: Statement) => boolean): Statement[] {
    return [...statementsIn(this.owner?.definition.body ?? this.file.locator.source.body, enters)];
  }

  private lineOf({ start }: Statement): number {
    return this.file.source.region({ file: this.file.source.file, start, end: start }).line;
  }
}

/** Names the outermost function around a position, or else the top level of its file. */
export function scopeAt(file: OpenFile, position: Position): string {
  return `${position.file}#${new EnclosingScope(file, position.line).name}`;
}
