import path from "node:path";
import { Locator } from "../../server/src/analysis/locate";
import { dryRun } from "../../server/src/analysis/run/dry-run";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { median, timed } from "./statistics";
import { askDjango, type Subject } from "./subjects";

interface DjangoTimes {
  readonly source: string;
  readonly count: number;
  readonly rounds: readonly number[];
}

/** Milliseconds from a parsed query to its SQL, in a warm process, over the bookshop's generated querysets. */
export async function measureCompiling(subject: Subject): Promise<{ django: number; ours: number }> {
  const { source, count, rounds } = askDjango(subject, "--compile", "cases/generated.py") as DjangoTimes;
  const name = path.join(subject.root, "compiled.py");
  const workspace = new Workspace(subject.root);
  workspace.edit(name, source);
  const file = await workspace.open(name, { vendor: "sqlite", environment: subject.environment });
  if (!file) throw new Error(`${name} could not be opened.`);
  const compileAll = (): void => {
    const locator = new Locator(file.project.django.py, name);
    const compiled = locator.source.body.slice(-count).filter(({ start }) => {
      const located = locator.startingIn(start, start + 1);
      return located?.kind === "query" && dryRun(located.operations, file.connect).sent.length > 0;
    });
    if (compiled.length < count) throw new Error(`Only ${compiled.length} of ${count} queries were compiled.`);
  };
  const ours: number[] = [];
  while (ours.length < rounds.length) ours.push((await timed(compileAll)) / count);
  await workspace.close();
  return { django: median(rounds), ours: median(ours) };
}
