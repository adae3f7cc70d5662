import path from "node:path";
import { findProjectRoot, Project } from "../../django";
import { startParser } from "../../python";
import { Scratch } from "../../scratch/scratch";
import { currentInstant } from "../clock";
import type { CompileOptions } from "../options";
import { Files, sourcePath } from "./files";
import { type OpenFile, OpenProject } from "./open-project";

let parserStarted: Promise<void> | undefined;

/** The files, projects and databases of one editor or one command. Nothing is loaded or started before it is needed. */
export class Workspace {
  readonly scratch = new Scratch({ workerFile: path.join(__dirname, "scratch-worker.js") });
  private readonly files = new Files();
  private readonly projects = new Map<string, OpenProject>();
  private readonly rootsByFolder = new Map<string, string>();

  /** With `root`, every file belongs to that project. */
  constructor(private readonly root?: string) {}

  /** Undefined: the file is closed, and its text is the disk's again. */
  edit(file: string, text: string | undefined): void {
    this.files.edit(sourcePath(file), text);
    for (const project of this.projects.values()) project.changed(sourcePath(file));
  }

  changedOnDisk(file: string): void {
    this.rootsByFolder.clear();
    for (const project of this.projects.values()) project.changed(sourcePath(file));
  }

  /** Undefined where the file can't be read. */
  async open(file: string, options: CompileOptions): Promise<OpenFile | undefined> {
    await (parserStarted ??= startParser({
      runtime: require.resolve("web-tree-sitter/web-tree-sitter.wasm"),
      grammar: require.resolve("tree-sitter-python/tree-sitter-python.wasm"),
    }));
    return this.projectOf(sourcePath(file), options).open(sourcePath(file), options);
  }

  /** What could not be read in the projects that were opened. */
  problems(): string[] {
    return [...this.projects.values()].flatMap(({ project }) => project.django.problems);
  }

  close(): Promise<void> {
    return this.scratch.dispose();
  }

  private projectOf(file: string, { now = currentInstant() }: CompileOptions): OpenProject {
    const folder = path.posix.dirname(file);
    const root =
      this.root === undefined
        ? (this.rootsByFolder.get(folder) ?? findProjectRoot(file, this.files))
        : sourcePath(this.root);
    this.rootsByFolder.set(folder, root);
    const project = this.projects.get(root) ?? new OpenProject(new Project(root, this.files, { now }));
    this.projects.set(root, project);
    return project;
  }
}
