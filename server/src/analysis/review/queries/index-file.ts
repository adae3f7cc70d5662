import { whyUnreadable } from "../../../django";
import { outermostAt, type Statement, statementsIn, Survey } from "../../../python";
import { fetchOf } from "../../locate/chain-values";
import type { OpenFile } from "../../workspace/open-project";
import type { Workspace } from "../../workspace/workspace";
import { ClueReader, Vocabulary } from "./clues";
import { Conventions } from "./conventions";
import { type Earlier, type IndexedFile, type IndexedQuery, isTestFile } from "./entries";
import { EntryWriter } from "./entry-writer";
import { extrasOf, isExtra } from "./extras";
import { Sites } from "./sites";
import { type Surveyed, withOtherWays } from "./variants";

/** Each outermost function with its statements, and the runs of statements between them. */
function* scopesIn(body: readonly Statement[]): Generator<{ owner?: Statement; statements: Statement[] }> {
  const outside = [...statementsIn(body, ({ kind }) => kind !== "function")];
  yield { statements: outside };
  for (const owner of outside) {
    if (owner.kind === "function") yield { owner, statements: [...statementsIn(owner.definition.body)] };
  }
}

/**
 * Compiles every query of a file, or with `earlier` only those of its outdated functions. `isSecret` says that the result must
 * not be stored.
 */
export function indexFile(
  workspace: Workspace,
  file: OpenFile,
  needsExtras: boolean,
  earlier?: Earlier,
): { indexed: IndexedFile; isSecret: boolean } {
  const { project, locator, source } = file;
  const { django, sources } = project;
  const writer = new EntryWriter(file);
  const unreadable = whyUnreadable(sources, source.file);
  // Tests are most of a project's code, and asking their callers tells little.
  const isLocal = isTestFile(project.root, source.file);
  const conventions = new Conventions(django);
  const { standIn } = conventions;
  const survey = new Survey(django.py, locator.source, (value) => fetchOf(django, value), {
    isLocal,
    standIn,
    choosesEntries: !isLocal,
  });
  const [queries, surveyed] = [new Array<IndexedQuery>(), new Array<Surveyed>()];
  const faults = workspace.faults;
  const ownerAt = (start: number): Statement | undefined => outermostAt(locator.source, start).owner;
  const vocabulary = needsExtras && !isLocal ? new Vocabulary(django) : undefined;
  let broken: number | undefined;
  for (const { owner, statements } of unreadable === undefined ? scopesIn(locator.source.body) : []) {
    broken ??= statements.find(({ kind }) => kind === "broken")?.start;
    const isOwn = (start: number): boolean => ownerAt(start) === owner;
    if (earlier && !earlier.outdated.some(isOwn)) {
      const { queries: all, sql } = earlier.indexed;
      queries.push(...all.filter(({ start }) => isOwn(start)).map((query) => writer.adopted(query, sql)));
      continue;
    }
    const [sites, unnamed] = [new Sites(django, survey), conventions.unnamed];
    for (const statement of statements) workspace.guarded(() => sites.add(statement), undefined);
    const [usual, hasUsers] = [sites.finish(), owner !== undefined && !isLocal];
    const found = hasUsers ? workspace.guarded(() => withOtherWays(django, survey, statements, usual), usual) : usual;
    for (const site of found)
      if (!isExtra(site, isLocal)) queries.push(...workspace.guarded(() => writer.entryOf(site), []));
    if (needsExtras) {
      const reader = hasUsers && vocabulary ? new ClueReader(vocabulary, survey, statements, found) : undefined;
      const clues = workspace.guarded(() => reader?.clues().map((each) => writer.clue(...each)) ?? [], []);
      const lacksModel = conventions.unnamed > unnamed || clues.some(({ table, relation }) => !table && !relation);
      surveyed.push({ statements, sites: found, lacksModel, hasUsers, clues });
    }
    if (owner?.kind === "function") survey.forget(owner);
  }
  // These come last, so that the rest is the same with and without them.
  const extras = needsExtras ? extrasOf(workspace, file, survey, surveyed) : undefined;
  const name = source.file.slice(project.root.length + 1);
  const lineAt = (start: number): number => source.region({ file: source.file, start, end: start }).line;
  const notes = [
    ...(broken === undefined
      ? []
      : [`${name} has a syntax error at line ${lineAt(broken)}, so queries there are not seen.`]),
    ...(unreadable === undefined ? [] : [`${name} can't be read: ${unreadable}.`]),
    ...(workspace.faults > faults ? [`An internal error left queries of ${name} out.`] : []),
  ];
  const { sql } = writer;
  const indexed: IndexedFile = {
    queries: queries.sort((a, b) => a.start - b.start),
    sql,
    sections: sources.sectionsOf(source.file).map(({ start }) => lineAt(start)),
    extras,
    vendor: django.vendor(),
    notes,
    isPartial: (unreadable ?? broken) !== undefined || undefined,
  };
  // Only SQL that was written by hand has text of the project's in it.
  const texts = [...sql, ...(extras?.sql ?? [])].flatMap((each) => each.match(/'[^']{4,}'/g) ?? []);
  return { indexed, isSecret: texts.some((text) => writer.isSecret(text)) };
}
