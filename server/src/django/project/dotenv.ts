import type { FileReader } from "../../python";

/** A name and its value, in the order of the file. Null is a name that stands alone on its line. */
export type Assignment = readonly [name: string, value: string | null];
type Pair = readonly [name: string, value: string];

/** The last choice takes a line that makes no sense, so that the next match starts on a line of its own. */
const STATEMENT =
  /\s*(?:export[ \t]+)?(?<name>'[^']+'|[^\s=#]+)[ \t]*(?:=(?:[ \t]*(?<quoted>"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*')|(?![ \t]*["'])(?<bare>.*)))?[ \t]*(?:#.*)?$|\s*.+/gm;
/** Linux takes no longer variable. */
const MOST_CHARACTERS = 131_072;
const CONTROLS = new Map(Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }));

const linesOf = (text: string): string[] => text.split(/\r\n?|\n/);

function inside(quotes: string, text: string): string | undefined {
  const [first = ""] = text;
  return text.length > 1 && quotes.includes(first) && text.endsWith(first) ? text.slice(1, -1) : undefined;
}

/** python-dotenv's syntax, which is close to a shell's: values may span lines, and a comment may follow them. */
export function dotenvAssignments(text: string): Assignment[] {
  return Array.from(linesOf(text).join("\n").matchAll(STATEMENT)).flatMap(({ groups }): Assignment[] => {
    const { name, quoted, bare } = groups ?? {};
    if (name === undefined) return [];
    const escapes = quoted?.startsWith('"') ? /\\([\\'"abfnrtv])/g : /\\([\\'])/g;
    const value =
      quoted?.slice(1, -1).replace(escapes, (_, letter: string) => CONTROLS.get(letter) ?? letter) ??
      bare?.split(/\s#/)[0]?.trim();
    return [[inside("'", name) ?? name, value ?? null]];
  });
}

/** django-environ allows no space around `=`, and keeps a trailing comment unless it is told otherwise. */
export function environAssignments(text: string, hasComments: boolean): Pair[] {
  return linesOf(text).flatMap((line): Pair[] => {
    const [, name, written = ""] = /^(?:export )?(\w+)=(.*)/.exec(line) ?? [];
    if (name === undefined) return [];
    const value = hasComments
      ? (/^\s*'(.*)'\s*(?:#.*)?$/.exec(written)?.[1] ?? written.replace(/#.*/, ""))
      : (inside("'", written) ?? written);
    const unescaped = inside('"', value)?.replace(/\\./g, (pair) => (/[nrt]/.test(pair) ? pair : pair.slice(1)));
    return [[name, unescaped ?? value]];
  });
}

/** python-decouple knows no `export`, no escapes and no trailing comments. */
export function decoupleAssignments(text: string): Pair[] {
  return linesOf(text).flatMap((line): Pair[] => {
    const [, name, value = ""] = /^(?![ \t]*#)[ \t]*([^=]*?)[ \t]*=(.*)/.exec(line) ?? [];
    return name === undefined ? [] : [[name, inside(`"'`, value.trim()) ?? value.trim()]];
  });
}

/** Fills in `${NAME}` and `${NAME:-default}` from the earlier lines and from `outer`. */
export function expanded(
  assignments: readonly Assignment[],
  outer: (name: string) => string | undefined,
  outerWins: boolean,
): Map<string, string | null> {
  const values = new Map<string, string | null>();
  const valueOf = (_: string, name: string, fallback = ""): string => {
    const own = values.has(name) ? (values.get(name) ?? "") : undefined;
    return (outerWins ? (outer(name) ?? own) : (own ?? outer(name))) ?? fallback;
  };
  for (const [name, value] of assignments) {
    // Lines that each repeat the one before would grow without bound.
    const filled = value?.replace(/\$\{([^:}]*)(?::-([^}]*))?\}/g, valueOf).slice(0, MOST_CHARACTERS);
    values.set(name, filled ?? null);
  }
  return values;
}

/** The variables of a `.env` file; none where there is no such file. */
export function readDotenv(reader: FileReader, path: string): Map<string, string> {
  return withValues(expanded(dotenvAssignments(reader.read(path) ?? ""), () => undefined, false));
}

export function withValues(values: ReadonlyMap<string, string | null>): Map<string, string> {
  return new Map([...values].flatMap(([name, value]) => (value === null ? [] : [[name, value] as const])));
}
