/** Whatever could open emphasis, code, HTML, a link, maths, a table's cell or a list. */
const MARKUP = /[\\`*_[\]<>|~&#$@]|:(?=\/\/)|(?<=www)\.|^[-+](?!\d)|(?<=^\d+)[.)](?= )/gi;

function oneLine(text: string): string {
  return text.replaceAll(/\s*[\n\r\u2028\u2029]\s*/g, " ");
}

function fenceFor(text: string, shortest: number): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 0);
  return "`".repeat(Math.max(shortest, longest + 1));
}

/** Shows the text as it is, on one line. */
export function literal(text: string): string {
  return oneLine(text).replaceAll(MARKUP, "\\$&");
}

export function code(text: string): string {
  const fence = fenceFor(text, 1);
  const padding = fence.length > 1 ? " " : "";
  return fence + padding + oneLine(text) + padding + fence;
}

export function codeBlock(language: string, text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** A sentence whose only markup is code between backticks. */
export function prose(text: string): string {
  return text
    .split(/(?<!`)`([^`]+)`(?!`)/)
    .map((part, index) => (index % 2 === 1 ? code(part) : literal(part)))
    .join("");
}

/** The cells are Markdown already. */
export function markdownTable(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  return [heading, heading.map(() => ":--"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}
