import { type CompletionList as EditorList, CompletionItemKind } from "vscode-languageserver";
import type { Completion, CompletionList } from "../analysis/api";
import { rangeOf } from "./positions";

/** After these a path, its next part, or an attribute begins. */
export const TRIGGER_CHARACTERS = ["_", '"', "'", "-", "."];

const KINDS: Readonly<Record<Completion["kind"], CompletionItemKind>> = {
  field: CompletionItemKind.Field,
  relation: CompletionItemKind.Reference,
  annotation: CompletionItemKind.Variable,
  transform: CompletionItemKind.Function,
  lookup: CompletionItemKind.Operator,
  class: CompletionItemKind.Class,
  method: CompletionItemKind.Method,
  name: CompletionItemKind.Variable,
};

/** Incomplete, so that the editor asks again when `__` starts the next part. */
export function completionListOf(found: CompletionList): EditorList {
  const items = found.items.map(({ name, kind, detail }, index) => ({
    label: name,
    kind: KINDS[kind],
    detail: detail ?? kind,
    sortText: String(index).padStart(4, "0"),
    textEdit: { range: rangeOf(found.region), newText: name },
  }));
  return { isIncomplete: true, items };
}
