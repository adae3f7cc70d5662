/** The comparison of oracle/score.py, for machines without Python. */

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
}

/** A line of `explain --json`. */
export interface Answer {
  readonly status?: string;
  readonly reason?: string;
  readonly error?: { readonly type: string; readonly message: string };
  readonly statements?: readonly RecordedStatement[];
}

const NUMBER = /^-?\d+(\.\d+)?([eE][-+]?\d+)?$/;
const DURATION = /^PT(-?[\d.]+)S$/;
const MOMENT = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,6}))?)?(Z|[-+]\d\d:\d\d(?::\d\d)?)?$/;
/** Django lists JSON's three literals in an order that changes from run to run. */
const JSON_LITERALS = /\((?:'(?:false|null|true)',?){3}\)/g;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function numeric(value: unknown): number | undefined {
  return typeof value === "number" || (typeof value === "string" && NUMBER.test(value)) ? Number(value) : undefined;
}

function seconds(clock: readonly string[]): number {
  return [3600, 60, 1].reduce((sum, unit, index) => sum + unit * Number(clock[index] ?? 0), 0);
}

/** A time or a datetime, as a text that is equal where Python's values are. */
function moment(text: string, withOffset: boolean): string | undefined {
  const match = MOMENT.exec(text);
  if (!match) return undefined;
  const [, date, hour = "0", minute = "0", second = "0", fraction = "", zone] = match;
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
    return sent && sameStructure(JSON.parse(want), JSON.parse(got), (a, b) => a === b);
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
    const [a, b] = [numeric(want), numeric(got)];
    if (a !== undefined && b !== undefined && (sent || typeof want === typeof got)) {
      return Math.abs(a - b) <= Math.max(1e-9 * Math.max(Math.abs(a), Math.abs(b)), 1e-12);
    }
    return typeof want === "string" && typeof got === "string" && sameText(want, got, sent);
  });
}

/** In any order: the SQL text, compared apart, already fixes the order that is promised. */
function sameRows(want: readonly unknown[], got: readonly unknown[] = []): boolean {
  const left = [...got];
  for (const row of want) {
    const match = left.findIndex((other) => same(row, other));
    if (match < 0) return false;
    left.splice(match, 1);
  }
  return left.length === 0;
}

function words(sql: string): string {
  return sql.replaceAll(JSON_LITERALS, "('false','null','true')").trim().split(/\s+/).join(" ");
}

function contrast(what: string, django: unknown, ours: unknown): string {
  const text = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value ?? null));
  return `${what}\n  django: ${text(django)}\n  ours:   ${text(ours)}`;
}

/** Why the answer differs from the recording, if it does. */
export function difference(recorded: Case, answer: Answer): string | undefined {
  if (answer.status !== "ok" && answer.status !== "error")
    return `status ${String(answer.status)}: ${answer.reason ?? ""}`;
  if (!recorded.symbolic && recorded.error !== answer.error?.type)
    return contrast("error", recorded.error, answer.error);
  // With unknown arguments, earlier lookups belong to their own statements, and values are unknown.
  const from = recorded.symbolic ? -1 : 0;
  const [wanted, given] = [recorded.statements.slice(from), (answer.statements ?? []).slice(from)];
  if (wanted.length !== given.length) return contrast("number of statements", wanted.length, given.length);
  for (const [index, want] of wanted.entries()) {
    const got = given[index];
    if (!got || words(want.sql) !== words(got.sql)) return contrast("sql", want.sql, got?.sql);
    if (recorded.symbolic) continue;
    if (!same(want.params, got.params, true)) return contrast("params", want.params, got.params);
    if (want.rows && !recorded.volatile && !sameRows(want.rows, got.rows)) return contrast("rows", want.rows, got.rows);
    if (want.changed !== got.changed) return contrast("changed", want.changed, got.changed);
  }
  return undefined;
}
