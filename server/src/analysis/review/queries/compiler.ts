import path from "node:path";
import { type Django, sideEffectsOf } from "../../../django";
import { CLOCK, isInstalledCode, type Question, type Sources } from "../../../python";
import { Answers, digest } from "../../cache/digests";
import type { Evidence } from "../../cache/evidence";
import { BUILD } from "../../cache/findings-cache";
import type { ProjectRecord } from "../../cache/project-record";
import { Recorder } from "../../cache/recorder";
import { refresh } from "../../cache/refresh";
import type { Store } from "../../cache/store";
import { parseInstant, parseZone } from "../../clock";
import type { CompileOptions } from "../../options";
import type { Files } from "../../workspace/files";
import { Workspace, type WorkspaceListener } from "../../workspace/workspace";
import type { Earlier, IndexedFile } from "./entries";
import { indexFile } from "./index-file";

/** Of what is stored. */
const FORMAT = "queries 3";
/** The name of the reading that every result rests on. */
export const SHARED = "shared";

/** All that an index depends on besides files, as plain data. */
export interface Subject extends Omit<CompileOptions, "now" | "zone" | "flipped" | "boundary"> {
  readonly root: string;
  /** ISO 8601. Both sides of a diff have the same clock. */
  readonly now: string;
  readonly zone?: string;
}

export function compileOptionsOf({ now, zone, ...rest }: Subject): CompileOptions {
  return { ...rest, now: parseInstant(now), zone: zone === undefined ? undefined : parseZone(zone) };
}

export interface Compilation {
  readonly file: string;
  readonly indexed: IndexedFile;
  /** Absent once a file has changed under the compiler. */
  readonly evidence?: Evidence<IndexedFile>;
}

/** A project as Django has started it. */
interface Start {
  readonly django: Django;
  /** The project's own files that this has run. */
  readonly modules: readonly string[];
  readonly notes: readonly string[];
}

/** What has asked for the time holds for as long as the index's own clock stands. */
class AnswersAt extends Answers {
  constructor(
    sources: Sources,
    private readonly now: string,
  ) {
    super(sources);
  }

  override digest(question: Question): string {
    return question.inquiry === CLOCK ? this.now : super.digest(question);
  }
}

/** Compiles the files of one version of a project, and records what each rests on. The project is loaded on first need. */
export class Compiler {
  /** Names the project and the options. */
  readonly key: string;
  readonly answers: Answers;
  private readonly workspace: Workspace;
  private readonly options: CompileOptions;
  private readonly record: ProjectRecord;
  private readonly recorder: Recorder;
  private start: Start | undefined;

  constructor(
    subject: Subject,
    readonly files: Files,
    listener: WorkspaceListener,
  ) {
    const { root, now, zone, vendor, dbVersion } = subject;
    this.options = compileOptionsOf(subject);
    this.workspace = new Workspace(root, listener, undefined, files);
    this.workspace.keepsRecords = true;
    const { record } = this.workspace.placeOf(path.posix.join(root, "manage.py"), this.options);
    if (!record) throw new Error("The project keeps no record.");
    this.record = record;
    this.key = digest(JSON.stringify([FORMAT, BUILD, record.project.identity, vendor, dbVersion, zone]));
    this.answers = new AnswersAt(record.project.sources, now);
    this.recorder = new Recorder(this.key, record.ledger, record.log, this.answers, SHARED);
  }

  async started(): Promise<Start> {
    const { django } = await this.workspace.project(
      path.posix.join(this.record.project.root, "manage.py"),
      this.options,
    );
    // A file that changes the models makes the project start again.
    if (this.start?.django === django) return this.start;
    sideEffectsOf(django).loadRegistries();
    const modules = django.py.modules.fromFiles().flatMap(({ file }) => (file && !isInstalledCode(file) ? file : []));
    return (this.start = { django, modules: modules.sort(), notes: [...django.problems] });
  }

  /** Drops the results that don't hold for this version. */
  refreshed(store: Store<IndexedFile>): Store<IndexedFile> {
    refresh(store, this.record.log, this.answers);
    return store;
  }

  /** Spares working out again the answers that a refreshed store knows. */
  consult(store: Store<IndexedFile>): void {
    this.recorder.store = store;
  }

  /** Undefined where the file can't be opened. */
  async compile(file: string, needsExtras: boolean, earlier?: Earlier): Promise<Compilation | undefined> {
    await this.started();
    const { workspace, options, record } = this;
    const { ledger } = record;
    return workspace.once(file, options, async () => {
      const reading = ledger.reading(`index ${file}`);
      record.project.django.py.usages.forget();
      ledger.begin(reading);
      let result: ReturnType<typeof indexFile> | undefined;
      try {
        const opened = await workspace.open(file, options);
        result = opened && indexFile(workspace, opened, needsExtras, earlier);
      } finally {
        ledger.end();
      }
      if (!result) return undefined;
      const { loaded } = workspace.placeOf(file, options);
      const indexed = { ...result.indexed, notes: [...loaded.notes, ...result.indexed.notes] };
      const isKept = !earlier && !result.isSecret && !reading.hasFailed && !ledger.shared.hasFailed;
      const kept = isKept ? ({ file, reading: reading.name, fixes: "none", checked: indexed } as const) : undefined;
      const evidence = this.recorder.evidence(file, reading, kept);
      reading.parts.clear();
      return { file, indexed, evidence: record.isCurrent ? evidence : undefined };
    });
  }
}
