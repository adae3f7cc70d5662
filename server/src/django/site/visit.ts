import {
  asString,
  type Assumptions,
  type Cause,
  errorFor,
  fn,
  Instance,
  type Members,
  type Place,
  type Scope,
  Unknown,
  type Value,
} from "../../python";
import { isInstalledCode, watchLastingChanges } from "../../python";
import { type Assumption, assuming } from "../../values/assumptions";
import { Raised, Undecidable } from "../../values/errors";
import { BUILT_IN_FOLDER } from "../built-in-sources";
import { type Django, perProject } from "../context";
import { Session, sessionOf } from "../live/session";
import { type Lasting, lasting, siteOf, used } from "./state";
import { type View, viewOf } from "./views";

/** A GET request. `path` and `query` are as a web server hands them over. */
export interface Request {
  readonly host: string;
  readonly isSecure: boolean;
  readonly path: string;
  readonly query: string;
}

/** Who is signed in. A sample user is made up, and may do everything. */
export type Visitor =
  | { readonly kind: "anonymous" }
  | { readonly kind: "stored"; readonly name: string; readonly mayWrite: boolean }
  | { readonly kind: "sample"; readonly name?: string };

export interface Response {
  /** Absent where the view was not followed to its end. */
  readonly status: number | undefined;
  /** Where it redirects to. */
  readonly location?: string;
  /** What the site answered with a status of 400 or more, and where it was raised. */
  readonly failure?: {
    readonly error: Raised;
    readonly isCrash: boolean;
    readonly cause: Pick<Cause, "place" | "scope">;
  };
}

/** The changes that code of these makes between requests are no cache of rows. */
const KEEPS_NO_ROWS = /\/(django\/(?!contrib\/sites\/)|rest_framework\/|django_filters\/)/;

function innermostCall(scope: Scope | undefined): Scope | undefined {
  return scope && scope.kind !== "call" ? innermostCall(scope.parent) : scope;
}

/** The session of a request. */
export class Visit extends Session {
  failure: Response["failure"];
  view: View | undefined;
  /** Where the exception came from that has last left a call. */
  lastFailure: Pick<Cause, "place" | "scope"> | undefined;
  private lastError: unknown;
  /** Whether what is put in one of the site's caches outlasts a visit that is rolled back. */
  hasLastingCache = false;
  private hasFilledCache = false;
  /** The calls that changed something which outlasts the request, and their callers. */
  private readonly keepers = new Set<Scope | undefined>();
  override startsAfresh = true;

  /** The conditions that were guessed during the visit, and for each list of assumptions those among it. */
  private readonly guesses = new WeakSet<Assumption>();
  private guessCount = 0;
  /** Told how many conditions have been guessed. It may end the visit. */
  admitGuess: ((count: number) => void) | undefined;
  private met = new WeakMap<Assumptions, Assumptions>();

  override note(assumptions: Assumptions): void {
    super.note(assumptions);
    for (const each of assumptions) {
      if (!each.branch || this.guesses.has(each)) continue;
      this.guesses.add(each);
      this.admitGuess?.(++this.guessCount);
    }
  }

  /** What was assumed as the site started reaches nearly every value, and carrying it along takes a third of the time. */
  override meet(assumptions: Assumptions): Assumptions {
    let carried = this.met.get(assumptions);
    if (carried) return carried;
    super.note(assumptions);
    this.met.set(assumptions, (carried = assumptions.filter((each) => this.guesses.has(each))));
    return carried;
  }

  override forgetDoubts(): void {
    super.forgetDoubts();
    this.met = new WeakMap();
  }

  override inside<T>(scope: Scope | undefined, work: () => T): T {
    return super.inside(scope, () => {
      try {
        return work();
      } catch (error) {
        if (error !== this.lastError)
          [this.lastError, this.lastFailure] = [error, { place: this.place, scope: this.scope }];
        throw error;
      }
    });
  }

  /** The middleware around the view is in no statement's stack, and the view's name is at the end of each. */
  inView<T>(work: () => T): T {
    const place = (): Place | undefined => this.view?.place;
    const scope: Scope = {
      kind: "call",
      label: VIEW_SCOPE,
      get place() {
        return place();
      },
      parent: undefined,
      passes: 0,
      isMinor: true,
    };
    return this.inside(scope, work);
  }

  noteLastingChange(place: Place | undefined): void {
    const file = place?.source.path;
    if (file === undefined || file.startsWith(BUILT_IN_FOLDER)) return;
    if (file.includes("/django/core/cache/backends/locmem")) this.hasFilledCache ||= this.hasLastingCache;
    else if (!isInstalledCode(file) || (file.includes("-packages/") && !KEEPS_NO_ROWS.test(file))) {
      const call = innermostCall(this.scope);
      this.keepers.add(call).add(innermostCall(call?.parent));
    }
  }

  /** Whether something was kept that the next request may use in place of one of these statements. */
  mayHaveKept(causes: readonly (Cause | undefined)[]): boolean {
    const isInKeeper = (scope: Scope | undefined): boolean =>
      scope !== undefined && (this.keepers.has(scope) || isInKeeper(scope.parent));
    return causes.some((cause) => this.hasFilledCache || isInKeeper(cause?.scope));
  }
}

export class NoSuchUser extends Undecidable {}

/** The label of the scope in which the view runs. What is sent outside it is the same for every page. */
export const VIEW_SCOPE = "the view";

/** What the driver's Python asks of us. */
export function driverMembers(dj: Django): Members {
  const { py } = dj;
  const causeOf = (given: Value | undefined): string => {
    if (given instanceof Unknown) return `: ${given.reason}`;
    const error = given instanceof Instance ? errorFor(py, given) : undefined;
    return error ? `: it raises ${error.type}: ${error.message.replace(/\.$/, "")}` : "";
  };
  return {
    is_known: fn(({ args: [value] }) => !(value instanceof Unknown)),
    gap: fn(({ args: [what, cause] }) => (py.tracer?.skip(asString(what) + causeOf(cause), true), null)),
    in_view: fn(({ args: [run = null, ...given] }) => {
      const visit = sessionOf(py);
      return visit instanceof Visit ? visit.inView(() => py.call(run, given)) : null;
    }),
    resolved: fn(({ args: [callback = null] }) => {
      const visit = sessionOf(py);
      if (visit instanceof Visit) visit.view = py.isolated(() => viewOf(dj, callback));
      return null;
    }),
    // For a call that is made for its statements alone.
    aside: fn(({ args: [run = null, ...given] }) => (py.attempt(() => py.call(run, given)), null)),
    failure: fn(({ args: [error, isCrash] }) => {
      const visit = sessionOf(py);
      if (visit instanceof Visit && error instanceof Instance)
        visit.failure ??= {
          error: errorFor(py, error),
          isCrash: isCrash === true,
          cause: visit.lastFailure ?? visit.cause(),
        };
      return null;
    }),
  };
}

export function callDriver({ py }: Django, name: string, ...args: Value[]): Value {
  return py.call(py.importName(`django._querysight.driver.${name}`), args);
}

/** The site's handler of requests, with its middleware. */
export const startedSite = perProject((dj): Lasting<Value> => {
  const started = lasting(dj, () => callDriver(dj, "start"));
  // What fails here fails again in the request that needs it, and is a gap there.
  lasting(dj, () => dj.py.attempt(() => callDriver(dj, "warm_up")));
  return started;
});

/** The cookie of a visitor's session. Throws `NoSuchUser`. */
export function signIn(dj: Django, visitor: Visitor): Value {
  if (visitor.kind === "anonymous") return "";
  const { kind, name = null } = visitor;
  const user = callDriver(dj, kind === "sample" ? "sample_user" : "find_user", name);
  if (user === null) throw new NoSuchUser(`The data has no user named "${name ?? ""}".`);
  return callDriver(dj, "sign_in", user, kind === "stored" && visitor.mayWrite);
}

/** Sends the site a request. It has to run in the evaluation of `visit`. */
export function send(dj: Django, visit: Visit, { host, isSecure, path, query }: Request, cookie: Value): Response {
  const { py } = dj;
  const handler = used(dj, startedSite(dj));
  visit.failure = undefined;
  visit.hasLastingCache = siteOf(dj).hasLastingCache;
  const response = watchLastingChanges(
    () => visit.noteLastingChange(visit.place),
    () => callDriver(dj, "send", handler, host, isSecure, path, query, cookie),
  );
  for (const { place, reason, isSilent } of siteOf(dj).mishaps) {
    if (!isSilent || isInstalledCode(place.source.path)) continue;
    visit.moveTo(place.source, place);
    visit.skip(`as the site starts, this line is not followed: ${reason}`);
  }
  visit.leave();
  if (siteOf(dj).hasDatabaseCache) visit.note([assuming("emptyCache")]);
  const status = py.findAttribute(response, "status_code");
  const location = py.attempt(() => py.callMethod(response, "get", ["Location"]));
  return {
    status: typeof status === "bigint" ? Number(status) : undefined,
    location: typeof location === "string" ? location : undefined,
    failure: visit.failure,
  };
}
