import { type Outermost, statementsIn, statementsAt } from "../python";
import type { FunctionTrace, Position, Run, Traced } from "./answers";
import { unexplained } from "./explain";
import { Entry } from "./follow/entry";
import { Places } from "./follow/places";
import { tracedOf } from "./follow/traced";
import { effectTree } from "./follow/tree";
import { type Whole, runDry, runLive } from "./follow/whole";
import { failsInLibrary } from "./locate/chain-values";
import type { ExplainOptions } from "./options";
import { withPlan } from "./plans/with-plan";
import { counted } from "./report/words";
import { type Previewed, withPreview } from "./run/preview";
import { mayComeFromSamples } from "./statements";
import type { OpenFile } from "./workspace/open-project";
import { isScratchpadModule } from "./workspace/scratchpad";
import type { Workspace } from "./workspace/workspace";

/** The function that starts on a line or holds it. A scratchpad is one function. */
function scopeAt({ source, locator }: OpenFile, line: number): Outermost | undefined {
  const span = source.line(line);
  if (!span) return undefined;
  const functions = [...statementsIn(locator.source.body, ({ kind }) => kind !== "function")].filter(
    (each) => each.kind === "function",
  );
  const owner = functions.find(
    ({ start, end, decorators }) => Math.min(start, decorators[0]?.start ?? start) < span.end && span.start < end,
  );
  if (!owner) return isScratchpadModule(source.file) ? {} : undefined;
  return {
    owner,
    cls: statementsAt(locator.source.body, owner.definition.start).findLast((each) => each.kind === "class"),
  };
}

/** An error is no certain outcome where the values were made up, or a write before it was skipped. */
function doubtAbout({ trace, session, setUp }: Whole, run: Run): string | undefined {
  const { error } = trace;
  if (!error) return undefined;
  const raises = `it raises ${error.type}: ${error.message.replace(/\.$/, "")}`;
  if (session.gaps.some(({ mayWrite }) => mayWrite)) return `the trace ends here: without what is skipped, ${raises}`;
  if (failsInLibrary(error)) return `the trace ends here, in a package that could not be followed: ${raises}`;
  return mayComeFromSamples(trace, run, [...setUp.sent, ...trace.sent])
    ? `the trace ends here: with these made-up values ${raises}`
    : undefined;
}

function answer(entry: Entry, whole: Whole, previewed: Previewed<Whole>, options: ExplainOptions): FunctionTrace {
  const { file, scope } = entry;
  const { session, trace, setUp } = whole;
  const doubt = doubtAbout(whole, previewed.run) ?? trace.undecided;
  if (doubt !== undefined) session.skip(doubt);
  // Most tests pass, so it is likelier that something before was followed wrongly.
  else if (entry.test && trace.error)
    session.skip(`the test raises ${trace.error.type} here; if it passes for real, the values are wrong`);
  const { definition } = scope.owner ?? {};
  const traced: Traced = {
    ...tracedOf(file, whole, previewed, options, entry.doubtsAbout([setUp, trace], options)),
    region: file.source.region({
      file: file.source.file,
      start: definition?.start ?? 0,
      end: definition?.end ?? file.source.text.length,
    }),
    source: definition ? `${scope.cls ? `${scope.cls.name.text}.` : ""}${definition.name}()` : "the scratchpad",
    tree: effectTree(trace.sent, session.gaps, new Places(file)),
    notes:
      setUp.sent.length > 0 ? [`The test's set-up ran first, with ${counted(setUp.sent.length, "statement")}.`] : [],
  };
  const error = doubt === undefined ? trace.error : undefined;
  return error
    ? { status: "error", error: { type: error.type, message: error.message }, ...traced }
    : { status: "ok", ...traced };
}

async function traceIn(
  workspace: Workspace,
  file: OpenFile,
  scope: Outermost,
  options: ExplainOptions,
): Promise<FunctionTrace> {
  const entry = new Entry(file, scope, { flipped: new Set(options.flipped) });
  const data = entry.dataFor(options);
  // Which rows suit the function is told from its first query.
  const dry = data === options ? runDry(entry, options) : undefined;
  const subject = dry?.trace.operations.find(({ query }) => query) ??
    dry?.trace.operations[0] ?? { database: "default" };
  const previewed = await withPreview(workspace, file, subject, data, (database) => runLive(entry, database, options));
  const whole = previewed.result ?? dry ?? runDry(entry, options);
  return withPlan(answer(entry, whole, previewed, options), whole.trace.sent, workspace, file, options);
}

/** Every statement that the function at a position sends, in order. Undefined where there is none. Never rejects. */
export async function traceFunction(
  workspace: Workspace,
  position: Position,
  options: ExplainOptions,
): Promise<FunctionTrace | undefined> {
  try {
    const file = await workspace.open(position.file, options);
    const scope = file && scopeAt(file, position.line);
    return file && scope && (await traceIn(workspace, file, scope, options));
  } catch (error) {
    return unexplained(position, workspace.fault(error));
  }
}
