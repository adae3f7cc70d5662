import type { Checked } from "../api";
import type { Kind } from "../workspace/files";
import type { Evidence, Fact, FileList, Input, Inputs, Result } from "./evidence";

/** A reading, with the numbers of the facts and the readings that it rests on. */
export interface Group {
  readonly name: string;
  readonly parts: number[];
}

export type Node = Fact | Group;

/** In place of a digest, where two were seen. */
export const DISPUTED = "?";

export const isGroup = (node: Node): node is Group => !Array.isArray(node);

type Entry<Found> = Omit<Result<Found>, "reading"> & { readonly group: number };

/** As it is written. Paths are long and repeat, so a fact has the number of its subject. */
interface Written<Found> extends Inputs {
  readonly lists: readonly FileList[];
  readonly subjects: readonly string[];
  readonly nodes: readonly (Group | [inquiry: string, subject: number, detail: string, answer: string])[];
  readonly entries: readonly Entry<Found>[];
}

const byPath = (inputs: readonly Input[] = []): Map<string, Input> => new Map(inputs.map((each) => [each[0], each]));

function keyOf(node: Node): string {
  return isGroup(node) ? node.name : `\0${node[0]}\0${node[1]}\0${node[2]}`;
}

/**
 * The findings of one project under one set of options, and what they rest on. Every fact in it is true of its inputs.
 * So two readings of one name can always be joined: that only makes results rest on more.
 */
export class Store<Found = Checked> {
  readonly inputs: Record<Kind, Map<string, Input>>;
  readonly lists = new Map<string, FileList>();
  readonly entries: Map<string, Entry<Found>>;
  nodes: Node[];
  isChanged = false;
  private byKey: Map<string, number> | undefined;
  private readonly senders = new Map<string, number[]>();
  private isClosed = false;

  /** `text` is what `toString` gave. */
  constructor(text?: string) {
    const written = text === undefined ? undefined : (JSON.parse(text) as Written<Found>);
    const { subjects = [], nodes = [], lists = [], entries = [] } = written ?? {};
    this.inputs = { files: byPath(written?.files), folders: byPath(written?.folders) };
    this.nodes = nodes.map((node) =>
      Array.isArray(node) ? [node[0], subjects[node[1]] ?? "", node[2], node[3]] : node,
    );
    this.entries = new Map(entries.map((entry) => [entry.file, entry]));
    for (const list of lists) this.setList(list);
  }

  toString(): string {
    const subjects = new Map<string, number>();
    const numberOf = (subject: string): number => {
      if (!subjects.has(subject)) subjects.set(subject, subjects.size);
      return subjects.get(subject) ?? 0;
    };
    const written: Written<Found> = {
      files: [...this.inputs.files.values()],
      folders: [...this.inputs.folders.values()],
      lists: [...this.lists.values()],
      nodes: this.nodes.map((node) => (isGroup(node) ? node : [node[0], numberOf(node[1]), node[2], node[3]])),
      subjects: [...subjects.keys()],
      entries: [...this.entries.values()],
    };
    return JSON.stringify(written);
  }

  setList(list: FileList): void {
    this.lists.set(`${list[0]} ${list[1]}`, list);
  }

  /** Files may have changed since the store was brought up to date. What is then in dispute is left to the next refresh. */
  add(evidence: Evidence<Found>): void {
    // Later evidence builds on this, so it is refused too.
    this.isClosed ||= !evidence.lists.every((list) => this.agreesWith(list));
    if (this.isClosed) return;
    const own = this.senders.get(evidence.sender) ?? [];
    this.senders.set(evidence.sender, own);
    for (const node of evidence.nodes)
      own.push(typeof node === "string" ? this.numberOf({ name: node, parts: [] }) : this.addFact(node));
    for (const kind of ["files", "folders"] as const) {
      for (const input of evidence[kind]) {
        const [path, , digest] = input;
        this.setInput(kind, (this.inputs[kind].get(path)?.[2] ?? digest) === digest ? input : [path, "", DISPUTED]);
      }
    }
    for (const list of evidence.lists) this.setList(list);
    for (const [reading, gained] of evidence.parts) {
      const group = this.nodes[own[reading] ?? -1];
      if (!group || !isGroup(group)) continue;
      const known = new Set(group.parts);
      for (const part of gained.flatMap((each) => own[each] ?? [])) if (!known.has(part)) group.parts.push(part);
    }
    if (!evidence.result) return;
    const { reading, ...result } = evidence.result;
    this.entries.set(result.file, { ...result, group: this.numberOf({ name: reading, parts: [] }) });
    this.isChanged = true;
  }

  /** The answer to a question about a file, if it is known for the text with this digest. */
  answerFor([inquiry, file, detail]: readonly [string, string, string], text: string): string | undefined {
    if (this.inputs.files.get(file)?.[2] !== text) return undefined;
    const fact = this.nodes[this.numbers.get(keyOf([inquiry, file, detail, ""])) ?? -1];
    return fact && !isGroup(fact) && fact[3] !== DISPUTED ? fact[3] : undefined;
  }

  setInput(kind: Kind, input: Input): void {
    const known = this.inputs[kind].get(input[0]);
    if (known?.[2] === input[2] && (input[1] === "" || input[1] === known[1])) return;
    this.inputs[kind].set(input[0], input);
    this.isChanged = true;
  }

  /** Marks all that rests on a node marked `stale`, and gives the nodes that the other entries rest on. */
  survivors(stale: Uint8Array): Set<number> {
    for (let isSpreading = true; isSpreading;) {
      isSpreading = false;
      this.nodes.forEach((node, number) => {
        if (stale[number] || !isGroup(node) || !node.parts.some((part) => stale[part])) return;
        stale[number] = 1;
        isSpreading = true;
      });
    }
    const alive = new Set(Array.from(this.entries.values(), ({ group }) => group).filter((group) => !stale[group]));
    for (const number of alive) {
      const node = this.nodes[number];
      if (node && isGroup(node)) for (const part of node.parts) alive.add(part);
    }
    return alive;
  }

  /** Drops all other nodes, and the entries that rest on them. Only before any evidence has come. */
  keepOnly(alive: ReadonlySet<number>): void {
    if (alive.size === this.nodes.length) return;
    const moved = new Int32Array(this.nodes.length);
    const kept = this.nodes.filter((_, number) => alive.has(number));
    [...alive].sort((a, b) => a - b).forEach((number, place) => (moved[number] = place));
    this.nodes = kept.map((node) =>
      isGroup(node) ? { ...node, parts: node.parts.map((part) => moved[part] ?? 0) } : node,
    );
    for (const [file, entry] of this.entries) {
      if (alive.has(entry.group)) this.entries.set(file, { ...entry, group: moved[entry.group] ?? 0 });
      else this.entries.delete(file);
    }
    if (this.entries.size === 0)
      for (const known of [this.inputs.files, this.inputs.folders, this.lists]) known.clear();
    this.isChanged = true;
  }

  private agreesWith([inquiry, folder, files]: FileList): boolean {
    return (this.lists.get(`${inquiry} ${folder}`)?.[2] ?? files).join("\0") === files.join("\0");
  }

  private addFact(fact: Fact): number {
    const number = this.numberOf(fact);
    const [inquiry, subject, detail, answer] = this.nodes[number] as Fact;
    if (answer !== fact[3]) this.nodes[number] = [inquiry, subject, detail, DISPUTED];
    return number;
  }

  /** Made on first use, which a run without changes never comes to. */
  private get numbers(): Map<string, number> {
    return (this.byKey ??= new Map(this.nodes.map((each, number) => [keyOf(each), number])));
  }

  private numberOf(node: Node): number {
    const key = keyOf(node);
    let number = this.numbers.get(key);
    if (number === undefined) this.numbers.set(key, (number = this.nodes.push(node) - 1));
    return number;
  }
}
