import type { Span } from "../../values/span";
import type { Region } from "../answers";
import type { SourceText } from "../workspace/source-text";
import type { Placed } from "./placement";
import type { Rule } from "./rule";

const COMMENT = /#\s*querysight:\s*ignore(?:\[([^\]]*)\]|(?![\w[-]))/g;
const STRING_OR_COMMENT = /("""|'''|"|')(?:\\[^]|[^\\])*?\1|#.*/g;

/** It looks at no code of its own: its problems are the comments that are left over once the other rules have run. */
export const unusedIgnore: Rule = {
  id: "unused-ignore",
  severity: "information",
  summary: "An `ignore` comment hides nothing",
  isAdvisory: true,
};

interface Comment {
  readonly span: Span;
  /** Absent where it is for every rule. */
  readonly ids: readonly string[] | undefined;
}

function commentsIn({ file }: SourceText, text: string, offset: number): Comment[] {
  return Array.from(text.matchAll(COMMENT), ({ 0: comment, 1: ids, index }) => ({
    span: { file, start: offset + index, end: offset + index + comment.length },
    ids: ids
      ?.split(",")
      .map((id) => id.trim())
      .filter(Boolean),
  }));
}

/** A comment counts on any line of the query, and on a line of its own just above it. */
function commentsFor(source: SourceText, rule: string, { line, endLine }: Region): Comment[] {
  const lines = Array.from({ length: endLine - line + 2 }, (_, index) => source.line(line - 1 + index) ?? []).flat();
  return lines
    .filter((span) => span.start !== source.line(line - 1)?.start || source.slice(span).trimStart().startsWith("#"))
    .flatMap((span) => commentsIn(source, source.slice(span), span.start))
    .filter(({ ids }) => ids?.includes(rule) ?? true);
}

/** The `ignore` comments of one file, and what each has hidden. */
export class Ignores {
  /** The rules, by the comment's offset. */
  private readonly hidden = new Map<number, string[]>();

  constructor(private readonly source: SourceText) {}

  /** Whether a comment at one of a problem's places silences its rule. */
  hide(rule: string, places: readonly Span[]): boolean {
    const comments = places.flatMap((place) => commentsFor(this.source, rule, this.source.region(place)));
    for (const { span } of comments) this.hidden.set(span.start, [...(this.hidden.get(span.start) ?? []), rule]);
    return comments.length > 0;
  }

  /** After all of a file's problems were offered to `hide`. Nothing is said about a rule that is off, which might need its comment. */
  unused(rules: readonly Rule[], isOff: (id: string) => boolean): Placed[] {
    const { source } = this;
    if (isOff(unusedIgnore.id) || !source.text.includes("querysight:")) return [];
    const comments = [...source.text.matchAll(STRING_OR_COMMENT)].flatMap(({ 0: text, 1: quote, index }) =>
      quote ? [] : commentsIn(source, text, index),
    );
    const known = rules.map(({ id }) => id);
    return comments.flatMap(({ span, ids }) => {
      const hidden = this.hidden.get(span.start) ?? [];
      const isIdle = hidden.length === 0 && (ids ? ids.length === 0 : !known.some(isOff));
      const messages = (ids?.includes(unusedIgnore.id) ? [] : (ids ?? []))
        .filter((id) => !hidden.includes(id) && !isOff(id))
        .map((id) => (known.includes(id) ? `There is no \`${id}\` here to hide.` : `\`${id}\` is no rule.`));
      const message = isIdle ? "This comment hides nothing." : messages.join(" ");
      return message === "" ? [] : { rule: unusedIgnore, span, problem: { at: [span], message } };
    });
  }
}
