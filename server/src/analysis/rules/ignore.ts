import type { Region } from "../answers";
import type { SourceText } from "../workspace/source-text";

const COMMENT = /#\s*querysight:\s*ignore(?:\[([^\]]*)\]|(?![\w[-]))/g;

function ignores(line: string, rule: string): boolean {
  return [...line.matchAll(COMMENT)].some(([, ids]) => ids?.split(",").some((id) => id.trim() === rule) ?? true);
}

/** A comment counts on any line of the query, and on a line of its own just above it. */
export function isIgnored(source: SourceText, rule: string, { line, endLine }: Region): boolean {
  const textOf = (number: number): string => {
    const span = source.line(number);
    return span ? source.slice(span) : "";
  };
  const own = Array.from({ length: endLine - line + 1 }, (_, index) => textOf(line + index));
  const above = textOf(line - 1).trimStart();
  return [...own, ...(above.startsWith("#") ? [above] : [])].some((text) => ignores(text, rule));
}
