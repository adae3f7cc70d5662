import path from "node:path";
import type { Reading } from "../../python";
import { defaultCacheFolder } from "../../scratch/cache-folder";
import type { CacheOptions } from "../api";
import { quotesSecret } from "../cache/check-file";
import { digest } from "../cache/digests";
import type { ProjectRecord } from "../cache/project-record";
import { Recorder } from "../cache/recorder";
import { refresh } from "../cache/refresh";
import { Store } from "../cache/store";
import { StoreFolder } from "../cache/store-folder";
import type { Workspace } from "../workspace/workspace";

/** Work on a site whose result is plain data. */
export interface Task<Result> {
  /** Tells it from all other work on the site. */
  readonly name: unknown;
  /** The names of the tasks whose reads count as its own. */
  readonly restsOn?: readonly unknown[];
  readonly run: () => Promise<Result>;
  /** What a result says to the user. Undefined for one that must not be kept. */
  readonly textsOf: (result: Result) => readonly string[] | undefined;
}

/** Gives a task's result, from the cache if there is one. */
export type Perform = <Result>(task: Task<Result>) => Promise<Result>;

export const performAfresh: Perform = ({ run }) => run();

const keyOf = (name: unknown): string => digest(JSON.stringify(name));

/** The results of work on one site, such as a page's trace, each kept on disk for as long as all that it has read stays the same. */
export class PageCache {
  private readonly folder: StoreFolder;
  private readonly store: Store<unknown>;
  private readonly recorder: Recorder;
  /** That of the task under way. */
  private reading: Reading | undefined;

  /** `record` is that of the site in `workspace`, which must not be loaded yet. */
  constructor(
    options: CacheOptions,
    private readonly key: string,
    private readonly workspace: Workspace,
    private readonly record: ProjectRecord,
  ) {
    this.folder = new StoreFolder(path.join(options.folder ?? defaultCacheFolder(), "pages"));
    this.store = new Store(this.folder.read(key));
    refresh(this.store, record.log, record.answers);
    this.recorder = new Recorder(key, record.ledger, record.log, record.answers, "shared");
    this.recorder.store = this.store;
  }

  /** The result of the task with this name, if it still holds. */
  recall(name: unknown): unknown {
    return this.record.isCurrent ? this.store.entries.get(keyOf(name))?.checked : undefined;
  }

  readonly perform: Perform = async <Result>(task: Task<Result>): Promise<Result> => {
    const known = this.recall(task.name) as Result | undefined;
    const result = known ?? (await this.keep(task));
    const { ledger } = this.record;
    if (this.reading) ledger.include(ledger.reading(keyOf(task.name)));
    return result;
  };

  /** Runs a task, whether or not its result is known. */
  async keep<Result>({ name, restsOn = [], run, textsOf }: Task<Result>): Promise<Result> {
    const { record, reading: outer, mishaps } = this;
    const { ledger, project } = record;
    const reading = (this.reading = ledger.reading(keyOf(name)));
    ledger.begin(reading);
    let result: Result;
    try {
      for (const each of restsOn) ledger.include(ledger.reading(keyOf(each)));
      result = await run();
    } finally {
      this.reading = outer;
      if (outer) ledger.begin(outer);
      else ledger.end();
    }
    const texts = mishaps === this.mishaps && !ledger.shared.hasFailed ? textsOf(result) : undefined;
    const isKept = texts !== undefined && !quotesSecret(project, texts);
    const kept = { file: reading.name, reading: reading.name, fixes: "none", checked: result } as const;
    const evidence = this.recorder.evidence(`${project.root}/manage.py`, reading, isKept ? kept : undefined);
    if (record.isCurrent) this.store.add(evidence);
    return result;
  }

  save(): void {
    if (this.store.isChanged) this.folder.write(this.key, this.store.toString());
    this.store.isChanged = false;
  }

  /** Counts the internal errors, and the databases that crashed or ran out of time. */
  private get mishaps(): number {
    return this.workspace.faults + this.workspace.scratch.failures;
  }
}
