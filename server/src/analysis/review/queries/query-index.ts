import { digest } from "../../cache/digests";
import { Store } from "../../cache/store";
import type { StoreFolder } from "../../cache/store-folder";
import type { Files } from "../../workspace/files";
import type { Pause } from "../../workspace/whole-file";
import type { WorkspaceListener } from "../../workspace/workspace";
import { ReviewError } from "../error";
import { carryOver } from "../reach/carry-over";
import type { QueryPlace, ReviewChoices } from "../types";
import { type Compilation, Compiler, type Subject } from "./compiler";
import { type Earlier, type IndexedFile, type IndexedQuery, isTestFile, type Origin } from "./entries";
import { compileInThreads } from "./threads";
import type { Version } from "./version";

/** A long run writes what it has this often, so that stopping it loses little. In milliseconds. */
const SAVE_EVERY = 15_000;
/** As a share of all files. */
const MUCH = 0.25;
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

  /** Whether any statement has this table, which is in lower case. */
  names(table: string): boolean {
    const isIn = (all: readonly string[] = []): boolean => all.some((sql) => sql.toLowerCase().includes(table));
    return [...this.entries.values()].some(({ sql, extras }) => isIn(sql) || isIn(extras?.sql));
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

/** A version, with the results that the cache has for it. */
interface Work {
  readonly side: Side;
  readonly compiler: Compiler;
  /** Where its store is kept. */
  readonly key: string;
  store: Store<IndexedFile>;
}

const lacking = ({ side, store }: Work): number => side.sources.filter((file) => !store.entries.has(file)).length;

/**
 * Builds the indexes of a project. The cache has one store for the working tree and one for the last commit that it was compared
 * with. Each version starts from the store that has more results which hold for it, so only what a change can affect is compiled.
 */
export class Indexer {
  constructor(
    private readonly subject: Subject,
    private readonly circumstances: Circumstances,
  ) {}

  /** With the extras. */
  index(side: Side): Promise<QueryIndex> {
    return this.complete(this.begin(side), true);
  }

  /** The version of which more is known is completed first, and the other starts from its results. */
  async indexBoth(before: Side, after: Side): Promise<[before: QueryIndex, after: QueryIndex]> {
    const [old, now] = [this.begin(before), this.begin(after)];
    const [first, second] = lacking(now) < lacking(old) ? [now, old] : [old, now];
    const isFresh = lacking(first) > 0;
    const known = await this.complete(first, false);
    if (isFresh) this.offer(second, () => first.store.toString());
    const other = await this.complete(second, false, await this.carried(first, second));
    return first === old ? [known, other] : [other, known];
  }

  private begin(side: Side): Work {
    const { folder, listener } = this.circumstances;
    const compiler = new Compiler(this.subject, side.files, listener);
    const keys = [compiler.key, digest(`${compiler.key} at a commit`)];
    const [key = "", otherKey = ""] = side.ref === undefined ? keys : keys.toReversed();
    const work = { side, compiler, key, store: compiler.refreshed(new Store(folder?.read(key))) };
    this.offer(work, () => folder?.read(otherKey));
    return work;
  }

  /** Takes another store in place of its own, if more of that holds. */
  private offer(work: Work, textOf: () => string | undefined): void {
    const text = lacking(work) > 0 ? textOf() : undefined;
    const store = text === undefined ? undefined : work.compiler.refreshed(new Store(text));
    if (store && lacking({ ...work, store }) < lacking(work)) (work.store = store).isChanged = true;
  }

  /** What is carried over is not cached, so it is used only where the cache's own rules leave little. */
  private async carried(from: Work, to: Work): Promise<Map<string, Earlier> | undefined> {
    if (!this.circumstances.folder || lacking(to) <= to.side.sources.length * MUCH) return undefined;
    return carryOver(from.store.toString(), from.compiler, to.compiler, [...from.side.sources, ...to.side.sources]);
  }

  private async complete(
    { side, compiler, key, store }: Work,
    needsExtras: boolean,
    earlier: ReadonlyMap<string, Earlier> = new Map(),
  ): Promise<QueryIndex> {
    const { subject } = this;
    const { folder, threads, progress, pause } = this.circumstances;
    compiler.consult(store);
    const entries = new Map(
      side.sources.flatMap((file) => {
        const carried = earlier.get(file);
        const known = store.entries.get(file)?.checked ?? (carried?.outdated.length ? undefined : carried?.indexed);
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
          { subject, version: side.version, needsExtras, earlier, batches: plan.batches },
          take,
        );
      for (const file of plan?.threads ? [] : missing) {
        if (pause && !(await pause())) throw new ReviewError("It was cancelled.");
        const compilation = await compiler.compile(file, needsExtras, earlier.get(file));
        if (compilation) take(compilation);
      }
    } finally {
      save();
    }
    // Threads finish in any order.
    const inOrder = side.sources.flatMap((file) => {
      const entry = entries.get(file);
      return entry ? [[file, entry] as const] : [];
    });
    return new QueryIndex(subject.root, new Map(inOrder), side.files);
  }
}
