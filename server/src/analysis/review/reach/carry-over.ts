import { INQUIRIES } from "../../../django";
import { isInstalledCode, Sources } from "../../../python";
import type { Fact } from "../../cache/evidence";
import { DISPUTED, isGroup, Store } from "../../cache/store";
import { type Compiler, SHARED } from "../queries/compiler";
import type { Earlier, IndexedFile, IndexedQuery, IndexedStatement, Origin } from "../queries/entries";
import { sectionMoves } from "./definitions";
import { type Body, Reach, type Reading } from "./reach";

/** Rewrites the store of one version, so that the cache's own rules keep what a `Reach` finds unaffected. */
class Carrier {
  private readonly moves = new Map<string, readonly number[]>();
  /** The numbers of the nodes that Django's start rests on. */
  private readonly start: Set<number>;
  private readonly reach: Reach;
  private readonly started = new Map<string, Body[]>();

  constructor(
    private readonly store: Store<IndexedFile>,
    private readonly known: Reading,
    private readonly wanted: Reading,
    private readonly files: ReadonlySet<string>,
  ) {
    for (const file of files)
      if (known.sources.read(file) !== wanted.sources.read(file))
        this.moves.set(file, sectionMoves(known.sources, wanted.sources, file));
    this.start = new Set([store.nodes.findIndex((node) => isGroup(node) && node.name === SHARED)]);
    for (const number of this.start) {
      const node = store.nodes[number];
      if (node && isGroup(node)) for (const part of node.parts) this.start.add(part);
      else if (node && files.has(node[1]) && (node[0] === "outline" || node[0] === "body"))
        this.started.set(node[1], [...(this.started.get(node[1]) ?? []), ...[this.bodyOf(node) ?? []].flat()]);
    }
    this.reach = new Reach(known, wanted, [...files], this.started);
  }

  carry(to: Compiler): Map<string, Earlier> {
    const { store, reach } = this;
    // The reach has followed what these functions did at the start. A query that runs one itself still rests on it.
    const isFollowed = (part: number): boolean => {
      const node = store.nodes[part];
      return node !== undefined && !isGroup(node) && node[0] === "body" && this.files.has(node[1]);
    };
    store.nodes = store.nodes.map((node, number) => {
      if (isGroup(node))
        return this.start.has(number) ? { ...node, parts: node.parts.filter((part) => !isFollowed(part)) } : node;
      const [[name, subject, detail, answer], inquiry] = [node, INQUIRIES.get(node[0])];
      const verdict = this.files.has(subject) && answer !== DISPUTED ? this.holds(node) : undefined;
      if (verdict === undefined || !inquiry) return node;
      return [name, subject, detail, verdict ? to.answers.digest({ inquiry, subject, detail }) : DISPUTED];
    });
    const earlier = new Map<string, Earlier>();
    for (const [file, { checked }] of to.refreshed(store).entries) {
      const text = this.wanted.sources.read(file) ?? "";
      if (reach.mentionsName(text)) continue;
      const isOfTable = checked.sql.map((sql) => reach.affectsSql(sql));
      const affected = checked.queries.filter(
        ({ statements, others = [], error, unknown = "" }) =>
          error !== undefined ||
          reach.affectsFailure(unknown) ||
          [...statements, ...others].some(({ sql }) => isOfTable[sql]),
      );
      earlier.set(file, {
        indexed: { ...checked, queries: checked.queries.map((query) => this.moved(query)), extras: undefined },
        outdated: [...affected.map(({ start }) => start), ...reach.memberReads(text)],
      });
    }
    return earlier;
  }

  private bodyOf([inquiry, file, number]: Fact): Body | undefined {
    const sections = inquiry === "body" ? this.known.sources.sectionsOf(file) : [];
    const body = sections.filter(({ isBody }) => isBody)[Number(number)];
    return body && { ...body, isEdited: this.moves.get(file)?.[sections.indexOf(body)] === -1 };
  }

  /** Whether a fact is as good as true on the wanted side. Undefined: it is for the cache to say. */
  private holds(fact: Fact): boolean | undefined {
    const { reach } = this;
    const [name, file, detail] = fact;
    const isEdited = this.moves.has(file) || undefined;
    if (name === "outline") return reach.opaque.has(file) ? false : this.started.has(file) ? isEdited : undefined;
    if (name === "body") {
      const body = this.bodyOf(fact);
      return !body || reach.affectsBody(file, body) ? false : isEdited;
    }
    if (name !== "mentions") return undefined;
    if (reach.hasChangedClass(file)) return false;
    const placesIn = ({ sources }: Reading): string =>
      String(INQUIRIES.get(name)?.answer(sources, file, detail)).replace(/(^|\0)\d+/g, "\0");
    return isEdited && placesIn(this.known) === placesIn(this.wanted);
  }

  private moved(query: IndexedQuery): IndexedQuery {
    const now = ([file, section, lines]: Origin): Origin => [file, this.moves.get(file)?.[section] ?? section, lines];
    const within = (each: IndexedStatement): IndexedStatement => ({ ...each, origin: each.origin && now(each.origin) });
    const { statements, others, builders } = query;
    return { ...query, statements: statements.map(within), others: others?.map(within), builders: builders?.map(now) };
  }
}

/**
 * By the cache's rules, an edit of the code that Django starts with outdates every file. This follows such edits by their names and
 * tables instead, and gives what still holds of one version's results for another.
 */
export async function carryOver(
  stored: string,
  from: Compiler,
  to: Compiler,
  indexed: readonly string[],
): Promise<Map<string, Earlier>> {
  const [before, after] = [await from.started(), await to.started()];
  // A module that is imported as Django starts may connect a signal.
  if (before.modules.join() !== after.modules.join() || before.notes.join() !== after.notes.join()) return new Map();
  const known = { django: before.django, sources: new Sources(from.files) };
  const wanted = { django: after.django, sources: new Sources(to.files) };
  const store = new Store<IndexedFile>(stored);
  const files = [...indexed, ...store.inputs.files.keys()];
  const own = new Set(files.filter((file) => file.endsWith(".py") && !isInstalledCode(file)));
  return new Carrier(store, known, wanted, own).carry(to);
}
