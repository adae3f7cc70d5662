import path from "node:path";
import { chooseEnvironment } from "../../django/project/setup";
import { Sources } from "../../python";
import type { FindingFilter, FixedFile } from "../api";
import { checkFile, recall, type Request, textsIn } from "../cache/check-file";
import { digest, digestOf } from "../cache/digests";
import { BUILD } from "../cache/findings-cache";
import { currentInstant } from "../clock";
import { findings } from "../rules";
import { sourcePath } from "../workspace/files";
import { shellOf } from "../workspace/shell";
import { Workspace } from "../workspace/workspace";
import type { PageFindings, PageQuestion } from "./api";
import { PageCache } from "./page-cache";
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

/** An answer, with a digest of the findings of each file whose own rules it has left a problem to. */
interface Kept {
  readonly answer: PageFindings;
  readonly consulted: readonly (readonly [file: string, findings: string])[];
}

async function afresh(workspace: Workspace, question: PageQuestion, request: Request): Promise<PageFindings> {
  const { findOnPages, startSite } = await tracing();
  const started = await startSite(workspace, question.folder, request.parsed);
  return findOnPages(workspace, started, question, request.parsed, fileFindings(workspace, request));
}

async function throughCache(
  workspace: Workspace,
  root: string,
  question: PageQuestion,
  request: Request,
): Promise<PageFindings> {
  if (!workspace.cache || !question.isOnce || workspace.files.edits.size > 0)
    return afresh(workspace, question, request);
  const { options, parsed, fixes } = request;
  const reader = Object.assign(new Workspace(root, workspace.listener, workspace.scratch), { keepsRecords: true });
  const { record } = reader.placeOf(`${root}/manage.py`, { ...parsed, isSite: true });
  if (!record) return afresh(workspace, question, request);
  const { vendor, dbVersion, now, zone, levels = [] } = options;
  const key = digest(JSON.stringify([BUILD, record.project.identity, vendor, dbVersion, now, zone]));
  const cache = new PageCache(workspace.cache.options, key, reader, record);
  const name = { asked: [question.routes, question.urls, question.files, question.mostRoutes, fixes, [...levels]] };
  const findingsIn = fileFindings(workspace, request);
  try {
    const known = cache.recall(name) as Kept | undefined;
    if (known && (await stillHolds(known, findingsIn))) return known.answer;
    const { findOnPages, startSite } = await tracing();
    // Outside any task, so that all results rest on it.
    const started = await startSite(reader, question.folder, parsed);
    const run = async (): Promise<Kept> => {
      const consulted = new Map<string, string>();
      const consult: FileFindings = async (file) => {
        const found = await findingsIn(file);
        consulted.set(file, digestOf(found));
        return found;
      };
      const answer = await findOnPages(reader, started, question, parsed, consult, cache.perform);
      return { answer, consulted: [...consulted] };
    };
    const textsOf = ({ answer }: Kept): string[] | undefined =>
      question.signal?.aborted ? undefined : answer.findings.flatMap(textsIn);
    return (await cache.keep({ name, run, textsOf })).answer;
  } finally {
    cache.save();
  }
}

async function stillHolds({ consulted }: Kept, findingsIn: FileFindings): Promise<boolean> {
  for (const [file, before] of consulted) if (digestOf(await findingsIn(file)) !== before) return false;
  return true;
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
