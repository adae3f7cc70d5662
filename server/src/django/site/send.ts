import {
  asString,
  errorFor,
  fn,
  Instance,
  isInstalledCode,
  type Members,
  Unknown,
  type Value,
  watchLastingChanges,
} from "../../python";
import { assuming } from "../../values/assumptions";
import { Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { sessionOf } from "../live/session";
import { type Lasting, lasting, siteOf, used } from "./state";
import { viewOf } from "./views";
import { type Failure, Visit } from "./visit";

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
  readonly failure?: Failure;
}

/** These replace parts of the ORM, which is ours here. */
const CACHES_QUERIES = /^(cachalot|cacheops)\b/;

export class NoSuchUser extends Undecidable {}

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

function callDriver({ py }: Django, name: string, ...args: Value[]): Value {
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
  const response = watchLastingChanges(
    () => visit.keepers.note(visit, siteOf(dj).hasLastingCache),
    () => callDriver(dj, "send", handler, host, isSecure, path, query, cookie),
  );
  for (const { place, reason, isSilent } of siteOf(dj).mishaps) {
    if (!isSilent || isInstalledCode(place.source.path)) continue;
    visit.moveTo(place.source, place);
    visit.skip(`as the site starts, this line is not followed: ${reason}`);
  }
  visit.leave();
  if (siteOf(dj).hasDatabaseCache) visit.note([assuming("emptyCache")]);
  for (const app of dj.settings.installedApps.filter((each) => CACHES_QUERIES.test(each)))
    visit.note([assuming("emptyQueryCache", app)]);
  const status = py.findAttribute(response, "status_code");
  const location = py.attempt(() => py.callMethod(response, "get", ["Location"]));
  return {
    status: typeof status === "bigint" ? Number(status) : undefined,
    location: typeof location === "string" ? location : undefined,
    failure: visit.failure,
  };
}
