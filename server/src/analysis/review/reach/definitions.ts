import { namesBoundBy, type Range, type Sources, type Statement, statementsAt } from "../../../python";

/** A statement at the top of a file or of a class. An import counts once for each name. */
export interface Definition extends Range {
  /** A `header` is a class without its members. What an `effect` does can't be told from its names. */
  readonly kind: "import" | "value" | "function" | "header" | "effect";
  readonly names: readonly string[];
  /** Without the bodies of functions. */
  readonly text: string;
  /** The class that it is in, or is the header of. */
  readonly cls?: { readonly name: string; readonly isDecorated: boolean };
}

export const keyOf = ({ cls, text }: Definition): string => `${cls?.name ?? ""}\0${text}`;

function isDocstring(node: Statement): boolean {
  return node.kind === "expression" && node.value.kind === "constant";
}

export function definitionsOf(sources: Sources, file: string): Definition[] {
  const { text = "", body = [] } = sources.parse(file) ?? {};
  const lines = sources.sectionsOf(file).filter(({ isBody }) => !isBody);
  const placed = (node: Statement, end = node.end): Range & { text: string } => {
    const start = Math.min(node.start, ("decorators" in node ? node.decorators[0]?.start : undefined) ?? Infinity);
    const own = lines.filter((line) => line.end > start && line.start < end);
    return { start, end, text: own.map((line) => text.slice(line.start, line.end)).join("\n") };
  };
  const plain = (node: Statement, cls?: Definition["cls"]): Definition => {
    const names = namesBoundBy(node);
    const isValue = node.kind === "class" || (node.kind === "assign" && names.length >= node.targets.length);
    // A decorator at the top of a file may connect its function to anything.
    const isFunction = node.kind === "function" && (cls !== undefined || node.decorators.length === 0);
    return { ...placed(node), kind: isValue ? "value" : isFunction ? "function" : "effect", names, cls };
  };
  return body.flatMap((node): Definition[] => {
    if ((node.kind === "import" || node.kind === "importFrom") && node.names !== "*") {
      const from = node.kind === "import" ? "" : `${".".repeat(node.level)}${node.module}`;
      return node.names.map(({ name, alias }) => ({
        start: node.start,
        end: node.end,
        kind: "import",
        names: [alias ?? name.replace(/\..*/, "")],
        text: `${from} ${name} ${alias ?? ""}`,
      }));
    }
    if (node.kind !== "class") return isDocstring(node) ? [] : [plain(node)];
    const cls = { name: node.name.text, isDecorated: node.decorators.length > 0 };
    const members = node.body.filter((each) => !isDocstring(each)).map((each) => plain(each, cls));
    return [{ ...placed(node, node.name.end), kind: "header", names: [cls.name], cls }, ...members];
  });
}

/** What each section of a file says and in which class, which stays the same while the section only moves. */
function sectionKeys(sources: Sources, file: string): string[] {
  const { text = "", body = [] } = sources.parse(file) ?? {};
  const sections = sources.sectionsOf(file);
  return sections.map(({ start, end, isBody }, at) => {
    const header = isBody ? (sections[at - 1]?.start ?? start) : start;
    const [outer] = statementsAt(body, header);
    return `${outer?.kind === "class" ? outer.name.text : ""}\0${text.slice(header, end)}`;
  });
}

/** For each section of a file, its number in another version. It is -1 for one that was edited or removed. */
export function sectionMoves(from: Sources, to: Sources, file: string): number[] {
  const places = new Map(sectionKeys(to, file).map((key, at) => [key, at]));
  return sectionKeys(from, file).map((key) => places.get(key) ?? -1);
}
