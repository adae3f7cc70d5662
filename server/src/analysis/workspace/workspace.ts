import path from "node:path";
import { findProjectRoot, Project, whyUnreadable } from "../../django";
import { provideTreeSitter } from "../../python";
import { Scratch } from "../../scratch/scratch";
import { internalError, isStackOverflow, NESTED_TOO_DEEPLY } from "../../values/errors";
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

/** The files, projects and databases of one editor or one command. Nothing is loaded or started before it is needed. */
export class Workspace {
  private readonly files = new Files();
  private readonly projects = new Map<string, { choices: string; open: OpenProject; loading?: Promise<void> }>();
  private readonly rootsByFolder = new Map<string, string>();
  /** The URL of each PostgreSQL that is on its way up. The embedded one has none. */
  private readonly starting = new Set<string | undefined>();

  /** With `root`, every file belongs to that project. */
  constructor(
    private readonly root?: string,
    private readonly listener: WorkspaceListener = {},
    readonly scratch = new Scratch({ workerFile: path.join(__dirname, "scratch-worker.js") }),
  ) {}

  /** Undefined: the file is closed, and its text is the disk's again. Says whether no more than functions is outdated. */
  edit(file: string, text: string | undefined): boolean {
    this.files.edit(sourcePath(file), text);
    return !isScratchpad(file) && this.changed(sourcePath(file));
  }

  changedOnDisk(file: string): void {
    this.rootsByFolder.clear();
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
    this.projects.clear();
  }

  /** Undefined where the file can't be read. */
  async open(file: string, options: CompileOptions): Promise<OpenFile | undefined> {
    const name = sourcePath(file);
    const open = await this.projectOf(name, options);
    if (!isScratchpad(name)) return open.open(name, options);
    const [text, module] = [this.files.read(name), moduleOfScratchpad(name)];
    if (text === undefined) return undefined;
    const prelude = scratchpadPrelude(open.project);
    this.edit(module, prelude + text);
    return open.open(module, options, { name, hidden: prelude.length });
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

  /** What could not be read in the projects that were opened. */
  problems(): string[] {
    return [...this.projects.values()].flatMap(({ open }) => open.project.django.problems);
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
    this.listener.fault?.(error);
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
    return this.scratch.dispose();
  }

  private changed(file: string): boolean {
    return !Array.from(this.projects.values(), ({ open }) => open.changed(file)).includes("further");
  }

  private async during(title: string, work: () => unknown): Promise<void> {
    await (this.listener.progress ? this.listener.progress(title, work) : work());
  }

  private rootOf(file: string, boundary: string | undefined): string {
    if (this.root !== undefined) return sourcePath(this.root);
    const folder = path.posix.dirname(file);
    const root = this.rootsByFolder.get(folder) ?? findProjectRoot(file, this.files, boundary && sourcePath(boundary));
    this.rootsByFolder.set(folder, root);
    return root;
  }

  private async projectOf(file: string, options: CompileOptions): Promise<OpenProject> {
    provideTreeSitter(startTreeSitter);
    const { settingsModule, djangoVersion, now = currentInstant() } = options;
    const [environment, interpreter] = [options.environment, options.interpreter].map(
      (each) => each && sourcePath(each),
    );
    const root = this.rootOf(file, options.boundary);
    const choices = JSON.stringify([settingsModule, environment, interpreter, djangoVersion]);
    let known = this.projects.get(root);
    if (known?.choices !== choices) {
      const fault = (error: unknown): void => this.listener.fault?.(error);
      const project = new Project(root, this.files, {
        now,
        settingsModule,
        environment,
        interpreter,
        djangoVersion,
        fault,
        shell: shellOf(process.env),
      });
      this.projects.set(root, (known = { choices, open: new OpenProject(project) }));
    }
    const { open } = known;
    if (!open.project.isLoaded) {
      try {
        await (known.loading ??= this.during(`Reading ${path.basename(root)}`, () => open.project.django));
      } finally {
        known.loading = undefined;
      }
    }
    return open;
  }
}
