import { INQUIRIES } from "../../django";
import { type FileSet, type Inquiry, unrecorded } from "../../python";
import { SITE_HOLDERS } from "../requests/site-files";
import type { Kind } from "../workspace/files";
import type { Answers } from "./digests";
import type { Fact } from "./evidence";
import type { InputLog } from "./input-log";
import { DISPUTED, isGroup, type Store } from "./store";

/** How the files of a list differ from what they were. */
interface ListChange {
  /** Those that are new in it, or have another text. */
  readonly touched: readonly string[];
  readonly removed: readonly string[];
}

/** Finds what has changed on disk, and asks again only the questions that this can affect. */
class Refresh {
  private readonly files: ReadonlySet<string>;
  private readonly folders: ReadonlySet<string>;
  private readonly listChanges = new Map<string, ListChange>();

  constructor(
    private readonly store: Store<unknown>,
    private readonly log: InputLog,
    private readonly answers: Answers,
  ) {
    this.files = this.changed("files");
    this.folders = this.changed("folders");
  }

  run(): void {
    const { store, log } = this;
    const stale = new Uint8Array(store.nodes.length);
    const sweeping: [number, Fact, Inquiry, FileSet][] = [];
    store.nodes.forEach((node, number) => {
      if (isGroup(node)) return;
      const inquiry = node[0] === SITE_HOLDERS.name ? SITE_HOLDERS : INQUIRIES.get(node[0]);
      if (!inquiry || node[3] === DISPUTED) stale[number] = 1;
      else if (typeof inquiry.restsOn === "object") sweeping.push([number, node, inquiry, inquiry.restsOn]);
      else if (this.mayDiffer(inquiry, node[1]) && this.differs(inquiry, node)) stale[number] = 1;
    });
    if (this.files.size > 0 || this.folders.size > 0 || stale.includes(1)) {
      // Questions about many files cost most, so they are asked only for results that still stand.
      const standing = store.survivors(stale);
      const outdated = sweeping.filter(([number, ...rest]) => standing.has(number) && this.differsOver(...rest));
      for (const [number] of outdated) stale[number] = 1;
      // A list that was not brought up to date has no fact left that needs it.
      for (const key of store.lists.keys()) if (!this.listChanges.has(key)) store.lists.delete(key);
      store.keepOnly(outdated.length > 0 ? store.survivors(stale) : standing);
    }
    if (this.hasSlipped("files", this.files) || this.hasSlipped("folders", this.folders)) store.keepOnly(new Set());
    for (const kind of ["files", "folders"] as const)
      for (const input of log.known[kind].values()) store.setInput(kind, input);
  }

  private changed(kind: Kind): Set<string> {
    const { log } = this;
    const { sources } = this.answers;
    const changed = new Set<string>();
    for (const [path, stamp, digest] of this.store.inputs[kind].values()) {
      if (!log.known[kind].has(path)) {
        if (stamp !== "" && stamp === log.disk.stamp(kind, path)) continue;
        if (kind === "files") sources.read(path);
        else sources.list(path);
      }
      if (log.known[kind].get(path)?.[2] !== digest) changed.add(path);
    }
    return changed;
  }

  /** Whether something changed between the look at its stamp and a question that read it. */
  private hasSlipped(kind: Kind, changed: ReadonlySet<string>): boolean {
    const stored = this.store.inputs[kind];
    return [...this.log.known[kind].values()].some(
      ([path, , digest]) => !changed.has(path) && (stored.get(path)?.[2] ?? digest) !== digest,
    );
  }

  private mayDiffer({ restsOn }: Inquiry, subject: string): boolean {
    if (restsOn === "text") return this.files.has(subject);
    if (restsOn === "listing") return this.folders.has(subject);
    return restsOn === "anything" || this.folders.size > 0;
  }

  private differs(inquiry: Inquiry, [, subject, detail, answer]: Fact): boolean {
    return this.answers.digest({ inquiry, subject, detail }) !== answer;
  }

  private differsOver(fact: Fact, inquiry: Inquiry, set: FileSet): boolean {
    const { answers } = this;
    const [, folder, detail, answer] = fact;
    const { touched, removed } = this.listChange(set, folder);
    if (touched.length === 0 && removed.length === 0) return false;
    const { admits } = inquiry;
    if (!admits) return this.differs(inquiry, fact);
    const wasAdmitted = (file: string): boolean => answer.includes(answers.mark(file));
    return (
      removed.some(wasAdmitted) || touched.some((file) => admits(answers.sources, file, detail) !== wasAdmitted(file))
    );
  }

  private listChange(set: FileSet, folder: string): ListChange {
    const key = `${set.name} ${folder}`;
    let change = this.listChanges.get(key);
    if (change) return change;
    const before = this.store.lists.get(key)?.[2];
    const after = before && this.folders.size === 0 ? before : this.answers.ask(set, folder);
    const [old, now] = [new Set(before), new Set(after)];
    const touched = after.filter((file) => !old.has(file) || this.files.has(file));
    this.listChanges.set(key, (change = { touched, removed: [...old].filter((file) => !now.has(file)) }));
    this.store.setList([set.name, folder, after]);
    return change;
  }
}

/** Brings a store up to date with the disk: drops each result that rests on an answer which is now another. */
export function refresh(store: Store<unknown>, log: InputLog, answers: Answers): void {
  unrecorded(answers.sources, () => new Refresh(store, log, answers).run());
}
