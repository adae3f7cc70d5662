import type { Diagnostic } from "vscode-languageserver";

/** Moves diagnostics along with their lines, until a trace of the new text replaces them. One on an edited line is dropped. */
export function shifted(diagnostics: readonly Diagnostic[], before: string, now: string): Diagnostic[] {
  if (diagnostics.length === 0) return [];
  const [old, lines] = [before.split(/\r\n?|\n/), now.split(/\r\n?|\n/)];
  const shared = Math.min(old.length, lines.length);
  let [head, tail] = [0, 0];
  while (head < shared && old[head] === lines[head]) head++;
  while (head + tail < shared && old.at(-1 - tail) === lines.at(-1 - tail)) tail++;
  const by = lines.length - old.length;
  return diagnostics.flatMap((diagnostic) => {
    const { start, end } = diagnostic.range;
    if (end.line < head) return [diagnostic];
    if (start.line < old.length - tail) return [];
    return [
      { ...diagnostic, range: { start: { ...start, line: start.line + by }, end: { ...end, line: end.line + by } } },
    ];
  });
}
