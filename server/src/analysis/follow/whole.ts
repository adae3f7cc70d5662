import { dryDatabase, fetchNow, type Session } from "../../django";
import type { Operation } from "../../orm/operation";
import type { Effect } from "../../python";
import { assuming } from "../../values/assumptions";
import { Interrupt, Raised, Undecidable } from "../../values/errors";
import type { ExplainOptions } from "../options";
import { dryRun } from "../run/dry-run";
import type { LiveDatabase } from "../run/live-database";
import { Trace } from "../run/trace";
import type { Entry } from "./entry";
import { MOST_STATEMENTS, overLimit } from "./limits";
import { markMadeUp } from "./made-up";

/** Ends a run that has sent as many statements as it may. */
export class Stopped extends Interrupt {}

/** What a function has sent from its start to its end. */
export interface Whole {
  readonly session: Session;
  readonly trace: Trace;
  /** What a test's set-up has sent. */
  readonly setUp: Trace;
}

/** Runs the function, and fetches the queryset that it returns. Gives what it raises. */
function runToEnd(entry: Entry, session: Session, ready?: () => void): Raised | undefined {
  const { django } = entry.file.project;
  try {
    entry.run(session, ready, (result) => fetchNow(django, result));
    return undefined;
  } catch (error) {
    if (error instanceof Raised) return error;
    if (!(error instanceof Undecidable || error instanceof Stopped)) throw error;
    if (error instanceof Undecidable) session.skip(error.message, true);
    return undefined;
  }
}

export function limitStatements(database: LiveDatabase, session: Session): void {
  database.admit = (count) => {
    if (count < MOST_STATEMENTS) return;
    session.skip(`${overLimit(MOST_STATEMENTS)}, so the trace ends here`, true);
    throw new Stopped("the limit is reached");
  };
}

export function runLive(entry: Entry, database: LiveDatabase, options: ExplainOptions): Whole {
  const session = entry.session(database, options);
  limitStatements(database, session);
  let setUp: Trace | undefined;
  const error = runToEnd(entry, session, () => void (setUp = database.focusOn({ expected: [] })));
  const { trace } = database;
  if (error) trace.end(error, {}, trace.sent.length > 0);
  for (const each of [trace, setUp ?? []].flat()) markMadeUp(each, session);
  // Where the set-up fails, the test itself sends nothing.
  if (entry.test && !setUp) return { session, trace: Object.assign(new Trace(), { error }), setUp: trace };
  return { session, trace, setUp: setUp ?? new Trace() };
}

/** The same without a database: each statement is answered with one row of unknown values. */
export function runDry(entry: Entry, options: ExplainOptions): Whole {
  const { file } = entry;
  const { py } = file.project.django;
  let [effects, start] = [[] as readonly Effect[], 0];
  const database = dryDatabase(py);
  const session = entry.session(
    { ...database, perform: (operation) => ((effects = py.evaluation.effects), database.perform(operation)) },
    options,
  );
  const error = runToEnd(entry, session, () => void (start = effects.length));
  const causes = new Map(effects.slice(start).map(({ effect, cause }) => [effect as Operation, cause]));
  const trace = dryRun([...causes.keys()], file.connect);
  trace.sent.splice(0, Infinity, ...trace.sent.map((sent) => ({ ...sent, cause: causes.get(sent.operation) })));
  trace.error ??= error;
  trace.assume(assuming("nothingRun"));
  return { session, trace, setUp: new Trace() };
}
