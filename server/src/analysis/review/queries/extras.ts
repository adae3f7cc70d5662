import { modelOf } from "../../../django";
import type { Survey } from "../../../python";
import type { Fetch } from "../../locate/chain-values";
import type { OpenFile } from "../../workspace/open-project";
import type { Workspace } from "../../workspace/workspace";
import { declarationOf } from "./declarations";
import type { Extras, IndexedQuery } from "./entries";
import { EntryWriter } from "./entry-writer";
import { relationsOf } from "./relations";
import type { Site } from "./sites";
import { otherUsers, type Surveyed } from "./variants";

/** One entry for each place, with each statement once. */
function merged(entries: readonly IndexedQuery[]): IndexedQuery[] {
  const byPlace = new Map<string, IndexedQuery>();
  for (const entry of entries) {
    const key = `${entry.start} ${entry.end}`;
    const known = byPlace.get(key) ?? entry;
    const statements = new Map([...known.statements, ...entry.statements].map((each) => [JSON.stringify(each), each]));
    byPlace.set(key, { ...known, statements: [...statements.values()] });
  }
  return [...byPlace.values()];
}

/** A variable and a part only repeat what another query says. So does a test that calls the code under test. */
export function isExtra({ form, use }: Site, isInTest: boolean): boolean {
  return form === "variable" || use === "part" || (isInTest && form === "call");
}

export function extrasOf(
  workspace: Workspace,
  file: OpenFile,
  usual: Survey<Fetch>,
  scopes: readonly Surveyed[],
): Extras {
  const { django } = file.project;
  const { source, options } = usual;
  const writer = new EntryWriter(file);
  const [queries, relations] = [new Array<IndexedQuery>(), new Array<Extras["relations"][number]>()];
  const entriesOf = (sites: Iterable<Site>): IndexedQuery[] =>
    workspace.guarded(
      () =>
        merged(
          [...sites]
            .flatMap((site) => writer.entryOf(site))
            .filter(({ statements, others }) => others ?? statements.length > 0),
        ),
      [],
    );
  for (const each of scopes) {
    queries.push(...entriesOf(each.sites.filter((site) => isExtra(site, options.isLocal === true))));
    if (each.hasUsers) queries.push(...entriesOf(otherUsers(django, usual, each)));
  }
  for (const node of options.isLocal ? [] : source.body) {
    if (node.kind !== "class") continue;
    workspace.guarded(() => {
      const cls = django.py.originalClass(node, source);
      const decorators = node.decorators.map(({ start, end }) => source.text.slice(start, end));
      const [model, declaration] = cls ? [modelOf(django, cls), declarationOf(django, cls, decorators)] : [];
      if (declaration) queries.push(writer.declared(node.name, declaration));
      for (const [attribute, fetch] of model ? relationsOf(model) : [])
        relations.push(
          ...writer
            .numbersOf(fetch)
            .slice(0, 1)
            .map((sql) => [attribute, sql] as const),
        );
    }, undefined);
  }
  return { queries, sql: writer.sql, relations, clues: scopes.flatMap(({ clues }) => clues) };
}
