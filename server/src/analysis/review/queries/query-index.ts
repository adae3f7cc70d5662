import { digest } from "../../cache/digests";
import type { Store } from "../../cache/store";
import type { StoreFolder } from "../../cache/store-folder";
import type { Files } from "../../workspace/files";
import type { Pause } from "../../workspace/whole-file";
import type { WorkspaceListener } from "../../workspace/workspace";
import { ReviewError } from "../error";
import type { QueryPlace, ReviewChoices } from "../types";
import { type Compilation, Compiler, type Subject } from "./compiler";
import { type IndexedFile, type IndexedQuery, isTestFile, type Origin } from "./entries";
import { compileInThreads } from "./threads";
import type { Version } from "./version";

/** A long run writes what it has this often, so that stopping it loses little. In milliseconds. */
const SAVE_EVERY = 15_000;
const LONGEST_SOURCE = 120;

/** Every query of one version of a project. */
export class QueryIndex {
  private readonly texts = new Map<string, string>();

  constructor(
    readonly root: string,
    readonly entries: ReadonlyMap<string, IndexedFile>,
    private readonly files: Files,
  ) {}

  get notes(): string[] {
    return [...new Set([...this.entries.values()].flatMap(({ notes }) => notes))];
  }

  lineOf([file, section, lines]: Origin): number | undefined {
    const first = this.entries.get(file)?.sections[section];
    return first === undefined ? undefined : first + lines;
  }

  textOf(file: string): string {
    if (!this.texts.has(file)) this.texts.set(file, this.files.read(file) ?? "");
    return this.texts.get(file) ?? "";
  }

  placeOf(
    file: string,
    { start, end, line, endLine, scope }: Pick<IndexedQuery, "start" | "end" | "line" | "endLine" | "scope">,
  ): QueryPlace {
    const code = this.textOf(file)
      .slice(start, end)
      .replace(/(^|\s)# .*$/gm, "$1")
      .replace(/\s*\n\s*(?=[.)\]])|(?<=[([])\s*\n\s*/g, "")
      .replace(/\s+/g, " ");
    const source = code.length > LONGEST_SOURCE ? `${code.slice(0, LONGEST_SOURCE - 1)}…` : code;
    return { file, line, endLine, scope, source, isTest: isTestFile(this.root, file) };
  }
}

export interface Circumstances extends ReviewChoices {
  /** Absent: nothing is read from the cache or written to it. */
  readonly folder: StoreFolder | undefined;
  readonly listener: WorkspaceListener;
  readonly pause?: Pause;
}

export interface Side {
  readonly version: Version;
  readonly files: Files;
  /** Those to index. */
  readonly sources: readonly string[];
  /** For a commit: what the user called it. */
  readonly ref?: string;
}

/**
 * Builds the indexes of a project. The cache has one store for the working tree and one for the last commit that it was compared
 * with. Each version starts from the store that has more results which hold for it, so only what a change can affect is compiled.
 */
export class Indexer {
  /** The stores of this run, which serve the second version even without a cache. */
  private readonly recent = new Map<string, Store<IndexedFile>>();

  constructor(
    private readonly subject: Subject,
    private readonly circumstances: Circumstances,
  ) {}

  async index(side: Side, needsExtras: boolean): Promise<QueryIndex> {
    const { subject } = this;
    const { folder, listener, threads, progress, pause } = this.circumstances;
    const compiler = new Compiler(subject, side.files, listener);
    const keys = [compiler.key, digest(`${compiler.key} at a commit`)];
    const [key = "", otherKey = ""] = side.ref === undefined ? keys : keys.toReversed();
    const store = this.bestStore(compiler, [key, otherKey], side.sources);
    const entries = new Map(
      side.sources.flatMap((file) => {
        const known = store.entries.get(file)?.checked;
        return known && (known.extras || !needsExtras) ? [[file, known] as const] : [];
      }),
    );
    const missing = side.sources.filter((file) => !entries.has(file));
    let [done, saved] = [0, Date.now()];
    const report = (): void =>
      progress?.(`Compiled ${done} of ${missing.length} files${side.ref === undefined ? "" : ` at ${side.ref}`}`);
    const save = (): void => {
      if (store.isChanged) folder?.write(key, store.toString());
      [store.isChanged, saved] = [false, Date.now()];
    };
    const take = ({ file, indexed, evidence }: Compilation): void => {
      entries.set(file, indexed);
      if (evidence) store.add(evidence);
      if (Date.now() - saved > SAVE_EVERY) save();
      done++;
      report();
    };
    try {
      if (missing.length > 0) report();
      const plan = threads?.(missing);
      if (plan?.threads)
        await compileInThreads(
          plan.threads,
          { subject, version: side.version, needsExtras, batches: plan.batches },
          take,
        );
      for (const file of plan?.threads ? [] : missing) {
        if (pause && !(await pause())) throw new ReviewError("It was cancelled.");
        const compilation = await compiler.compile(file, needsExtras);
        if (compilation) take(compilation);
      }
    } finally {
      save();
    }
    this.recent.set(key, store);
    // Threads finish in any order.
    const inOrder = side.sources.flatMap((file) => {
      const entry = entries.get(file);
      return entry ? [[file, entry] as const] : [];
    });
    return new QueryIndex(subject.root, new Map(inOrder), side.files);
  }

  private bestStore(
    compiler: Compiler,
    [key, otherKey]: readonly [string, string],
    sources: readonly string[],
  ): Store<IndexedFile> {
    const textOf = (name: string): string | undefined =>
      this.recent.get(name)?.toString() ?? this.circumstances.folder?.read(name);
    const lacking = ({ entries }: Store<IndexedFile>): number => sources.filter((file) => !entries.has(file)).length;
    let store = compiler.refreshed(textOf(key));
    const otherText = lacking(store) > 0 ? textOf(otherKey) : undefined;
    const other = otherText === undefined ? undefined : compiler.refreshed(otherText);
    if (other && lacking(other) < lacking(store)) (store = other).isChanged = true;
    compiler.consult(store);
    return store;
  }
}
