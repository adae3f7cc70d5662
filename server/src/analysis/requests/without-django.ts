import { bareMatch } from "../../django";
import type { FunctionTrace } from "../answers";
import { unexplained } from "../explain";
import { Places } from "../follow/places";
import type { ExplainOptions } from "../options";
import { traceFunction } from "../trace-function";
import type { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { requestFor } from "./address";

export const NO_DJANGO =
  "the package `django` was not found. Name the project's virtual environment with `--environment` or `querysight.environment`";

/** A request to a project whose Django isn't installed: the view's own Python, with the parts of the URL as its inputs. */
export async function traceViewAlone(
  workspace: Workspace,
  file: OpenFile,
  url: string,
  options: ExplainOptions,
): Promise<FunctionTrace> {
  const { django } = file.project;
  const match = bareMatch(django, requestFor(url).path);
  const region = match && new Places(file).region(match.place);
  const inputs = new Map([...(match?.values ?? []), ...(options.inputs ?? [])]);
  const trace = region && (await traceFunction(workspace, region, { ...options, inputs, isSite: true }));
  if (!trace) {
    const lack = match
      ? "Its view has no method of its own to follow"
      : `No view of the project's own was found for ${url}`;
    return unexplained(region ?? { file: file.source.file, line: 1 }, `${lack}, and ${NO_DJANGO}.`);
  }
  if (trace.status === "unknown") return trace;
  const reason = `middleware, forms and templates are not followed: ${NO_DJANGO}`;
  return {
    ...trace,
    source: `GET ${url}`,
    response: { url },
    silence: undefined,
    gaps: [{ reason }, ...trace.gaps],
    tree: [{ kind: "gap", reason }, ...trace.tree],
  };
}
