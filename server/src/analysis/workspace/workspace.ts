import path from "node:path";
import { findProjectRoot, Project, whyUnreadable } from "../../django";
import type { Vendor } from "../../orm/connection";
import { provideTreeSitter, Sources } from "../../python";
import { Scratch } from "../../scratch/scratch";
import { internalError, isStackOverflow, NESTED_TOO_DEEPLY } from "../../values/errors";
import type { FindingsCache } from "../cache/findings-cache";
import { InputLog } from "../cache/input-log";
import { ProjectRecord } from "../cache/project-record";
import { currentInstant } from "../clock";
import type { CompileOptions } from "../options";
import { Files, sourcePath } from "./files";
import { type OpenFile, OpenProject } from "./open-project";
import { isScratchpad, moduleOfScratchpad, scratchpadPrelude } from "./scratchpad";
import { type DiskChange, SeenFiles } from "./seen-files";
import { shellOf } from "./shell";
import { startTreeSitter } from "./tree-sitter";

export interface WorkspaceListener {
  /** Told of each error that is a bug of ours. */
  fault?(error: unknown): void;
  /** Wraps work that the user may have to wait for. */
  progress?(title: string, work: () => unknown): Promise<void>;
}

/** A project, which may not be loaded yet. */
interface Place {
  readonly choices: string;
  readonly open: OpenProject;
  /** Only where there is a cache, and only until a file changes. */
  record: ProjectRecord | undefined;
  loading?: Promise<void>;
  /** What could not be read as it was last loaded, and the number of internal errors. */
  loaded: { readonly notes: readonly string[]; readonly faults: number };
}

/** The files, projects and databases of one editor or one command. Nothing is loaded or started before it is needed. */
export class Workspace {
  cache: FindingsCache | undefined;
  /** Whether projects record what they read even without `cache`, for an owner that keeps results of its own. */
  keepsRecords = false;
  /** Told of each project's database as soon as its settings are read. */
  expect: ((vendor: Vendor) => void) | undefined;
  /** Counts the internal errors. */
  faults = 0;
  /** Those that were given another text than the disk's. */
  private readonly modified = new Set<string>();
  private readonly projects = new Map<string, Place>();
  private readonly rootsByFolder = new Map<string, string>();
  /** Remembers the listings that roots are found by, for as long as no file changes. */
  private rootFinder: Sources | undefined;
  /** The URL of each PostgreSQL that is on its way up. The embedded one has none. */
  private readonly starting = new Set<string | undefined>();

  /** With `root`, every file belongs to that project. */
  constructor(
    private readonly root?: string,
    readonly listener: WorkspaceListener = {},
    readonly scratch = new Scratch({ workerFile: path.join(__dirname, "scratch-worker.js") }),
    readonly files = new Files(),
  ) {}

  /** Undefined: the file is closed, and its text is the disk's again. Says whether no more than functions is outdated. */
  edit(file: string, text: string | undefined): boolean {
    if (this.cache) this.noteEdit(sourcePath(file), text);
    this.files.edit(sourcePath(file), text);
    return !isScratchpad(file) && this.changed(sourcePath(file));
  }

  changedOnDisk(file: string): void {
    this.rootsByFolder.clear();
    this.endRecords();
    this.changed(sourcePath(file));
  }

  /** From now on, keeps track of what is read. The result tells what has changed of that since it was last called. */
  trackDisk(): () => DiskChange[] {
    const seen = (this.files.seen = new SeenFiles());
    return () => seen.changes();
  }

  /** For a change that can't be told file by file, such as a folder that was moved. */
  forgetProjects(): void {
    this.rootsByFolder.clear();
    this.rootFinder = undefined;
    this.endRecords();
    this.projects.clear();
  }

  /** Undefined where the file can't be read. */
  async open(file: string, options: CompileOptions): Promise<OpenFile | undefined> {
    const name = sourcePath(file);
    const open = await this.projectOf(name, options);
    if (this.cache) this.placeOf(name, options).record?.opening(name);
    if (!isScratchpad(name)) return open.open(name, options);
    const [text, module] = [this.files.read(name), moduleOfScratchpad(name)];
    if (text === undefined) return undefined;
    const prelude = scratchpadPrelude(open.project);
    this.edit(module, prelude + text);
    return open.open(module, options, { name, hidden: prelude.length });
  }

  /** As `open`, for a file of the project at `root` that may lie outside it, as in a package. */
  async openIn(root: string, file: string, options: CompileOptions): Promise<OpenFile | undefined> {
    return (await this.projectOf(`${root}/manage.py`, options)).open(file, options);
  }

  /** Why none of a file's code can be read, if that is so. */
  async whyUnreadable(file: string, options: CompileOptions): Promise<string | undefined> {
    const opened = await this.open(file, options);
    return opened ? whyUnreadable(opened.project.sources, opened.source.file) : "it can't be opened";
  }

  /** The project that a file belongs to, or would if it existed. */
  async project(file: string, options: CompileOptions): Promise<Project> {
    const open = await this.projectOf(sourcePath(file), options);
    open.adopt(options);
    return open.project;
  }

  /** Does work on a file that won't be asked about again, and then frees what only that needed. */
  async once<Result>(file: string, options: CompileOptions, work: () => Promise<Result>): Promise<Result> {
    const name = sourcePath(file);
    const open = await this.projectOf(name, options);
    const release = open.project.borrow(name);
    try {
      return await work();
    } finally {
      open.close(name);
      release();
    }
  }

  /** Whether the cache is in use for a file's project. */
  isRecording(file: string, options: CompileOptions): boolean {
    return this.cache !== undefined && this.placeOf(sourcePath(file), options).record?.isCurrent === true;
  }

  /** Starts PostgreSQL if it is down. Says whether it is on its way up. */
  startPostgres(serverUrl: string | undefined): boolean {
    if (this.scratch.isReady("postgresql", serverUrl)) return false;
    if (this.starting.has(serverUrl)) return true;
    this.starting.add(serverUrl);
    const started = this.scratch.start("postgresql", serverUrl).then(() => this.starting.delete(serverUrl));
    void this.during(serverUrl === undefined ? "Starting PostgreSQL" : "Connecting to PostgreSQL", () => started);
    return true;
  }

  /** Reports a bug of ours, and gives the reason to show in place of the answer. */
  fault(error: unknown): string {
    if (isStackOverflow(error)) return NESTED_TOO_DEEPLY;
    this.noteFault(error);
    return internalError(error);
  }

  /** For a part of an answer that the rest can do without, should a bug of ours spoil it. */
  guarded<Part>(make: () => Part, instead: Part): Part {
    try {
      return make();
    } catch (error) {
      this.fault(error);
      return instead;
    }
  }

  close(): Promise<void> {
    this.cache?.save();
    return this.scratch.dispose();
  }

  private noteFault(error: unknown): void {
    this.faults++;
    for (const { record } of this.projects.values()) record?.ledger.fail();
    this.listener.fault?.(error);
  }

  /** Opening a file in the editor changes nothing. */
  private noteEdit(file: string, text: string | undefined): void {
    if (text === undefined) this.modified.delete(file);
    else if (this.modified.has(file) || !this.files.isSaved(file, text)) {
      this.modified.add(file);
      this.endRecords();
    }
  }

  private endRecords(): void {
    for (const place of this.projects.values()) {
      if (!place.record) continue;
      place.record.end();
      place.record = undefined;
      this.cache?.saveSoon();
    }
  }

  private changed(file: string): boolean {
    this.rootFinder = undefined;
    return !Array.from(this.projects.values(), ({ open }) => open.changed(file)).includes("further");
  }

  /** Does work that the user may have to wait for, and is told of. */
  async during(title: string, work: () => unknown): Promise<void> {
    await (this.listener.progress ? this.listener.progress(title, work) : work());
  }

  rootOf(file: string, boundary: string | undefined): string {
    if (this.root !== undefined) return sourcePath(this.root);
    const folder = path.posix.dirname(file);
    const root =
      this.rootsByFolder.get(folder) ??
      findProjectRoot(file, (this.rootFinder ??= new Sources(this.files)), boundary && sourcePath(boundary));
    this.rootsByFolder.set(folder, root);
    return root;
  }

  /** The project that a file belongs to, without loading it. */
  placeOf(file: string, options: CompileOptions): Place {
    provideTreeSitter(startTreeSitter);
    const { settingsModule, djangoVersion, isSite } = options;
    const [environment, interpreter] = [options.environment, options.interpreter].map(
      (each) => each && sourcePath(each),
    );
    const root = this.rootOf(file, options.boundary);
    const choices = JSON.stringify([settingsModule, environment, interpreter, djangoVersion]);
    const key = isSite ? `site ${root}` : root;
    const known = this.projects.get(key);
    if (known?.choices === choices) return known;
    known?.record?.end();
    const isRecorded = (this.keepsRecords || (this.cache !== undefined && !isSite)) && this.modified.size === 0;
    const log = isRecorded ? new InputLog(this.files) : undefined;
    const project = new Project(root, log ?? this.files, {
      now: options.now ?? currentInstant(),
      isMidMonth: options.isMidMonth,
      settingsModule,
      environment,
      interpreter,
      djangoVersion,
      isSite,
      expect: (vendor) => this.expect?.(vendor),
      fault: (error) => this.noteFault(error),
      shell: shellOf(process.env),
    });
    const record = log && new ProjectRecord(project, log);
    const place = { choices, open: new OpenProject(project), record, loaded: { notes: [], faults: 0 } };
    this.projects.set(key, place);
    return place;
  }

  private async projectOf(file: string, options: CompileOptions): Promise<OpenProject> {
    const place = this.placeOf(file, options);
    const { project } = place.open;
    if (project.isLoaded) return place.open;
    const load = (): void => {
      const before = this.faults;
      place.loaded = { notes: [...project.django.problems], faults: this.faults - before };
    };
    try {
      await (place.loading ??= this.during(`Reading ${path.basename(project.root)}`, load));
    } finally {
      place.loading = undefined;
    }
    return place.open;
  }
}
