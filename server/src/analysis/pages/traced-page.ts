import { RowLog } from "../../django/live/row-log";
import type { Gap } from "../../python";
import type { Assumption } from "../../values/assumptions";
import { Places } from "../follow/places";
import type { CompileOptions, DataKind, ExplainOptions } from "../options";
import type { Route } from "../requests/api";
import { isPlumbing } from "../requests/plumbing";
import { failsOnNull, visitStored } from "../requests/trace-request";
import { withPreview } from "../run/preview";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";

export type Caused = Sent & Required<Pick<Sent, "cause">>;

/** One visit to a route, with all that the rules for pages look at. */
export interface TracedPage {
  readonly route: Route;
  readonly site: OpenFile;
  readonly places: Places;
  readonly rows: Rows;
  readonly status: number | undefined;
  readonly isAnonymous: boolean;
  readonly failsOnNull: boolean;
  /** Without the plumbing. */
  readonly sent: readonly Caused[];
  readonly log: RowLog;
  readonly gaps: readonly Gap[];
  readonly assumed: readonly Assumption[];
}

/** With these, a queryset may load more than it is seen to. */
const LOADS_UNSEEN =
  /^(omittedArgument|stepLeftOut|spreadStandsIn|emptySpread|querysetUntouched|queryUntouched|basePrefetchLeftOut|unreadBaseHasNoManager)$/;

/** Whether the project's own code may go another way than it was taken to. */
export function isGuess({ places }: TracedPage, { tag, branch, span }: Assumption): boolean {
  return LOADS_UNSEEN.test(tag) || (branch !== undefined && span !== undefined && places.isOwnFile(span.file));
}

/** Which rows a page is shown with. They are never the user's own, so that the editor, `check` and CI agree. */
export interface Rows {
  readonly data: Extract<DataKind, "sample" | "fixtures">;
  readonly isFilled?: boolean;
  /** The SQL of the fetches that are to find several sample rows. */
  readonly several?: readonly string[];
  /** The name of a made-up superuser who is signed in from the start. */
  readonly user?: string;
}

/** A text says why no database ran. */
export async function tracePage(
  workspace: Workspace,
  site: OpenFile,
  route: Route,
  rows: Rows,
  given: CompileOptions,
): Promise<TracedPage | string> {
  const { vendor, dbVersion, now, zone } = given;
  const options: ExplainOptions = {
    vendor,
    dbVersion,
    now,
    zone,
    data: rows.data,
    isFilled: rows.isFilled,
    run: "always",
    limit: 0,
  };
  const target = { folder: site.project.root, url: route.url ?? "/", template: route.template, user: rows.user };
  const { result, run } = await withPreview(workspace, site, { database: "default" }, options, (database) => {
    if (rows.several) database.blocking.preview.wantSeveral = new Set(rows.several);
    const log = (database.rowLog = new RowLog());
    return { log, answered: visitStored(site, database, target, options) };
  });
  if (!result) return run.kind === "failed" ? run.reason : "no database was started";
  const { session, trace, response, visitor } = result.answered;
  return {
    route,
    site,
    places: new Places(site),
    rows,
    status: response.status,
    failsOnNull: failsOnNull(result.answered),
    isAnonymous: visitor.kind === "anonymous",
    sent: trace.sent.filter((each): each is Caused => each.cause !== undefined && !isPlumbing(each.cause)),
    log: result.log,
    gaps: session.gaps,
    assumed: [...session.assumed],
  };
}
