import stringWidth from "string-width";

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
