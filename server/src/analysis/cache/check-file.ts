import { mayQuoteSecret, type Project } from "../../django";
import { unrecorded } from "../../python";
import type { Checked, FileOptions, Finding, WantedFixes } from "../api";
import { type CheckOptions, findings } from "../rules";
import { sourcePath } from "../workspace/files";
import { isScratchpad } from "../workspace/scratchpad";
import type { Workspace } from "../workspace/workspace";
import type { Result } from "./evidence";

/** What is asked, as it was given and as the rules take it. */
export interface Request {
  readonly file: string;
  readonly options: FileOptions;
  readonly fixes: WantedFixes;
  readonly parsed: CheckOptions;
}

/** What a finding may quote from the project. */
export function textsIn({ message, fixes }: Finding): string[] {
  return [message, ...fixes.flatMap(({ title, edits }) => [title, ...edits.map(({ replacement }) => replacement)])];
}

export function quotesSecret({ django, sources }: Project, texts: readonly string[]): boolean {
  // The project's own path is no secret, whatever it looks like.
  return unrecorded(sources, () => texts.some((text) => mayQuoteSecret(django, text.replaceAll(django.root, ""))));
}

/** What an earlier check found, if it still holds. The project is not loaded. */
export function recall(workspace: Workspace, { file, options, fixes, parsed }: Request): Checked | undefined {
  const record = isScratchpad(file) ? undefined : workspace.placeOf(sourcePath(file), parsed).record;
  return record && workspace.cache?.recall(record, sourcePath(file), options, fixes);
}

/** Checks a file, and leaves the result in the cache with all that it rests on. */
export async function checkFile(workspace: Workspace, request: Request): Promise<Checked> {
  const { options, fixes, parsed } = request;
  const file = sourcePath(request.file);
  const project = await workspace.project(file, parsed);
  const { record, loaded } = workspace.placeOf(file, parsed);
  const reading = record?.isCurrent ? record.ledger.reading(`check ${file}`) : undefined;
  // Other requests run during a pause, so there all that is read stays shared.
  const isAlone = record !== undefined && reading !== undefined && !parsed.pause && !record.checking;
  if (!parsed.pause) project.django.py.usages.forget();
  if (isAlone) {
    record.checking = { file, reading };
    record.ledger.begin(reading);
  }
  const before = workspace.faults;
  const state = { isWanted: true };
  const { pause: given } = parsed;
  const pause = given && (async (): Promise<boolean> => (state.isWanted &&= await given()));
  let unreadable: string | undefined;
  let found: Finding[];
  try {
    unreadable = await workspace.whyUnreadable(request.file, parsed);
    found = unreadable === undefined ? await findings(workspace, request.file, { ...parsed, pause }) : [];
  } catch (error) {
    record?.ledger.fail();
    throw error;
  } finally {
    if (isAlone) {
      record.checking = undefined;
      record.ledger.end();
    }
  }
  const reported = isAlone ? record.ledger.notesOf(reading) : project.django.problems;
  const checked: Checked = {
    project: project.root,
    findings: found,
    unreadable,
    notes: loaded.notes,
    laterNotes: reported.filter((note) => !loaded.notes.includes(note)),
    faults: { loading: loaded.faults, checking: workspace.faults - before },
  };
  const use = record && reading && !isScratchpad(file) ? workspace.cache?.useOf(record, options) : undefined;
  if (!record || !reading || !use) return checked;
  const isWhole = state.isWanted && !reading.hasFailed && !record.ledger.shared.hasFailed;
  // In the editor, there is no telling which file brought a note or changed a model.
  const isOwn = isAlone || (checked.laterNotes.length === 0 && !project.isPatched);
  const texts = [...found.flatMap(textsIn), ...checked.notes, ...checked.laterNotes];
  const result: Result | undefined =
    typeof fixes === "string" && isWhole && isOwn && !quotesSecret(project, texts)
      ? { file, reading: reading.name, fixes, checked }
      : undefined;
  const evidence = use.recorder.evidence(file, reading, result);
  // The store has them now, under the reading's name.
  if (parsed.isOnce) reading.parts.clear();
  if (record.isCurrent) workspace.cache?.add(evidence);
  return checked;
}
