import { mishapsOf, type Request, type Visitor } from "../../django";
import { assuming } from "../../values/assumptions";
import type { FunctionTrace, Traced } from "../answers";
import { unexplained } from "../explain";
import { Places } from "../follow/places";
import { tracedOf } from "../follow/traced";
import { effectTree } from "../follow/tree";
import type { ExplainOptions } from "../options";
import { withPlan } from "../plans/with-plan";
import { dataText } from "../report/data";
import type { LiveDatabase } from "../run/live-database";
import { type Previewed, withPreview } from "../run/preview";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { isAddress, requestFor } from "./address";
import type { RequestTarget } from "./api";
import { foldPackageDoubts, foldUnsetVariables } from "./doubts";
import { openSite } from "./open-site";
import { isPlumbing } from "./plumbing";
import { type Answered, runRequest } from "./run-request";
import { StoredKeys } from "./stored-keys";
import { traceViewAlone } from "./without-django";

const SAMPLE_USER = "a made-up superuser";

function isTurnedAway({ response: { status, location = "" } }: Answered): boolean {
  return status === 401 || status === 403 || /[?&]next=|\/(log|sign)[-_]?in\b/.test(location);
}

/** With sample data, a page that turns an anonymous visitor away is shown to a user who may see it. */
function visit(
  file: OpenFile,
  database: LiveDatabase,
  request: Request,
  target: RequestTarget,
  options: ExplainOptions,
): Answered {
  const { kind } = database.blocking.preview.data;
  const { user: name } = target;
  const run = (visitor: Visitor): Answered => runRequest(file, database, request, visitor, options);
  if (kind !== "sample")
    return run(name === undefined ? { kind: "anonymous" } : { kind: "stored", name, mayWrite: kind !== "server" });
  if (name !== undefined) return run({ kind: "sample", name });
  const anonymous = run({ kind: "anonymous" });
  const needsUser =
    isTurnedAway(anonymous) &&
    file.project.django.settings.installedApps.some((app) => app.startsWith("django.contrib.auth"));
  return needsUser ? run({ kind: "sample" }) : anonymous;
}

/** As `visit`. Made-up keys in the URL that find no stored row are replaced, and the request is sent again. */
export function visitStored(
  file: OpenFile,
  database: LiveDatabase,
  target: RequestTarget,
  options: ExplainOptions,
): Answered & { readonly url: string } {
  const keys =
    target.template && database.blocking.preview.data.kind !== "sample" ? new StoredKeys(target.template) : undefined;
  for (let { url } = target; ;) {
    const answered = visit(file, database, requestFor(url), target, options);
    const next = answered.response.status === 200 ? undefined : keys?.nextUrl(file, database, [...answered.trace.sent]);
    if (next === undefined) return { ...answered, url };
    url = next;
  }
}

/** Whether a page has ended in an error, and met one that a column's NULL may have caused. */
export function failsOnNull({ response, session }: Answered): boolean {
  const errors = [...session.excused, ...(response.failure ? [response.failure.error] : [])];
  return response.status === 500 && errors.some(({ message }) => /\bNone(Type)?\b/.test(message));
}

/** Where a sample row's NULL ends the page, it is shown with rows that have none. */
async function previewOf(
  workspace: Workspace,
  file: OpenFile,
  target: RequestTarget,
  options: ExplainOptions,
): Promise<Previewed<Answered & { readonly url: string }> & { readonly isFilled?: boolean }> {
  const run = (chosen: ExplainOptions): ReturnType<typeof previewOf> =>
    withPreview(workspace, file, { database: "default" }, chosen, (database) =>
      visitStored(file, database, target, chosen),
    );
  const first = await run(options);
  if (first.run.kind !== "sample" || !first.result || !failsOnNull(first.result)) return first;
  const second = await run({ ...options, data: "sample", isFilled: true });
  return second.result && second.result.response.status !== 500 ? { ...second, isFilled: true } : first;
}

function notesOn(answered: Answered, isFilled: boolean): string[] {
  const { visitor, isSecondVisit } = answered;
  return [
    ...(visitor.kind === "anonymous" && isTurnedAway(answered)
      ? ["The page turns an anonymous visitor away. Name a user to see it."]
      : []),
    ...(isFilled ? ["The page fails on a sample row's NULL, so these rows have none."] : []),
    ...(isSecondVisit ? ["The site keeps something between requests, so this is the second visit."] : []),
  ];
}

/** A crash is likelier to be ours than the site's, so it is a gap and not an error. So is a route that may not have been read. */
function noteFailure(file: OpenFile, { session, response: { failure } }: Answered): void {
  if (!failure || (!failure.isCrash && failure.error.type !== "Resolver404")) return;
  const { error, cause } = failure;
  if (failure.isCrash)
    session.skipAt(cause, `the page ends here, as it raises ${error.type}: ${error.message.replace(/\.$/, "")}`);
  for (const { place, reason } of failure.isCrash ? [] : mishapsOf(file.project.django)) {
    if (/urls(\/\w+)?\.py$/.test(place.source.path))
      session.skipAt({ place, scope: undefined }, `a route may be missing: ${reason}`);
  }
}

function answer(
  file: OpenFile,
  answered: Answered,
  previewed: Previewed<unknown> & { readonly isFilled?: boolean },
  url: string,
  options: ExplainOptions,
): FunctionTrace {
  const { session, trace, response, visitor } = answered;
  noteFailure(file, answered);
  const places = new Places(file);
  foldPackageDoubts(session, places);
  foldUnsetVariables(session);
  const isMadeUp = visitor.kind === "sample";
  const common = tracedOf(file, answered, previewed, options, isMadeUp ? [assuming("sampleUser")] : []);
  const plumbing = trace.sent.map(({ cause }) => cause !== undefined && isPlumbing(cause));
  const user = visitor.kind === "anonymous" ? undefined : (visitor.name ?? SAMPLE_USER);
  const traced: Traced = {
    ...common,
    region: session.view?.place
      ? places.region(session.view.place)
      : file.source.region({ file: file.source.file, start: 0, end: 0 }),
    source: `GET ${url}`,
    statements: common.statements.map((each, at) => ({ ...each, plumbing: plumbing[at] })),
    tree: effectTree(trace.sent, session.gaps, places, plumbing),
    notes: notesOn(answered, previewed.isFilled === true),
    response: { url, status: response.status, location: response.location, user },
  };
  return { status: "ok", ...traced };
}

/** Every statement that a site sends for a request, in order. Never rejects. */
export async function traceRequest(
  workspace: Workspace,
  target: RequestTarget,
  options: ExplainOptions,
): Promise<FunctionTrace> {
  const unknown = (reason: string): FunctionTrace => unexplained({ file: target.folder, line: 1 }, reason);
  try {
    if (!isAddress(target.url)) return unknown(`"${target.url}" is neither a path that starts with a slash nor a URL.`);
    const file = await openSite(workspace, target.folder, options);
    if (typeof file === "string") return unknown(file);
    if (!file.project.django.isSite) return await traceViewAlone(workspace, file, target.url, options);
    const previewed = await previewOf(workspace, file, target, options);
    const { result, run } = previewed;
    if (!result) return unknown(`A request needs rows to be followed: ${dataText(run, file.project.django.vendor())}.`);
    return result.refusal === undefined
      ? await withPlan(
          answer(file, result, previewed, result.url, options),
          result.trace.sent,
          workspace,
          file,
          options,
        )
      : unknown(result.refusal);
  } catch (error) {
    return unknown(workspace.fault(error));
  }
}
