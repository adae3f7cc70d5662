import type * as StringWidth from "string-width";

/** Latin letters and common signs, which take one column each. */
const NARROW = /^[ -~\u00a0-\u00ac\u00ae-\u024f\u2010-\u2027\u20ac\u2190-\u2193]*$/;

function stringWidth(text: string): number {
  if (NARROW.test(text)) return text.length;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- It takes 30 ms to load, and few tables need it.
  return (require("string-width") as typeof StringWidth).default(text);
}

interface GridCell {
  readonly text: string;
  /** Aligned to the right. */
  readonly right?: boolean;
}

/** A table in a terminal's columns, in which some characters take two. */
export function gridText(heading: readonly string[], rows: readonly (readonly GridCell[])[]): string {
  const widths = heading.map((name, index) =>
    rows.reduce((widest, row) => Math.max(widest, stringWidth(row[index]?.text ?? "")), stringWidth(name)),
  );
  const padded = ({ text, right }: GridCell, index: number): string => {
    const padding = " ".repeat((widths[index] ?? 0) - stringWidth(text));
    return right ? padding + text : text + padding;
  };
  const top = [heading, widths.map((width) => "-".repeat(width))].map((line) => line.map((text) => ({ text })));
  return [...top, ...rows].map((row) => row.map(padded).join("  ").trimEnd()).join("\n");
}
