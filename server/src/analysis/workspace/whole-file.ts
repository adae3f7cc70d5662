import { type Statement, statementsIn } from "../../python";
import type { Region } from "../answers";
import type { Located } from "../locate";
import type { CompileOptions } from "../options";
import type { OpenFile } from "./open-project";
import type { Workspace } from "./workspace";

/** How long other work may have to wait, in milliseconds. */
const TURN = 5;

/** Lets other work run, and then says whether the result is still wanted. */
export type Pause = () => Promise<boolean>;

export interface WholeFileOptions extends CompileOptions {
  readonly pause?: Pause;
  /** Whether to look at the statements inside one. */
  readonly enters?: (statement: Statement, file: OpenFile) => boolean;
  /** Whether to look at the queries in a statement's own expressions. */
  readonly wantsQueries?: (statement: Statement, file: OpenFile) => boolean;
}

/**
 * Works on each query of a file in turn, and with `alsoOn` on each statement. Undefined where the file can't be read, or
 * the result is no longer wanted.
 */
export async function overQueries<Result>(
  workspace: Workspace,
  name: string,
  options: WholeFileOptions,
  work: (located: Located, file: OpenFile) => readonly Result[],
  alsoOn?: (statement: Statement, file: OpenFile) => readonly Result[],
): Promise<{ readonly file: OpenFile; readonly results: readonly Result[] } | undefined> {
  const file = await workspace.open(name, options);
  if (!file) return undefined;
  const results: Result[] = [];
  let turnEnds = performance.now() + TURN;
  for (const statement of statementsIn(file.locator.source.body, (each) => options.enters?.(each, file) ?? true)) {
    if (options.pause && performance.now() > turnEnds) {
      if (!(await options.pause())) return undefined;
      // What ran meanwhile may have changed the project. Without pauses, the second try is sure to end.
      if ((await workspace.open(name, options)) !== file) {
        return overQueries(workspace, name, { ...options, pause: undefined }, work, alsoOn);
      }
      turnEnds = performance.now() + TURN;
    }
    const queries = options.wantsQueries?.(statement, file) === false ? [] : file.locator.all(statement);
    for (const located of queries) results.push(...work(located, file));
    if (alsoOn) results.push(...alsoOn(statement, file));
  }
  return { file, results };
}

/** The outermost query of each statement that has one. */
export async function queryRegions(workspace: Workspace, name: string, options: WholeFileOptions): Promise<Region[]> {
  const found = await overQueries(workspace, name, options, ({ kind, statement, span }, { source }) =>
    kind === "unknown" ? [] : [{ statement, region: source.region(span) }],
  );
  const queries = found?.results ?? [];
  return queries
    .filter(({ statement }, index) => statement !== queries[index - 1]?.statement)
    .map(({ region }) => region);
}
