import { type CompletionItem, CompletionItemKind, type Location } from "vscode-languageserver";
import { URI } from "vscode-uri";
import { type Choice, completions, definitionAt } from "../analysis/completion";
import { scratchpadNames } from "../analysis/completion/names";
import type { OpenFile } from "../analysis/workspace/open-project";
import { rangeOf } from "./positions";

/** After these a path, its next part, or an attribute begins. */
export const TRIGGER_CHARACTERS = ["_", '"', "'", "-", "."];

const KINDS: Readonly<Record<Choice["kind"], CompletionItemKind>> = {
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
export function completionList(file: OpenFile, offset: number): { isIncomplete: true; items: CompletionItem[] } | null {
  const found = completions(file, offset) ?? scratchpadNames(file, offset);
  if (!found) return null;
  const items = found.choices.map(({ name, kind, detail }, index) => ({
    label: name,
    kind: KINDS[kind],
    detail: detail ?? kind,
    sortText: String(index).padStart(4, "0"),
    textEdit: { range: rangeOf(found.region), newText: name },
  }));
  return { isIncomplete: true, items };
}

export function definitionLocation(file: OpenFile, offset: number): Location | null {
  const target = definitionAt(file, offset);
  return target ? { uri: URI.file(target.file).toString(), range: rangeOf(target) } : null;
}
