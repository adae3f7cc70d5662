import type { Position } from "./answers";
import type { JsonAnswer } from "./api";
import { explain, unexplained } from "./explain";
import type { ExplainOptions } from "./options";
import { explanationJson, traceJson } from "./report/json";
import { isUnknown } from "./report/plan-words";
import { traceFunction } from "./trace-function";
import type { Workspace } from "./workspace/workspace";

/** The answers share their connections, so a check that Django sends once on each is listed once. */
export async function* jsonAnswers(
  workspace: Workspace,
  subject: "query" | "function",
  positions: readonly Position[],
  options: ExplainOptions,
  whyNone: (position: Position) => string,
): AsyncGenerator<JsonAnswer> {
  const probed = new Set<string>();
  for (const position of positions) {
    if (subject === "query") {
      const answer = (await explain(workspace, position, options)) ?? unexplained(position, whyNone(position));
      yield { isUnknown: isUnknown(answer), json: explanationJson(answer, probed) };
    } else {
      const answer = (await traceFunction(workspace, position, options)) ?? unexplained(position, whyNone(position));
      yield { isUnknown: isUnknown(answer), json: traceJson(answer, probed) };
    }
  }
}
