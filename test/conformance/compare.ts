/** Says whether an answer equals a recording. The Python scripts ask this too, through compare-lines.ts. */

export interface RecordedStatement {
  readonly sql: string;
  readonly params: unknown;
  readonly rows?: readonly unknown[];
  readonly changed?: number;
}

/** A line of expected/VENDOR/STEM.jsonl. */
export interface Case {
  readonly line: number;
  readonly endLine: number;
  readonly source: string;
  readonly statements: readonly RecordedStatement[];
  readonly error?: string;
  /** It has arguments whose values the source doesn't state. */
  readonly symbolic?: boolean;
  /** Its rows depend on the database's clock or on chance. */
  readonly volatile?: boolean;
  /** For a story: the line of its `def`, and what it sent before its last statement. */
  readonly def?: number;
  readonly earlier?: readonly RecordedStatement[];
  /** The story raised or returned before its last statement. */
  readonly unreached?: boolean;
}

/** A line of `explain --json` or `trace --json`. */
export interface Answer {
  readonly status?: string;
  readonly reason?: string;
  readonly error?: { readonly type: string; readonly message: string };
  readonly statements?: readonly RecordedStatement[];
  readonly assumptions?: readonly unknown[];
  readonly gaps?: readonly unknown[];
}

const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?$/;
const WHOLE = /^-?\d+$/;
const TOLERANCE = 1e-12;
const DURATION = /^PT(-?[\d.]+)S$/;
const CLOCK = String.raw`([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d)(?:\.(\d{1,6}))?)?`;
const OFFSET = String.raw`Z|[-+](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?`;
const MOMENT = new RegExp(String.raw`^(?:((?!0000)\d{4}-\d\d-\d\d)[T ])?${CLOCK}(${OFFSET})?$`);
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;
/** Django lists JSON's three literals in an order that changes from run to run. */
const JSON_LITERALS = /\((?:'(?:false|null|true)',?){3}\)/g;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isNumeric(value: unknown): value is number | string {
  return typeof value === "number" || (typeof value === "string" && NUMBER.test(value));
}

/** Whole numbers must be equal in every digit, however many they have. */
function sameNumber(want: number | string, got: number | string): boolean {
  if (WHOLE.test(String(want)) && WHOLE.test(String(got))) return BigInt(want) === BigInt(got);
  const [a, b] = [Number(want), Number(got)];
  return Number.isFinite(a - b) && Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b), 1);
}

/** JSON.parse would round a long integer, so each becomes a string that no real one equals. */
function parseJson(text: string): unknown {
  return JSON.parse(
    text.replaceAll(JSON_TOKEN, (token) => {
      if (token.startsWith('"')) return `"text ${token.slice(1)}`;
      return WHOLE.test(token) && !Number.isSafeInteger(Number(token)) ? `"integer ${token}"` : token;
    }),
  );
}

function seconds(clock: readonly string[]): number {
  return [3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(clock[index] ?? 0), 0);
}

/** A time or a datetime, as a text that is equal where Python's values are. */
function moment(text: string, withOffset: boolean): string | undefined {
  const match = MOMENT.exec(text);
  if (!match) return undefined;
  const [, date, hour = "0", minute = "0", second = "0", fraction = "", zone] = match;
  // Date.parse takes 30 February for a day in March.
  if (date && new Date(date).getUTCDate() !== Number(date.slice(-2))) return undefined;
  const offset = zone && zone !== "Z" ? (zone.startsWith("-") ? -1 : 1) * seconds(zone.slice(1).split(":")) : 0;
  const instant = (date ? Date.parse(date) / 1000 : 0) + seconds([hour, minute, second]) - offset;
  return [Boolean(date), Boolean(zone), instant, fraction.padEnd(6, "0"), withOffset && offset].join();
}

function sameStructure(want: unknown, got: unknown, sameLeaf: (want: unknown, got: unknown) => boolean): boolean {
  if (Array.isArray(want)) {
    return (
      Array.isArray(got) && want.length === got.length && want.every((item, i) => sameStructure(item, got[i], sameLeaf))
    );
  }
  if (!isRecord(want)) return sameLeaf(want, got);
  const keys = Object.keys(want);
  return (
    isRecord(got) &&
    keys.length === Object.keys(got).length &&
    keys.every((key) => Object.hasOwn(got, key) && sameStructure(want[key], got[key], sameLeaf))
  );
}

function sameText(want: string, got: string, sent: boolean): boolean {
  const [wantSeconds, gotSeconds] = [want, got].map((text) => DURATION.exec(text)?.[1]);
  if (wantSeconds && gotSeconds) return Number(wantSeconds) === Number(gotSeconds);
  const [wantMoment, gotMoment] = [want, got].map((text) => moment(text, !sent));
  if (wantMoment && gotMoment) return wantMoment === gotMoment;
  try {
    return sent && sameStructure(parseJson(want), parseJson(got), (a, b) => a === b);
  } catch {
    return false;
  }
}

/** Equal as values. `sent` marks a parameter, whose UTC offset and JSON spacing are free. */
export function same(wanted: unknown, given: unknown, sent = false): boolean {
  return sameStructure(wanted, given, (want, got) => {
    if (want === got) return true;
    // In Python, True equals 1.
    if (typeof want === "boolean") return sent && Number(want) === got;
    if (typeof got === "boolean") return sent && Number(got) === want;
    if (isNumeric(want) && isNumeric(got) && (sent || typeof want === typeof got)) return sameNumber(want, got);
    return typeof want === "string" && typeof got === "string" && sameText(want, got, sent);
  });
}

/** In any order: the SQL text, compared apart, already fixes the order that is promised. */
function sameRows(want: readonly unknown[], got: readonly unknown[] | undefined): boolean {
  if (!got) return false;
  const left = [...got];
  for (const row of want) {
    const match = left.findIndex((other) => same(row, other));
    if (match < 0) return false;
    left.splice(match, 1);
  }
  return left.length === 0;
}

function words(sql: string): string {
  return sql
    .replaceAll(JSON_LITERALS, "('false','null','true')")
    .split(/[ \t\r\n]+/)
    .filter(Boolean)
    .join(" ");
}

function contrast(what: string, django: unknown, ours: unknown): string {
  const text = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value ?? null));
  return `${what}\n  django: ${text(django)}\n  ours:   ${text(ours)}`;
}

function statementDifference(recorded: Case, want: RecordedStatement, got: RecordedStatement): string | undefined {
  if (words(want.sql) !== words(got.sql)) return contrast("sql", want.sql, got.sql);
  if (recorded.symbolic) return undefined;
  if (!same(want.params, got.params, true)) return contrast("params", want.params, got.params);
  if (want.rows && !recorded.volatile && !sameRows(want.rows, got.rows)) return contrast("rows", want.rows, got.rows);
  if (want.changed !== got.changed) return contrast("changed", want.changed, got.changed);
  return undefined;
}

/** The first way in which the answer differs from the recording, if it does. */
export function difference(recorded: Case, answer: Answer): string | undefined {
  if (answer.status !== "ok" && answer.status !== "error")
    return `status ${String(answer.status)}: ${answer.reason ?? ""}`;
  // With unknown arguments, earlier lookups belong to their own statements, and values are unknown.
  const from = recorded.symbolic ? -1 : 0;
  const [wanted, given] = [recorded.statements.slice(from), (answer.statements ?? []).slice(from)];
  for (const [index, want] of wanted.entries()) {
    const got = given[index];
    const problem = got && statementDifference(recorded, want, got);
    if (problem) return wanted.length > 1 ? `${problem}\n  in statement ${index + 1}: ${want.sql}` : problem;
  }
  if (!recorded.symbolic && recorded.error !== answer.error?.type)
    return contrast("error", recorded.error, answer.error);
  if (wanted.length === given.length) return undefined;
  const unmatched = wanted[given.length] ?? given[wanted.length];
  return `${contrast("number of statements", wanted.length, given.length)}\n  first unmatched: ${unmatched?.sql ?? ""}`;
}

/** A story as `trace` must answer it: all that it sends. */
export function whole(story: Case): Case {
  return { ...story, earlier: [], statements: [...(story.earlier ?? []), ...story.statements] };
}

/** Why two recordings of one case differ, if they do. */
export function disagreement(first: Case, second: Case): string | undefined {
  if (first.earlier?.length !== second.earlier?.length || first.unreached !== second.unreached)
    return contrast("number of earlier statements", first.earlier?.length, second.earlier?.length);
  const error = second.error === undefined ? undefined : { type: second.error, message: "" };
  return difference(whole(first), { status: "ok", statements: whole(second).statements, ...(error && { error }) });
}

export function isExact({ assumptions, gaps = [] }: Answer): boolean {
  return assumptions?.length === 0 && gaps.length === 0;
}
