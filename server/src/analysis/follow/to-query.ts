import type { Located } from "../locate";
import { aimAt, outermostAt, Reached, Unknown, type Assumptions, type Gap, type Observation } from "../../python";
import { isWrite, Trace } from "../run/trace";
import { fetchNow, type Session } from "../../django";
import { groupBy } from "../../orm/fetch/collections";
import { PreviewFailed } from "../../scratch/types";
import { Undecidable, Raised } from "../../values/errors";
import { overriddenSettings } from "../locate/overrides";
import type { ExplainOptions } from "../options";
import { dryRun } from "../run/dry-run";
import type { LiveDatabase, Focus, Watcher } from "../run/live-database";
import { type Previewed, withPreview } from "../run/preview";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { Entry } from "./entry";
import { MOST_BEFORE_A_HOVER, MOST_STATEMENTS, overLimit } from "./limits";
import { markMadeUp } from "./made-up";
import { Places } from "./places";
import { assuming, isAmong } from "../../values/assumptions";
import { aloneAtTopLevel } from "./top-level";

const MOST_LINES_NAMED = 3;

/** A query as its function sends it. */
export interface Followed {
  /** Absent where the function could not be followed to the query. */
  readonly trace?: Trace;
  /** What came before it. */
  readonly earlier: Trace;
  readonly assumptions: Assumptions;
  /** Those that decide what was written before it, and so its rows. */
  readonly aboutRows?: Assumptions;
  readonly notes: readonly string[];
}

/** One run of a function, from its start to a query in it. */
class Approach {
  private readonly session: Session;
  private readonly places: Places;
  private readonly observer: ReturnType<typeof aimAt>;
  /** What there was when the query's turn came. */
  private before: { readonly trace: Trace; readonly gaps: readonly Gap[] } | undefined;
  private arrival: { readonly seen: Observation; readonly implied: Assumptions; readonly notes: string[] } | undefined;

  constructor(
    private readonly entry: Entry,
    private readonly located: Located,
    private readonly database: LiveDatabase,
    private readonly options: ExplainOptions,
    focus: Focus,
  ) {
    const { file } = entry;
    const session = (this.session = entry.session(database, options));
    this.places = new Places(file);
    const entered = (): void => void (this.before ??= { trace: database.focusOn(focus), gaps: session.gaps });

    this.observer = aimAt(session, file.locator.source, located.node, {
      passesOver: aloneAtTopLevel(file, located, session),
      entered,
      reached: (seen) => {
        entered();
        this.arrive(seen);
      },
    });
    database.admit = (count) => {
      const limit = options.run === "ifReady" && !this.before ? MOST_BEFORE_A_HOVER : MOST_STATEMENTS;
      if (count < limit) return;
      session.skip(overLimit(limit), true);
      throw new Undecidable(overLimit(limit));
    };
  }

  run(): Followed {
    const { session, database } = this;
    try {
      this.entry.run(session);
    } catch (error) {
      if (error instanceof Raised) session.skip(`it raises ${error.type}: ${error.message}`, true, true);
      else if (error instanceof Undecidable || (error instanceof PreviewFailed && !this.before))
        session.skip(error.message, true);
      else if (!(error instanceof Reached)) throw error;
    }
    const { trace: earlier, gaps } = this.before ?? { trace: database.trace, gaps: session.gaps };
    const [write] = earlier.sent.filter(({ statement }) => isWrite(statement));
    if (this.isAnswered(write !== undefined, gaps)) return this.answer(earlier, gaps);
    const unseen = write?.cause && assuming("writesUnseen", this.places.words(write.cause));
    const skipped = this.skipped(gaps.filter(({ isError }) => !isError || unseen));
    return { earlier: new Trace(), assumptions: [...(unseen ? [unseen] : []), ...skipped], notes: [] };
  }

  private arrive(seen: Observation): void {
    const { django } = this.entry.file.project;
    const {
      session,
      database: { trace },
    } = this;
    const notes: string[] = [];
    for (let scope = session.scope; scope && scope.kind !== "call"; scope = scope.parent) {
      if (scope.passes > 1) notes.push(`This is pass ${scope.passes} of \`${scope.label}\`, the first that gets here.`);
    }
    this.arrival = { seen, implied: this.observer.implied, notes };
    try {
      if (seen.raised) throw seen.raised;
      fetchNow(django, seen.value ?? null);
    } catch (cause) {
      trace.end(cause, this.located, trace.sent.length > 0);
    }
    if (seen.value instanceof Unknown && seen.value.facts.failed) trace.undecided ??= seen.callFailure;
  }

  /** Where the run went astray before anything was written, the query alone says more. */
  private isAnswered(hasWritten: boolean, gaps: readonly Gap[]): boolean {
    const { trace, blocking } = this.database;
    const { seen } = this.arrival ?? {};
    if (!seen || seen.fault !== undefined) return false;
    if (trace.sent.length === 0 && trace.undecided !== undefined) return false;
    if (
      trace.operations.length === 0 &&
      !trace.error &&
      (seen.value instanceof Unknown || this.located.kind === "unknown")
    )
      return false;
    if (gaps.some(({ isError }) => isError)) return hasWritten && (!trace.error || trace.sent.length > 0);
    if (!trace.error || this.located.kind === "raised") return true;
    const isMadeUp =
      blocking.preview.data.kind === "sample" ||
      [...(this.before?.trace.inputs.values() ?? [])].some(({ sample }) => sample);
    const isAstray = this.observer.isForced || (trace.sent.length === 0 && (isMadeUp || gaps.length > 0));
    return !isAstray || (hasWritten && trace.sent.length > 0);
  }

  private answer(earlier: Trace, gaps: readonly Gap[]): Followed {
    const {
      session,
      located,
      entry,
      database: { trace },
    } = this;
    const { seen, implied = [], notes = [] } = this.arrival ?? {};
    const writes = earlier.sent.filter(({ statement }) => isWrite(statement));
    const own = session.gaps
      .slice(gaps.length)
      .filter(({ mayWrite, reason }) => reason !== trace.undecided && (mayWrite || reason === seen?.callFailure));
    const rested = [
      ...(located.kind === "unknown" ? [] : located.assumptions.filter((each) => session.assumed.has(each))),
      ...(seen?.assumptions ?? []),
      ...[...writes, ...trace.sent].flatMap(({ assumptions = [] }) => assumptions),
      ...session.decisive,
    ];
    const assumptions = [
      ...rested.filter((each) => !isAmong(implied, each)),
      ...earlier.assumptions,
      ...overriddenSettings(entry.file.locator.source, located.node).filter(() => !entry.test),
      ...entry.doubtsAbout([earlier, trace], this.options),
      ...(this.observer.isForced && writes.length > 0 ? [assuming("lineReached")] : []),
      ...this.skipped(gaps),
      ...own.map(({ reason }) => assuming("callSendsNothing", reason)),
    ];
    for (const [name, input] of earlier.inputs) if (!trace.inputs.has(name)) trace.inputs.set(name, input);
    markMadeUp(trace, session);
    const aboutRows = [...writes.flatMap(({ assumptions: own = [] }) => own), ...session.decisive];
    return { trace, earlier, assumptions, aboutRows, notes };
  }

  /** An assumption for each line on the way that may write, and wasn't followed. */
  private skipped(gaps: readonly Gap[]): Assumptions {
    const first = [
      ...groupBy(
        gaps.filter(({ mayWrite }) => mayWrite),
        ({ reason }) => reason,
      ).values(),
    ].map(([gap]) => gap);
    const lines = first
      .slice(0, MOST_LINES_NAMED)
      .map((gap) => assuming("lineSkipped", this.places.words(gap), gap.reason.replace(/\.$/, "")));
    const others = [...new Set(first.slice(MOST_LINES_NAMED).map((gap) => this.places.words(gap)))];
    return others.length > 0 ? [...lines, assuming("linesSkipped", others.join(", "))] : lines;
  }
}

/** What running a query gave. */
export interface Live<Seer> extends Omit<Followed, "trace"> {
  readonly trace: Trace;
  /** False where it ran alone, and the assumptions of its dry answer hold too. */
  readonly isFollowed: boolean;
  readonly watcher?: Seer;
}

/** Runs a query after all that its function does before it; where that can't be followed, alone. `dry` is its dry run, if that is at hand. */
export async function runQuery<Seer extends Watcher>(
  workspace: Workspace,
  file: OpenFile,
  located: Located,
  options: ExplainOptions,
  watch?: (database: LiveDatabase) => Seer,
  dry?: Trace,
): Promise<Previewed<Live<Seer>>> {
  const operations = located.kind === "unknown" ? [] : located.operations;
  const [first] = operations;
  const expected = (dry ?? dryRun(operations, file.connect)).sent.map(({ statement }) => statement);
  const entry = new Entry(file, outermostAt(file.locator.source, located.node.start), located.options);
  const subject = first ?? { database: "default" };
  const followed = await withPreview(workspace, file, subject, entry.dataFor(options), (database) => {
    const watcher = watch?.(database);
    const run = new Approach(entry, located, database, options, { watcher, expected }).run();
    if (run.trace) watcher?.finish?.(run.trace);
    return { ...run, watcher };
  });
  const { result } = followed;
  if (!result) return { ...followed, result };
  if (result.trace) return { ...followed, result: { ...result, trace: result.trace, isFollowed: true } };
  if (!first) return { run: { kind: "notAsked" }, problems: [] };
  return withPreview(workspace, file, first, options, (database) => {
    const watcher = watch?.(database);
    return { ...result, trace: database.run(operations, watcher), watcher, isFollowed: false };
  });
}
