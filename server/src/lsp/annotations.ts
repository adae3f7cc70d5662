import type { CodeLens, InlayHint } from "vscode-languageserver";
import type { Region, ZoneHint } from "../analysis/api";
import { prose } from "./markdown";
import { rangeOf } from "./positions";

export function inlayHintOf({ region, zone, message }: ZoneHint): InlayHint {
  return {
    position: rangeOf(region).end,
    label: zone,
    tooltip: { kind: "markdown", value: prose(message) },
    paddingLeft: true,
    paddingRight: true,
  };
}

export function codeLensOf(uri: string, query: Region): CodeLens {
  const range = rangeOf(query);
  const lastCharacter = { ...range.end, character: range.end.character - 1 };
  return {
    range,
    command: { title: "Explain Query", command: "querysight.explainQuery", arguments: [uri, lastCharacter] },
  };
}
