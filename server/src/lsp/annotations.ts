import type { CodeLens, InlayHint } from "vscode-languageserver";
import { zoneHints } from "../analysis/time-zones/hints";
import type { OpenFile } from "../analysis/workspace/open-project";
import { prose } from "./markdown";
import { rangeOf } from "./positions";

export function inlayHints(file: OpenFile): InlayHint[] {
  return zoneHints(file).map(({ region, zone, message }) => ({
    position: rangeOf(region).end,
    label: zone,
    tooltip: { kind: "markdown", value: prose(message) },
    paddingLeft: true,
    paddingRight: true,
  }));
}

/** One above each statement that has a query, for its outermost. */
export function codeLenses({ locator, source }: OpenFile, uri: string): CodeLens[] {
  const queries = locator.all().filter(({ kind }) => kind !== "unknown");
  return queries
    .filter(({ statement }, index) => statement !== queries[index - 1]?.statement)
    .map(({ span }) => {
      const range = rangeOf(source.region(span));
      const lastCharacter = { ...range.end, character: range.end.character - 1 };
      return {
        range,
        command: { title: "Explain Query", command: "querysight.explainQuery", arguments: [uri, lastCharacter] },
      };
    });
}
