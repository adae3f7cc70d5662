import type { CodeLens, InlayHint } from "vscode-languageserver";
import { zoneHints } from "../analysis/time-zones/hints";
import { overQueries, type WholeFileOptions } from "../analysis/workspace/whole-file";
import type { Workspace } from "../analysis/workspace/workspace";
import { prose } from "./markdown";
import { rangeOf } from "./positions";

export async function inlayHints(workspace: Workspace, file: string, options: WholeFileOptions): Promise<InlayHint[]> {
  return (await zoneHints(workspace, file, options)).map(({ region, zone, message }) => ({
    position: rangeOf(region).end,
    label: zone,
    tooltip: { kind: "markdown", value: prose(message) },
    paddingLeft: true,
    paddingRight: true,
  }));
}

/** One above each statement that has a query, for its outermost. */
export async function codeLenses(
  workspace: Workspace,
  file: string,
  options: WholeFileOptions,
  uri: string,
): Promise<CodeLens[]> {
  const found = await overQueries(workspace, file, options, ({ kind, statement, span }, { source }) =>
    kind === "unknown" ? [] : [{ statement, range: rangeOf(source.region(span)) }],
  );
  const queries = found?.results ?? [];
  return queries
    .filter(({ statement }, index) => statement !== queries[index - 1]?.statement)
    .map(({ range }) => {
      const lastCharacter = { ...range.end, character: range.end.character - 1 };
      return {
        range,
        command: { title: "Explain Query", command: "querysight.explainQuery", arguments: [uri, lastCharacter] },
      };
    });
}
