import path from "node:path";
import { defaultCacheFolder } from "../../scratch/cache-folder";
import type { CacheOptions, Checked, FileOptions, WantedFixes } from "../api";
import { digest } from "./digests";
import { type Evidence, FIX_LEVELS, type FixLevel } from "./evidence";
import type { ProjectRecord } from "./project-record";
import { Recorder } from "./recorder";
import { refresh } from "./refresh";
import { Store } from "./store";
import { StoreFolder } from "./store-folder";

/** A digest of our source, which the build supplies. */
declare const QUERYSIGHT_BUILD: string | undefined;
export const BUILD = typeof QUERYSIGHT_BUILD === "string" ? QUERYSIGHT_BUILD : "source";

/** How long after its last check a process that lives on writes the cache, in milliseconds. */
const SAVE_AFTER = 2_000;

/** The findings with just the wanted fixes. Undefined where those were not worked out. */
function withFixes(checked: Checked, known: FixLevel, wanted: WantedFixes): Checked | undefined {
  if (checked.findings.length === 0) return checked;
  if (typeof wanted !== "string" || FIX_LEVELS.indexOf(known) < FIX_LEVELS.indexOf(wanted)) return undefined;
  const isWanted = ({ safe }: { safe: boolean }): boolean => wanted === "all" || (wanted === "safe" && safe);
  return { ...checked, findings: checked.findings.map((each) => ({ ...each, fixes: each.fixes.filter(isWanted) })) };
}

/** Each file's findings, kept on disk for as long as all that they rest on stays the same. */
export class FindingsCache {
  private readonly folder: StoreFolder;
  /** Each was brought up to date for one record, and is good for no other. */
  private readonly stores = new Map<string, { readonly store: Store; readonly record: ProjectRecord }>();
  private timer: NodeJS.Timeout | undefined;

  constructor(readonly options: CacheOptions) {
    this.folder = new StoreFolder(path.join(options.folder ?? defaultCacheFolder(), "findings"));
  }

  recall(record: ProjectRecord, file: string, options: FileOptions, fixes: WantedFixes): Checked | undefined {
    const key = this.useOf(record, options)?.key;
    const entry = key === undefined || this.options.send ? undefined : this.storeOf(key, record).entries.get(file);
    return entry && record.isCurrent ? withFixes(entry.checked, entry.fixes, fixes) : undefined;
  }

  /** Undefined where the record is of no use under these options. */
  useOf(record: ProjectRecord, options: FileOptions): ProjectRecord["use"] {
    if (!record.isCurrent) return undefined;
    const { vendor, dbVersion, now, zone, flipped = [], levels = [] } = options;
    const chosen = JSON.stringify([vendor, dbVersion, now, zone, flipped, [...levels]]);
    if (!record.use) {
      const key = digest(JSON.stringify([BUILD, record.project.identity, chosen]));
      // Checks that pause share their reads with hovers. Under a name of their own, those don't weigh on other results.
      const shared = options.pause ? "shared with the editor" : "shared";
      record.use = {
        options: chosen,
        key,
        recorder: new Recorder(key, record.ledger, record.log, record.answers, shared),
      };
    }
    return record.use.options === chosen ? record.use : undefined;
  }

  /** Takes in evidence about a project that `recall` was asked about. */
  add(evidence: Evidence): void {
    this.options.send?.(evidence);
    this.stores.get(evidence.key)?.store.add(evidence);
    this.saveSoon();
  }

  save(): void {
    clearTimeout(this.timer);
    for (const [key, { store, record }] of this.stores) {
      if (store.isChanged) this.folder.write(key, store.toString());
      store.isChanged = false;
      if (!record.isCurrent) this.stores.delete(key);
    }
  }

  /** Also frees the stores of records that have ended. */
  saveSoon(): void {
    clearTimeout(this.timer);
    if (this.stores.size > 0) this.timer = setTimeout(() => this.save(), SAVE_AFTER).unref();
  }

  private storeOf(key: string, record: ProjectRecord): Store {
    const known = this.stores.get(key);
    if (known?.record === record) return known.store;
    if (known) this.save();
    const store = new Store(this.folder.read(key));
    refresh(store, record.log, record.answers);
    this.stores.set(key, { store, record });
    if (record.use) record.use.recorder.store = store;
    this.saveSoon();
    return store;
  }
}
