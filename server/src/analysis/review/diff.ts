import { DIALECTS } from "../../orm/dialects/dialects";
import { layOut } from "../../orm/sql/layout/lay-out";
import { type Member, type Pairing, pairUp, scopeKey } from "./pairing";
import { type IndexedFile, type IndexedQuery, type IndexedStatement } from "./queries/entries";
import type { QueryIndex } from "./queries/query-index";
import type { DiffChoices, SqlChange, SqlDiff, Uncompared } from "./types";

const WIDTH = 100;
const STRING_OR_COMMENT = /("""|'''|"|')((?:\\[^]|[^\\])*?)\1|#.*/g;

const isSame = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((sql, at) => sql === b[at]);

const isRelation = ({ query }: Member): boolean => query.use === "possible";

/** The INSERT of an unedited `get_or_create()` is only missing on one side because its `save()` could not be followed there. */
function differsByFailure(before: Member, after: Member): boolean {
  const [short, long] = before.sql.length < after.sql.length ? [before, after] : [after, before];
  const inserts = ({ query }: Member): number =>
    query.statements.filter(({ fallback }) => fallback === "no row").length;
  if (before.code !== after.code || inserts(short) > 0 || inserts(long) === 0) return false;
  return /get_or_create|update_or_create/.test(long.code) && isSame(short.sql, long.sql.slice(0, -inserts(long)));
}

function branchesApart(before: Member | undefined, after: Member | undefined): SqlChange["branches"] {
  const onlyIn = (own: Member | undefined, other: Member | undefined): string[] =>
    [...new Set(own?.others)].filter((sql) => !other?.sql.includes(sql) && !other?.others.includes(sql));
  const apart = { before: onlyIn(before, after), after: onlyIn(after, before) };
  return apart.before.length + apart.after.length > 0 ? apart : undefined;
}

function withValues(sql: string, { values = [] }: IndexedStatement): string {
  let number = 0;
  return sql.replace(/%[%s]/g, (mark) => {
    const value = mark === "%s" ? (values[number++] ?? null) : null;
    return value === null
      ? mark
      : typeof value === "string"
        ? `'${value.replaceAll("'", "''").replaceAll("%", "%%")}'`
        : String(value);
  });
}

/** One version of the project. */
class Side {
  private statements: ReadonlySet<string> | undefined;

  constructor(
    readonly index: QueryIndex,
    private readonly choices: DiffChoices,
  ) {}

  membersOf(file: string): Member[] {
    const entry = this.index.entries.get(file);
    if (!entry) return [];
    return entry.queries.map((query) => ({
      file,
      query,
      code: this.codeOf(file, query),
      sql: this.sqlOf(entry, query.statements),
      others: this.sqlOf(entry, query.others ?? []),
    }));
  }

  /** How often these files read the attribute that a chain ends in. */
  reads({ code }: Member, files: readonly string[]): number {
    const read = new RegExp(String.raw`\.${/\w*$/.exec(code)?.[0] ?? ""}\b`);
    return files.reduce((sum, file) => sum + this.index.textOf(file).split(read).length - 1, 0);
  }

  /** Whether these queries take a statement or a step from the lines of another. */
  drawnOn(users: readonly Member[]): (member: Member) => boolean {
    const origins = users.flatMap(({ query }) => [
      ...(query.builders ?? []),
      ...query.statements.flatMap(({ origin }) => (origin ? [origin] : [])),
    ]);
    const lines = new Set(origins.map((origin) => `${this.index.lineOf(origin) ?? 0} ${origin[0]}`));
    return ({ file, query: { line, endLine } }) =>
      Array.from({ length: endLine - line + 1 }, (_, at) => `${line + at} ${file}`).some((key) => lines.has(key));
  }

  /** Whether any query sends this. */
  has(sql: string): boolean {
    this.statements ??= new Set(
      [...this.index.entries.values()].flatMap((entry) =>
        entry.queries.flatMap((query) => this.sqlOf(entry, query.statements)),
      ),
    );
    return this.statements.has(sql);
  }

  laidOut({ file, sql }: Member): string {
    const dialect = DIALECTS[this.index.entries.get(file)?.vendor ?? "postgresql"];
    return sql
      .map(
        (each) =>
          `${layOut(each, dialect, this.choices.width ?? WIDTH)
            .map(({ text }) => text)
            .join("")};\n`,
      )
      .join("");
  }

  private codeOf(file: string, { start, end }: IndexedQuery): string {
    const code = this.index.textOf(file).slice(start, end);
    return code
      .replace(STRING_OR_COMMENT, (_, _quote, text?: string) => text ?? "")
      .replace(/[\s\\(),]+/g, " ")
      .replace(/ (?=\W|$)|(?<=\W) /g, "");
  }

  private sqlOf(entry: IndexedFile, statements: readonly IndexedStatement[]): string[] {
    return statements
      .filter(({ fallback }) => fallback !== "rare")
      .map((statement) =>
        this.choices.values ? withValues(entry.sql[statement.sql] ?? "", statement) : (entry.sql[statement.sql] ?? ""),
      );
  }
}

/** Takes the statements of a query out of a pool, if they are all there. */
function takeFrom(pool: string[] | undefined, { sql }: Member): boolean {
  const left = [...(pool ?? [])];
  for (const each of sql) {
    if (!left.includes(each)) return false;
    left.splice(left.indexOf(each), 1);
  }
  pool?.splice(0, Infinity, ...left);
  return true;
}

function statementsByScope(members: readonly Member[]): Map<string, string[]> {
  const pools = new Map<string, string[]>();
  for (const member of members) pools.set(scopeKey(member), [...(pools.get(scopeKey(member)) ?? []), ...member.sql]);
  return pools;
}

/**
 * Of the queries that only one side has, those that send something which the other side doesn't. The rest came from splitting a
 * chain, or from moving queries into a function. `kept` are the side's queries whose SQL is the same on both.
 */
function news(
  side: Side,
  lone: readonly Member[],
  kept: readonly Member[],
  others: { all: readonly Member[]; lone: readonly Member[] },
): Member[] {
  const known = lone.filter(({ sql, query }) => sql.length > 0 && query.use !== "step");
  const [sentByOthers, calledByOthers] = [
    statementsByScope(others.all),
    statementsByScope(others.lone.filter(({ query }) => query.form === "call")),
  ];
  for (const member of kept) takeFrom(sentByOthers.get(scopeKey(member)), member);
  const anywhere = new Set(others.all.flatMap(({ sql }) => sql));
  const isOldCall = (member: Member): boolean => {
    const pool = sentByOthers.get(scopeKey(member));
    return pool ? takeFrom(pool, member) : member.sql.every((sql) => anywhere.has(sql));
  };
  const oldCalls = known.filter((member) => member.query.form === "call" && isOldCall(member));
  const isDrawnOn = side.drawnOn([...kept, ...oldCalls].filter(({ query }) => query.use !== "step"));
  const drawsFromOwnScope = (member: Member): boolean => kept.some((each) => scopeKey(each) === scopeKey(member));
  return known.filter((member) =>
    member.query.form === "call"
      ? !oldCalls.includes(member)
      : !takeFrom(calledByOthers.get(scopeKey(member)), member) && !(isDrawnOn(member) && !drawsFromOwnScope(member)),
  );
}

class Comparison {
  readonly changes: SqlChange[] = [];
  readonly uncompared: Uncompared[] = [];

  constructor(
    private readonly old: Side,
    private readonly now: Side,
  ) {}

  run(): void {
    const { old, now } = this;
    const files = [...new Set([...old.index.entries.keys(), ...now.index.entries.keys()])].filter((file) =>
      this.mayDiffer(file),
    );
    const [before, after] = [
      files.flatMap((file) => old.membersOf(file)),
      files.flatMap((file) => now.membersOf(file)),
    ];
    const [oldQueries, newQueries] = [
      before.filter((each) => !isRelation(each)),
      after.filter((each) => !isRelation(each)),
    ];
    const pairing = pairUp(oldQueries, newQueries);
    for (const [was, is] of pairing.pairs) this.compare(was, is);
    this.addLone(pairing, oldQueries, newQueries);
    this.addRelations(pairUp(before.filter(isRelation), after.filter(isRelation)), files);
  }

  /**
   * A relation of an instance that was handed in may be loaded already, and is seen only where the instance's model is known. So
   * it counts as added only if the code reads it more often now, and as changed only if no other change shows its statement.
   */
  private addRelations({ pairs, removed, added }: Pairing, files: readonly string[]): void {
    const { old, now } = this;
    for (const each of removed)
      if (old.reads(each, files) > now.reads(each, files)) this.add("removed", each, undefined);
    for (const each of added) if (now.reads(each, files) > old.reads(each, files)) this.add("added", undefined, each);
    const shown = new Set(this.changes.flatMap(({ after }) => after));
    for (const [was, is] of pairs) {
      if (was.code !== is.code || isSame(was.sql, is.sql) || is.sql.every((sql) => shown.has(sql))) continue;
      if (is.sql.every((sql) => old.has(sql))) continue;
      for (const sql of is.sql) shown.add(sql);
      this.add("changed", was, is);
    }
  }

  private mayDiffer(file: string): boolean {
    const [before, after] = [this.old, this.now].map(({ index }) => {
      const { queries, sql } = index.entries.get(file) ?? {};
      return JSON.stringify([queries, sql, index.textOf(file)]);
    });
    return before !== after;
  }

  private compare(before: Member, after: Member): void {
    const { unknown = before.query.unknown } = after.query;
    if (unknown === undefined) {
      if (differsByFailure(before, after)) return;
      const branches = branchesApart(before, after);
      if (!isSame(before.sql, after.sql)) this.add("changed", before, after, branches);
      // Another sample of the ways through the branches would differ though nothing has changed.
      else if (branches && before.query.ways !== undefined && before.query.ways === after.query.ways) {
        const query = { ...before.query, isAssumed: true } as const;
        this.add("changed", { ...before, query, sql: branches.before }, { ...after, sql: branches.after });
      }
    } else if (before.code !== after.code || before.sql.length + after.sql.length > 0)
      this.doubt(this.now, after, unknown);
  }

  private addLone({ pairs, removed, added }: Pairing, before: readonly Member[], after: readonly Member[]): void {
    const kept = pairs.filter(([was, is]) => is.sql.length > 0 && isSame(was.sql, is.sql));
    for (const member of news(
      this.old,
      removed,
      kept.map(([was]) => was),
      { all: after, lone: added },
    )) {
      if (this.now.index.entries.get(member.file)?.isPartial)
        this.doubt(this.old, member, "a part of its file can't be read now");
      else this.add("removed", member, undefined, branchesApart(member, undefined));
    }
    for (const member of news(
      this.now,
      added,
      kept.map(([, is]) => is),
      { all: before, lone: removed },
    ))
      this.add("added", undefined, member, branchesApart(undefined, member));
    for (const member of added) {
      const { error, unknown } = member.query;
      if (error !== undefined) this.add("added", undefined, member);
      else if (unknown !== undefined) this.doubt(this.now, member, unknown);
    }
    for (const member of removed)
      if (member.query.unknown !== undefined)
        this.doubt(this.old, member, `it was removed, and ${member.query.unknown}`);
  }

  private add(
    change: SqlChange["change"],
    before: Member | undefined,
    after: Member | undefined,
    branches?: SqlChange["branches"],
  ): void {
    const [side, member] = after ? [this.now, after] : [this.old, before];
    if (!member) return;
    const assumed = (before?.query.isAssumed ?? after?.query.isAssumed) === true;
    const indirect = member.query.form === "call";
    if (assumed && indirect && this.isDetour(side, member, before?.sql ?? [], after?.sql ?? [])) return;
    const error = after?.query.error;
    const raises = error === undefined ? "" : `-- raises ${error.replace(/\s+/g, " ")}\n`;
    this.changes.push({
      ...side.index.placeOf(member.file, member.query),
      change,
      before: before?.sql ?? [],
      after: after?.sql ?? [],
      branches,
      text: { before: before ? this.old.laidOut(before) : "", after: after ? this.now.laidOut(after) + raises : "" },
      sourceBefore:
        before && after && before.code !== after.code
          ? this.old.index.placeOf(before.file, before.query).source
          : undefined,
      assumed,
      indirect,
      error,
    });
  }

  /**
   * An edited condition can lead the assumed way through a function to other queries. That says nothing about a call which was not
   * edited, if the statements that it gains or loses are in the project on both sides.
   */
  private isDetour(side: Side, { file, query }: Member, before: readonly string[], after: readonly string[]): boolean {
    const { old, now } = this;
    const code = side.index.textOf(file).slice(query.start, query.end);
    const [was, is] = [old, now].map(({ index }) => index.textOf(file).split(code).length);
    const differing = [...before, ...after].filter((sql) => before.includes(sql) !== after.includes(sql));
    return was === is && differing.length > 0 && differing.every((sql) => old.has(sql) && now.has(sql));
  }

  private doubt({ index }: Side, { file, query }: Member, reason: string): void {
    if (query.form === "query") this.uncompared.push({ ...index.placeOf(file, query), reason });
  }
}

/** The queries whose SQL differs between two versions of a project. */
export function compareIndexes(
  before: QueryIndex,
  after: QueryIndex,
  choices: DiffChoices,
): Pick<SqlDiff, "changes" | "uncompared"> {
  const comparison = new Comparison(new Side(before, choices), new Side(after, choices));
  comparison.run();
  const inOrder = (a: Uncompared | SqlChange, b: Uncompared | SqlChange): number =>
    Number(a.isTest) - Number(b.isTest) || Number(a.file > b.file) - Number(a.file < b.file) || a.line - b.line;
  return { changes: comparison.changes.sort(inOrder), uncompared: comparison.uncompared.sort(inOrder) };
}
