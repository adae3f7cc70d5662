import path from "node:path";
import { chooseEnvironment } from "../../django/project/setup";
import { Sources } from "../../python";
import type { FindingFilter, FixedFile } from "../api";
import { checkFile, recall, type Request } from "../cache/check-file";
import { digest } from "../cache/digests";
import { BUILD } from "../cache/findings-cache";
import { currentInstant } from "../clock";
import { findings } from "../rules";
import { sourcePath } from "../workspace/files";
import { shellOf } from "../workspace/shell";
import { Workspace } from "../workspace/workspace";
import type { PageFindings, PageQuestion } from "./api";
import { LoggedFiles, PageCache } from "./page-cache";
import type { FileFindings } from "./page-findings";

const NOT_A_SITE: PageFindings = { findings: [], traced: 0, leftOut: 0, problem: "Django is not installed." };

/** An answer from the cache needs none of the code that traces. */
const tracing = (): Promise<typeof import("./page-findings")> => import("./page-findings");

function fileFindings(workspace: Workspace, { options, parsed }: Request): FileFindings {
  return async (file) => {
    const request: Request = { file, options, fixes: "none", parsed: { ...parsed, wantsFix: undefined } };
    if (!workspace.isRecording(file, parsed)) return findings(workspace, file, request.parsed);
    return (recall(workspace, request) ?? (await checkFile(workspace, request))).findings;
  };
}

/** The root of a folder's project, if Django is installed for it. No project is loaded. */
function siteRoot(workspace: Workspace, folder: string, { parsed }: Request): string | undefined {
  const root = workspace.rootOf(sourcePath(path.join(folder, "manage.py")), parsed.boundary);
  const [environment, interpreter] = [parsed.environment, parsed.interpreter].map((each) => each && sourcePath(each));
  const choices = { environment, interpreter, now: currentInstant(), shell: shellOf(process.env) };
  return chooseEnvironment(root, new Sources(workspace.files), choices).environment?.djangoVersion ? root : undefined;
}

async function throughCache(
  workspace: Workspace,
  root: string,
  question: PageQuestion,
  request: Request,
): Promise<PageFindings> {
  const { options, parsed, fixes } = request;
  const { identity } = workspace.placeOf(`${root}/manage.py`, parsed).open.project;
  const { vendor, dbVersion, now, zone, levels = [] } = options;
  const asked = [question.routes, question.urls, question.files, question.mostRoutes, fixes];
  const key = digest(JSON.stringify([BUILD, identity, vendor, dbVersion, now, zone, [...levels], asked]));
  const isSaved = question.isOnce === true && workspace.files.edits.size === 0;
  const cache = workspace.cache && isSaved ? new PageCache(workspace.cache.options, key, root) : undefined;
  const known = cache?.recall();
  if (known) return known;
  const files = cache && new LoggedFiles(root);
  const reader = files ? new Workspace(root, workspace.listener, workspace.scratch, files) : workspace;
  const { findOnPages } = await tracing();
  const { failures } = workspace.scratch;
  const { isWhole, ...answer } = await findOnPages(reader, question, parsed, fileFindings(workspace, request));
  if (files && isWhole && reader.faults === 0 && workspace.scratch.failures === failures) cache.keep(files, answer);
  return answer;
}

/** Never rejects. */
export async function pageFindings(
  workspace: Workspace,
  question: PageQuestion,
  request: Request,
): Promise<PageFindings> {
  try {
    const root = siteRoot(workspace, question.folder, request);
    return root === undefined ? NOT_A_SITE : await throughCache(workspace, root, question, request);
  } catch (error) {
    return { ...NOT_A_SITE, problem: undefined, untraced: `No page was traced: ${workspace.fault(error)}` };
  }
}

/** The files that the safe fixes of the findings that are `shown` change. Nothing is written. */
export async function withSafePageFixes(
  workspace: Workspace,
  question: PageQuestion,
  request: Request,
  shown: FindingFilter,
): Promise<ReadonlyMap<string, FixedFile>> {
  const root = siteRoot(workspace, question.folder, request);
  const { findings: first } = await pageFindings(workspace, question, request);
  if (root === undefined || !shown(first).some(({ fixes }) => fixes[0]?.safe)) return new Map();
  return (await import("./safe-fixes")).makeSafeFixes(workspace, root, shown(first), request.parsed);
}
