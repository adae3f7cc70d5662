import { type Datum, isList, isMapping } from "./datum";
import { Raised } from "./errors";
import { floatRepr } from "./numbers";
import { pythonTypeName } from "./repr";

interface JsonStyle {
  /** False writes characters outside ASCII as they are. */
  readonly ensureAscii?: boolean;
  readonly separators?: readonly [item: string, key: string];
  readonly sortKeys?: boolean;
  /** Stands in for a value that JSON has no form for, as an encoder's `default` does. */
  readonly fallback?: (value: Datum) => Datum | undefined;
}

/** Python's `json.dumps`. */
export function dumpJson(value: Datum, style: JsonStyle = {}): string {
  if (value === null || typeof value === "boolean" || typeof value === "bigint") return String(value);
  if (typeof value === "number") return Number.isFinite(value) ? floatRepr(value) : String(value);
  if (typeof value === "string") {
    const text = JSON.stringify(value);
    if (style.ensureAscii === false) return text;
    return text.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  }
  const [comma, colon] = style.separators ?? [", ", ": "];
  if (isList(value)) return `[${value.map((item) => dumpJson(item, style)).join(comma)}]`;
  if (isMapping(value)) {
    const entries = style.sortKeys ? [...value].sort(([a], [b]) => (a < b ? -1 : 1)) : [...value];
    return `{${entries.map(([key, item]) => dumpJson(key, style) + colon + dumpJson(item, style)).join(comma)}}`;
  }
  const substitute = style.fallback?.(value);
  if (substitute !== undefined) return dumpJson(substitute, style);
  throw new Raised("TypeError", `A ${pythonTypeName(value)} can't be written as JSON.`);
}

const CONSTANTS = new Map<string, Datum>([
  ["null", null],
  ["true", true],
  ["false", false],
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
]);
const BLANK = /[ \t\n\r]*/y;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/y;
const ATOM = /null|true|false|NaN|-?Infinity|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const DEEPEST = 900;

/** `JSON.parse` can't tell `1` from `1.0`, rounds large integers and reorders numeric keys. */
class JsonReader {
  private position = 0;

  constructor(private readonly text: string) {}

  document(): Datum {
    const value = this.value(0);
    this.match(BLANK);
    return this.position === this.text.length ? value : this.fail("the end of the text");
  }

  private value(depth: number): Datum {
    if (depth > DEEPEST) throw new Raised("RecursionError", `The JSON is nested more than ${DEEPEST} deep.`);
    if (this.take("[")) return this.items("]", () => this.value(depth + 1));
    if (this.take("{")) return new Map(this.items("}", () => this.entry(depth + 1)));
    if (this.text[this.position] === '"') return this.string();
    const atom = this.match(ATOM) ?? this.fail("a value");
    const constant = CONSTANTS.get(atom);
    if (constant !== undefined) return constant;
    return /[.eE]/.test(atom) ? Number(atom) : BigInt(atom);
  }

  private entry(depth: number): [string, Datum] {
    this.match(BLANK);
    const key = this.string();
    return this.take(":") ? [key, this.value(depth)] : this.fail('":"');
  }

  private items<T>(closer: string, item: () => T): T[] {
    if (this.take(closer)) return [];
    const items = [item()];
    while (this.take(",")) items.push(item());
    return this.take(closer) ? items : this.fail(`"," or "${closer}"`);
  }

  private string(): string {
    const start = this.position;
    try {
      return JSON.parse(this.match(STRING) ?? "") as string;
    } catch {
      this.position = start;
      return this.fail("a well-formed string in double quotes");
    }
  }

  private take(mark: string): boolean {
    this.match(BLANK);
    if (this.text[this.position] !== mark) return false;
    this.position++;
    return true;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
  }

  private fail(expected: string): never {
    const lines = this.text.slice(0, this.position).split("\n");
    const place = `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new Raised("JSONDecodeError", `The JSON needs ${expected} at ${place}.`);
  }
}

/** Python's `json.loads`. */
export function parseJson(text: string): Datum {
  return new JsonReader(text).document();
}
