import { expressionsOf, partsOf, statementsIn } from "../../../python";
import type { Argument, Block, Expression, ExpressionOf, Range } from "../../../python";
import { type Code, encloses } from "./code";
import type { Edit } from "./edits";

const CLOSED_LITERALS =
  /^(?:\s|\\\r?\n|#.*|\w*(?:"""(?:\\[^]|[^\\])*?"""|'''(?:\\[^]|[^\\])*?'''|"(?!"")(?:\\[^]|[^"\\])*"|'(?!'')(?:\\[^]|[^'\\])*'))*/;

/** The quote that opens the f-string at an offset. Literals that stand side by side are one node. */
function openQuote(code: Code, template: ExpressionOf<"template">, offset: number): string {
  let [before, at] = ["", template.start];
  for (const part of template.parts) {
    if (typeof part === "string" || part.value.start > offset) continue;
    before += code.text({ start: at, end: part.value.start });
    at = part.value.end;
  }
  return /^\w*("""|'''|"|')/.exec(before.replace(CLOSED_LITERALS, ""))?.[1] ?? "";
}

function quotesAround(code: Code, place: Range): string[] {
  return code
    .nodesAround(code.span(place))
    .flatMap((node) => (node.kind === "template" && node.start < place.start ? openQuote(code, node, place.start) : []))
    .filter(Boolean);
}

/** Before Python 3.12 an f-string can't hold its own quote or a backslash. Undefined where no other quote will do. */
export function fittedToStrings(code: Code, edit: Edit): Edit | undefined {
  const quotes = quotesAround(code, edit);
  if (quotes.length === 0) return edit;
  // `{value=}` prints its own source.
  const isPrinted = (node: Expression): boolean =>
    node.kind === "template" &&
    node.parts.some(
      (part) =>
        typeof part !== "string" &&
        encloses(part.value, edit) &&
        /^\s*=/.test(code.text({ start: part.value.end, end: node.end })),
    );
  if (code.nodesAround(code.span(edit)).some(isPrinted)) return undefined;
  const { text } = edit;
  const isOfOneKind = !text.includes('"') || !text.includes("'");
  const spellings = [text, ...(isOfOneKind ? [text.replaceAll('"', "'"), text.replaceAll("'", '"')] : [])];
  const fitting = spellings.find((each) => !/[\\#]/.test(each) && quotes.every((quote) => !each.includes(quote)));
  return fitting === undefined ? undefined : { ...edit, text: fitting };
}

const repeats = (items: readonly unknown[]): number => items.length - new Set(items).size;

function faultsOfArguments(args: readonly Argument[], text: string): number {
  const firstKeyword = args.findIndex(({ name, spread }) => name !== undefined || spread === "**");
  const late = firstKeyword < 0 ? [] : args.slice(firstKeyword).filter(({ name, spread }) => !name && !spread);
  const isBareGenerator = ({ value }: Argument): boolean =>
    value.kind === "comprehension" && value.type === "generator" && text[value.end - 1] !== ")";
  const bare = args.length > 1 ? args.filter(isBareGenerator) : [];
  return repeats(args.flatMap(({ name }) => name?.text ?? [])) + late.length + bare.length;
}

function faultsOf(node: Expression, text: string): number {
  if (node.kind === "call") return faultsOfArguments(node.args, text);
  if (node.kind === "dict")
    return repeats(node.entries.flatMap(({ key }) => (key?.kind === "constant" ? [key.value] : [])));
  return Number(node.kind === "unreadable");
}

/** Counts the syntax errors, with those that only Python's compiler sees, and the keys that a dict would drop. */
export function syntaxFaults(block: Block, text: string): number {
  let faults = 0;
  for (const statement of statementsIn(block)) {
    if (statement.kind === "broken") faults++;
    for (const node of expressionsOf(statement).flatMap(partsOf)) faults += faultsOf(node, text);
  }
  return faults;
}
