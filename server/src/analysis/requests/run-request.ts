import {
  mayBeOurs,
  NoSuchUser,
  type Request,
  type Response,
  send,
  signIn,
  startedSite,
  Visit,
  type Visitor,
} from "../../django";
import { tracing } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { markMadeUp } from "../follow/made-up";
import { limitStatements, Stopped, type Whole } from "../follow/whole";
import type { ExplainOptions } from "../options";
import type { LiveDatabase } from "../run/live-database";
import { Trace } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { isPlumbing } from "./plumbing";

/** What a request has sent. `setUp` is what came before it: signing in, and an earlier visit. */
export interface Answered extends Whole {
  readonly session: Visit;
  readonly visitor: Visitor;
  readonly response: Response;
  /** An earlier visit has filled the site's caches. */
  readonly isSecondVisit: boolean;
  /** Why the request was not sent. */
  readonly refusal?: string;
}

const MOST_GUESSES = 5_000;
const MOST_EXCUSED = 3;

/** Past so many, a request is running through values that aren't known, and could do so for minutes. */
function limitGuesses(session: Visit): void {
  session.admitGuess = (count) => {
    if (count <= MOST_GUESSES) return;
    session.skip("too many conditions are not known, so the trace ends here", true);
    throw new Stopped("the limit is reached");
  };
}

/**
 * Sends a request to a site that is already running. Where a first visit leaves something in a cache, it is taken back in
 * the database, and the second one counts.
 */
function tryRequest(
  file: OpenFile,
  database: LiveDatabase,
  request: Request,
  visitor: Visitor,
  options: ExplainOptions,
  excused: readonly Raised[],
): Answered {
  const { django } = file.project;
  const { py } = django;
  const session = new Visit(py, database);
  session.isTicking = options.now === undefined;
  session.excused = excused;
  session.hasMadeUpUser = visitor.kind === "sample";
  // Rendering is most of the work, and by then most sample rows have their shape.
  session.beforeRendering = () => database.blocking.startOverIfStale();
  limitStatements(database, session);
  limitGuesses(session);
  startedSite(django);
  const outcome: { response: Response; isSecondVisit: boolean; refusal?: string } = {
    response: { status: undefined },
    isSecondVisit: false,
  };
  const visit = (): void => {
    const cookie = signIn(django, visitor);
    // Whatever was unclear about signing in shows in whether it worked.
    if (typeof cookie === "string") session.forgetDoubts();
    database.restartTrace();
    outcome.response = send(django, session, request, cookie);
  };
  database.begin();
  try {
    tracing(py, file.locator.source, { flipped: new Set(options.flipped) }, session, () => {
      py.evaluation.allowance = py.limits.steps;
      visit();
      const causes = database.trace.sent.map(({ cause }) => cause);
      if (!session.keepers.mayHaveKept(causes.filter((cause) => !cause || !isPlumbing(cause)))) return;
      database.rollBack();
      database.begin();
      outcome.isSecondVisit = true;
      visit();
    });
  } catch (error) {
    if (error instanceof NoSuchUser) outcome.refusal = error.message;
    else if (error instanceof Raised)
      session.skip(`the request can't be sent: it raises ${error.type}: ${error.message}`, true);
    else if (error instanceof Undecidable) session.skip(error.message, true);
    else if (!(error instanceof Stopped)) throw error;
  }
  const { trace } = database;
  markMadeUp(trace, session);
  database.restartTrace();
  database.rollBack();
  return { session, trace, setUp: new Trace(), visitor, ...outcome };
}

/**
 * Where the page ends in an error that may be ours, the request is sent again with the failing expression as a gap. Its status
 * stays, since the error may as well be the page's.
 */
export function runRequest(
  file: OpenFile,
  database: LiveDatabase,
  request: Request,
  visitor: Visitor,
  options: ExplainOptions,
): Answered {
  const excused: Raised[] = [];
  const first = tryRequest(file, database, request, visitor, options, excused);
  let furthest = first;
  for (let last = first; excused.length < MOST_EXCUSED;) {
    const { failure } = last.response;
    if (!failure?.isCrash || !mayBeOurs(file.project.django.py, failure.error)) break;
    excused.push(failure.error);
    last = tryRequest(file, database, request, visitor, options, excused);
    if (last.trace.sent.length > furthest.trace.sent.length) furthest = last;
  }
  return { ...furthest, response: { ...furthest.response, status: first.response.status } };
}
