/** About 2,000 tokens. An agent pays for each on every later turn. */
const MOST_CHARACTERS = 8_000;
/** The end of an answer has its totals and assumptions. */
const KEPT_AT_END = 2_000;

/** Leaves out the middle of a long answer, and says so. */
export function shortened(text: string, advice: string): string {
  if (text.length <= MOST_CHARACTERS) return text;
  const head = text.slice(0, MOST_CHARACTERS - KEPT_AT_END).replace(/\n[^\n]{0,500}$/, "");
  const tail = text.slice(-KEPT_AT_END).replace(/^[^\n]{0,500}\n/, "");
  const lines = text.slice(head.length, -tail.length).trim().split("\n").length;
  return `${head}\n[${lines === 1 ? "Part of a line is" : `${lines} lines are`} left out here. ${advice}]\n${tail}`;
}

/** Columns that line up help only the eye. */
export function withoutPadding(text: string): string {
  return text.replaceAll(/(?<=[^\s│]) {3,}(?=[^\s│├└])/g, "  ");
}
