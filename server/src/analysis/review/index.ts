import path from "node:path";
import { isInstalledCode } from "../../python";
import { defaultCacheFolder } from "../../scratch/cache-folder";
import type { Vendor } from "../answers";
import type { FileOptions } from "../api";
import { StoreFolder } from "../cache/store-folder";
import { isTemplate } from "../references/template-syntax";
import { Configurations } from "../selection/configuration";
import { SourceFiles } from "../selection/source-files";
import { Files, sourcePath } from "../workspace/files";
import { Workspace } from "../workspace/workspace";
import { compareIndexes } from "./diff";
import { ReviewError } from "./error";
import { findIn } from "./find";
import { Revision } from "./git";
import { isPartOfChange, OldFiles } from "./old-files";
import { compileOptionsOf, type Subject } from "./queries/compiler";
import { isTestFile } from "./queries/entries";
import { Indexer, type QueryIndex, type Side } from "./queries/query-index";
import { tablesOf } from "./sql/compare";
import { loggedStatement } from "./sql/log-text";
import { shapeOf } from "./sql/shape";
import type { DiffChoices, FindChoices, Found, ReviewChoices, RoutesDiff, SqlChange, SqlDiff } from "./types";

export { compileBatches } from "./queries/threads";

const MOST_MATCHES = 20;
/** A migration's queries are about the models of its day, which today's source doesn't tell. */
const NOT_INDEXED = /\/(migrations|node_modules|\.[^/]+)\//;
/** The files that may take part in answering a request. */
const SERVED = /\.(py|html?|xml|jinja2?|j2)$/;
/** What only one kind of database has in its statements. */
const SIGNS: readonly (readonly [RegExp, Vendor, ...Vendor[]])[] = [
  [/\$\d|::\w/, "postgresql"],
  [/`\w+`/, "mysql", "mariadb"],
];

/** A question about all the queries of the project that a file belongs to. It loads a project of its own, if any. */
export class Review {
  private readonly root: string;
  private readonly sourceFiles: SourceFiles;
  private listed: Side | undefined;

  constructor(
    private readonly workspace: Workspace,
    file: string,
    private readonly options: FileOptions,
  ) {
    this.root = workspace.rootOf(sourcePath(file), options.boundary);
    this.sourceFiles = new SourceFiles(new Configurations(workspace.files), {});
  }

  /** Listed on first use, so that bad input is refused at once. */
  private get working(): Side {
    if (this.listed) return this.listed;
    const { edits } = this.workspace.files;
    const sources = this.sourceFiles
      .within(this.root)
      .map(sourcePath)
      .filter((each) => this.isIndexed(each));
    return (this.listed = { version: { edits }, files: new Files(edits), sources });
  }

  async find(text: string, choices: FindChoices): Promise<Found> {
    const { root, options } = this;
    const { sql, values } = loggedStatement(text);
    const logged = shapeOf(sql, (name) => values.get(name));
    if (this.working.sources.length === 0) throw new ReviewError(`There is no Python file in ${root}.`);
    const search = async (vendor: Vendor | undefined): Promise<Found> => {
      const index = await this.indexer(choices, vendor).index(this.working);
      const found = findIn(index, logged, () => this.templates(), choices.limit ?? MOST_MATCHES);
      const isOnlyByWords = found.matches.every((match) => match.sql === "");
      const notes = [...index.notes, ...(isOnlyByWords ? [whyNone(index, tablesOf(logged)[0])] : [])];
      return { root, vendor: index.entries.values().next().value?.vendor, ...found, notes };
    };
    const found = await search(options.vendor);
    // Many projects are developed on SQLite and run on something else.
    const [, ...vendors] = SIGNS.find(([sign]) => sign.test(sql.replace(/'[^']*'/g, ""))) ?? [];
    const isOther = !options.vendor && vendors.length > 0 && !vendors.some((each) => each === found.vendor);
    const isSettled = found.matches.some(({ match, isTest }) => match !== "similar" && !isTest);
    return isOther && !isSettled ? search(vendors[0]) : found;
  }

  async diff(ref: string, choices: DiffChoices): Promise<SqlDiff> {
    const revision = new Revision(this.root, ref);
    const { root, working } = this;
    const { commit } = revision;
    const changes = revision.changes.filter(isPartOfChange);
    const skipped = revision.submodules.map((folder) => `The submodule ${folder} is read as it is now on both sides.`);
    const isEdited = [...this.workspace.files.edits].some(([file, text]) => !working.files.isSaved(file, text));
    if (changes.length === 0 && !isEdited) return { root, ref, commit, changes: [], uncompared: [], notes: skipped };
    const added = new Set(changes.filter(({ blob }) => blob === undefined).map(({ file }) => file));
    const deleted = changes.filter(({ status }) => status === "deleted").map(({ file }) => file);
    const restored = deleted.filter((file) => this.isIndexed(file) && !this.sourceFiles.isExcluded(file));
    const sources = [...working.sources.filter((file) => !added.has(file)), ...restored].sort();
    if (sources.length + working.sources.length === 0) throw new ReviewError(`There is no Python file in ${root}.`);
    const indexer = this.indexer(choices, this.options.vendor);
    const old = new OldFiles(revision);
    const [before, after] = await indexer.indexBoth({ version: { commit }, files: old, sources, ref }, working);
    const earlier = before.notes.filter((note) => !after.notes.includes(note)).map((note) => `At ${ref}: ${note}`);
    const compared = compareIndexes(before, after, choices);
    const served = changes
      .map(({ file }) => file)
      .filter((file) => SERVED.test(file) && file.startsWith(`${root}/`) && !isTestFile(root, file));
    const routes =
      choices.routes && served.length > 0 ? await this.routes(old, served, compared.changes, choices) : undefined;
    return { root, ref, commit, ...compared, routes, notes: [...after.notes, ...earlier, ...skipped] };
  }

  private async routes(
    old: Files,
    changedFiles: readonly string[],
    changes: readonly SqlChange[],
    choices: DiffChoices,
  ): Promise<RoutesDiff> {
    const { root, workspace } = this;
    const subject = this.subject(this.options.vendor);
    const on = (files: Files): Workspace => new Workspace(root, workspace.listener, workspace.scratch, files);
    return (await import("./routes")).compareRoutes({
      root,
      options: { ...compileOptionsOf(subject), data: "sample", run: "always", limit: 0 },
      before: on(old),
      after: on(this.working.files),
      changedFiles,
      changes,
      most: choices.routes ?? 0,
      isBrief: choices.isBrief === true,
      progress: (done, total) => choices.progress?.(`Traced ${done} of ${total} routes`),
    });
  }

  private templates(): string[] {
    const files = new SourceFiles(new Configurations(this.workspace.files), {}, (file) => isTemplate(sourcePath(file)));
    return files.within(this.root).map(sourcePath);
  }

  private isIndexed(file: string): boolean {
    const { root } = this;
    return (
      file.endsWith(".py") &&
      file.startsWith(`${root}/`) &&
      !isInstalledCode(file) &&
      !NOT_INDEXED.test(file.slice(root.length))
    );
  }

  private subject(vendor: Vendor | undefined): Subject {
    const { dbVersion, settingsModule, environment, interpreter, djangoVersion, zone } = this.options;
    // SQL seldom depends on the time, so a clock that moves once a month keeps the cache warm.
    const now = this.options.now ?? `${new Date().toISOString().slice(0, 7)}-15T12:00:00Z`;
    return { root: this.root, vendor, dbVersion, settingsModule, environment, interpreter, djangoVersion, zone, now };
  }

  private indexer({ threads, progress }: ReviewChoices, vendor: Vendor | undefined): Indexer {
    const { workspace, options } = this;
    const cache = options.cache === false ? undefined : workspace.cache?.options;
    const folder = cache && new StoreFolder(path.join(cache.folder ?? defaultCacheFolder(), "queries"));
    const listener = { fault: (error: unknown) => workspace.listener.fault?.(error) };
    return new Indexer(this.subject(vendor), { folder, threads, progress, pause: options.pause, listener });
  }
}

function whyNone(index: QueryIndex, table = ""): string {
  const cause = index.names(table)
    ? "No query of the project is known to send one like this."
    : `No query of the project is known to use the table ${table}.`;
  return `${cause} It may come from a template, from Django itself or from a package.`;
}
