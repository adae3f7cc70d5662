import { codeKey, type Fingerprint } from "./fingerprints";

const VERSION = 1;
const FORMAT = "querysight-baseline";
const CONFLICT = /^(<{7}|>{7}) /m;

/** A known finding. */
export interface Entry extends Fingerprint {
  /** In the file, it is relative to the baseline's folder. */
  readonly file: string;
}

export class BaselineError extends Error {
  constructor(
    message: string,
    /** It was a baseline of ours once, so nothing else is lost if it is written anew. */
    readonly isReplaceable = false,
  ) {
    super(message);
  }
}

function property(holder: unknown, name: string): unknown {
  return typeof holder === "object" && holder !== null ? Reflect.get(holder, name) : undefined;
}

const isEntry = (value: unknown): value is Entry =>
  ["file", "rule", "scope", "code"].every((name) => typeof property(value, name) === "string");

/** `name` names the file in what is said about it. */
export function parseBaseline(text: string, name: string): Entry[] {
  const damaged = (cause: string): BaselineError =>
    new BaselineError(`The baseline ${name} ${cause}. \`querysight check --write-baseline\` writes it anew.`, true);
  if (text.trim() === "") throw damaged("is empty");
  const foreign = new BaselineError(`${name} is damaged, or is not a baseline of Querysight.`);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch {
    if (!new RegExp(`^\\s*\\{?\\s*"format":\\s*"${FORMAT}"`, "m").test(text)) throw foreign;
    throw damaged(CONFLICT.test(text) ? "has an unresolved merge conflict" : "is damaged: it is not valid JSON");
  }
  const [format, version, findings] = ["format", "version", "findings"].map((key) => property(content, key));
  if (format !== FORMAT) throw foreign;
  if (typeof version === "number" && version > VERSION)
    throw new BaselineError(`The baseline ${name} has format version ${version}, which needs a newer Querysight.`);
  if (version !== VERSION) throw damaged("is damaged: it has no format version");
  if (!Array.isArray(findings)) throw damaged("is damaged: it has no list of findings");
  const entries = (findings as unknown[]).filter((each) => JSON.stringify(each) !== "{}");
  if (entries.every(isEntry)) return entries;
  throw damaged(`is damaged: entry ${entries.findIndex((each) => !isEntry(each)) + 1} is incomplete`);
}

/** Each entry is a line that needs no other, and `{}` takes the last comma. So any mix of two versions' lines is valid. */
export function baselineText(entries: readonly Entry[]): string {
  const lines = entries.map(({ file, scope, rule, code }) => `  ${JSON.stringify({ file, scope, rule, code })},`);
  return [`{"format": "${FORMAT}", "version": ${VERSION}, "findings": [`, ...lines.sort(), "  {}", "]}", ""].join("\n");
}

/**
 * Pairs findings with the entries that stand for them, and gives the pairs. An entry hides one finding. It goes to one in its own
 * function if there is any, and else to the same code elsewhere, as after a function was renamed.
 */
export function paired<Found extends Fingerprint>(
  found: readonly Found[],
  entries: readonly Entry[],
): Map<Found, Entry> {
  const pairs = new Map<Found, Entry>();
  const left = new Set(entries);
  for (const keyOf of [(each: Fingerprint) => `${each.scope} ${codeKey(each)}`, codeKey]) {
    const waiting = new Map<string, Entry[]>();
    for (const entry of left) waiting.set(keyOf(entry), [...(waiting.get(keyOf(entry)) ?? []), entry]);
    for (const each of found) {
      const entry = pairs.has(each) ? undefined : waiting.get(keyOf(each))?.pop();
      if (!entry) continue;
      pairs.set(each, entry);
      left.delete(entry);
    }
  }
  return pairs;
}
