import path from "node:path";
import { isInstalledCode } from "../../python";
import { defaultCacheFolder } from "../../scratch/cache-folder";
import type { Vendor } from "../answers";
import type { FileOptions } from "../api";
import { StoreFolder } from "../cache/store-folder";
import { Configurations } from "../selection/configuration";
import { SourceFiles } from "../selection/source-files";
import { Files, sourcePath } from "../workspace/files";
import type { Workspace } from "../workspace/workspace";
import { compareIndexes } from "./diff";
import { ReviewError } from "./error";
import { findIn } from "./find";
import { Revision } from "./git";
import { isPartOfChange, OldFiles } from "./old-files";
import { Indexer, type QueryIndex, type Side } from "./queries/query-index";
import { tablesOf } from "./sql/compare";
import { loggedStatement } from "./sql/log-text";
import { shapeOf } from "./sql/shape";
import type { DiffChoices, FindChoices, Found, ReviewChoices, SqlDiff } from "./types";

export { compileBatches } from "./queries/threads";

const MOST_MATCHES = 20;
/** A migration's queries are about the models of its day, which today's source doesn't tell. */
const NOT_INDEXED = /\/(migrations|node_modules|\.[^/]+)\//;
/** What only one kind of database has in its statements. */
const SIGNS: readonly (readonly [RegExp, Vendor, ...Vendor[]])[] = [
  [/\$\d|::\w/, "postgresql"],
  [/`\w+`/, "mysql", "mariadb"],
];

/** A question about all the queries of the project that a file belongs to. It loads a project of its own, if any. */
export class Review {
  private readonly root: string;
  private readonly sourceFiles: SourceFiles;
  private readonly working: Side;

  constructor(
    private readonly workspace: Workspace,
    file: string,
    private readonly options: FileOptions,
  ) {
    const root = (this.root = workspace.rootOf(sourcePath(file), options.boundary));
    const { edits } = workspace.files;
    const files = new Files(edits);
    this.sourceFiles = new SourceFiles(new Configurations(files), {});
    const sources = this.sourceFiles
      .within(root)
      .map(sourcePath)
      .filter((each) => this.isIndexed(each));
    this.working = { version: { edits }, files, sources };
  }

  async find(text: string, choices: FindChoices): Promise<Found> {
    const { root, options } = this;
    const { sql, values } = loggedStatement(text);
    const logged = shapeOf(sql, (name) => values.get(name));
    if (this.working.sources.length === 0) throw new ReviewError(`There is no Python file in ${root}.`);
    const search = async (vendor: Vendor | undefined): Promise<Found> => {
      const index = await this.indexer(choices, vendor).index(this.working);
      const found = findIn(index, logged, choices.limit ?? MOST_MATCHES);
      const notes = [...index.notes, ...(found.total === 0 ? [whyNone(index, tablesOf(logged)[0])] : [])];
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
    const { root, working } = this;
    const revision = new Revision(root, ref);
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
    const before = await indexer.index({ version: { commit }, files: new OldFiles(revision), sources, ref });
    const after = await indexer.index(working);
    const { notes } = after;
    const earlier = before.notes.filter((note) => !notes.includes(note)).map((note) => `At ${ref}: ${note}`);
    return {
      root,
      ref,
      commit,
      ...compareIndexes(before, after, choices.values === true),
      notes: [...notes, ...earlier, ...skipped],
    };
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

  private indexer({ threads, progress }: ReviewChoices, vendor: Vendor | undefined): Indexer {
    const { root, workspace, options } = this;
    const cache = workspace.cache?.options;
    const { dbVersion, settingsModule, environment, interpreter, djangoVersion, zone, pause } = options;
    // SQL seldom depends on the time, so a clock that moves once a month keeps the cache warm.
    const now = options.now ?? `${new Date().toISOString().slice(0, 7)}-15T12:00:00Z`;
    const subject = { root, vendor, dbVersion, settingsModule, environment, interpreter, djangoVersion, zone, now };
    const folder =
      cache && options.cache !== false
        ? new StoreFolder(path.join(cache.folder ?? defaultCacheFolder(), "queries"))
        : undefined;
    return new Indexer(subject, {
      folder,
      threads,
      progress,
      pause,
      listener: { fault: (error) => workspace.listener.fault?.(error) },
    });
  }
}

function whyNone({ entries }: QueryIndex, table: string | undefined): string {
  const isQueried = [...entries.values()].some(({ sql }) =>
    sql.some((each) => each.toLowerCase().includes(table ?? "")),
  );
  const cause = isQueried
    ? "No query of the project is like this statement."
    : `No query of the project uses the table ${table ?? ""}.`;
  return `${cause} It may come from a template, from Django itself or from a package.`;
}
