import { INQUIRIES } from "../../../django";
import { isInstalledCode, Sources } from "../../../python";
import type { Fact } from "../../cache/evidence";
import { DISPUTED, isGroup, Store } from "../../cache/store";
import type { Compiler } from "../queries/compiler";
import type { Earlier, IndexedFile, IndexedQuery, IndexedStatement, Origin } from "../queries/entries";
import { sectionKeys } from "./definitions";
import { Reach, type Reading } from "./reach";

/** Finds where the sections of edited files have gone. */
class Moves {
  private readonly places = new Map<string, readonly number[]>();

  constructor(known: Reading, wanted: Reading, edited: Iterable<string>) {
    for (const file of edited) {
      const now = new Map(sectionKeys(wanted.sources, file).map((key, at) => [key, at]));
      this.places.set(
        file,
        sectionKeys(known.sources, file).map((key) => now.get(key) ?? -1),
      );
    }
  }

  /** -1 for a section that was edited or removed. */
  placeOf(file: string, section: number): number {
    return this.places.get(file)?.[section] ?? section;
  }

  applied(query: IndexedQuery): IndexedQuery {
    const moved = ([file, section, lines]: Origin): Origin => [file, this.placeOf(file, section), lines];
    const within = (each: IndexedStatement): IndexedStatement => ({ ...each, origin: each.origin && moved(each.origin) });
    const { statements, others, builders } = query;
    return { ...query, statements: statements.map(within), others: others?.map(within), builders: builders?.map(moved) };
  }
}

/** Whether a fact is as good as true on the other side. Undefined: it is for the cache to say. */
function holds([inquiry, file, detail]: Fact, known: Reading, reach: Reach, moves: Moves): boolean | undefined {
  const isEdited = reach.edited.has(file) || undefined;
  if (inquiry === "outline") return reach.opaque.has(file) ? false : isEdited;
  if (inquiry === "mentions") return reach.touched.has(file) ? false : undefined;
  if (inquiry !== "body") return undefined;
  const sections = known.sources.sectionsOf(file);
  const body = sections.filter(({ isBody }) => isBody)[Number(detail)];
  return !body || moves.placeOf(file, sections.indexOf(body)) < 0 || reach.affectsBody(file, body) ? false : isEdited;
}

function isAffected(query: IndexedQuery, affectedSql: readonly boolean[], reach: Reach): boolean {
  const { statements, others = [], error, unknown = "" } = query;
  if (error !== undefined || reach.affectsFailure(unknown)) return true;
  return [...statements, ...others].some(({ sql }) => affectedSql[sql]);
}

/**
 * By the cache's rules, an edit outside the functions of a module that Django starts with outdates every file. This follows such
 * edits by their names and tables instead, and gives what still holds of one version's results for another.
 */
export async function carryOver(
  stored: string,
  from: Compiler,
  to: Compiler,
  indexed: readonly string[],
): Promise<Map<string, Earlier>> {
  const [before, after] = [await from.started(), await to.started()];
  const earlier = new Map<string, Earlier>();
  // A module that is imported as Django starts may connect a signal.
  if (before.modules.join() !== after.modules.join() || before.notes.join() !== after.notes.join()) return earlier;
  const known = { django: before.django, sources: new Sources(from.files) };
  const wanted = { django: after.django, sources: new Sources(to.files) };
  const store = new Store<IndexedFile>(stored);
  const files = new Set(
    [...indexed, ...store.inputs.files.keys()].filter((file) => file.endsWith(".py") && !isInstalledCode(file)),
  );
  const edited = new Set([...files].filter((file) => known.sources.read(file) !== wanted.sources.read(file)));
  const reach = new Reach(known, wanted, edited, [...files]);
  if (reach.isBoundless) return earlier;
  const moves = new Moves(known, wanted, edited);
  store.nodes = store.nodes.map((node) => {
    if (isGroup(node) || !files.has(node[1]) || node[3] === DISPUTED) return node;
    const [[name, subject, detail], inquiry] = [node, INQUIRIES.get(node[0])];
    const verdict = holds(node, known, reach, moves);
    if (verdict === undefined || !inquiry) return node;
    return [name, subject, detail, verdict ? to.answers.digest({ inquiry, subject, detail }) : DISPUTED];
  });
  for (const [file, { checked }] of to.refreshed(store).entries) {
    const text = wanted.sources.read(file) ?? "";
    if (reach.affectsCode(text)) continue;
    const affectedSql = checked.sql.map((sql) => reach.affectsSql(sql));
    const outdated = checked.queries.filter((query) => isAffected(query, affectedSql, reach)).map(({ start }) => start);
    const queries = checked.queries.map((query) => moves.applied(query));
    earlier.set(file, { indexed: { ...checked, queries, extras: undefined }, outdated: [...outdated, ...reach.fieldReads(text)] });
  }
  return earlier;
}
