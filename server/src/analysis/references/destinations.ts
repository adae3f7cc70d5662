import { queryOf } from "../../django";
import type { Model } from "../../orm/schema/model";
import { type Expression, lineageOf, type Value } from "../../python";
import type { Doubts } from "./meaning";
import { isUntyped, type PythonFile, shortened } from "./python-file";
import type { ReferenceKind } from "./types";

/** Where a name or a path ends up being looked up. */
export type Destination =
  | (Doubts & {
      readonly on: "models";
      readonly kind: ReferenceKind;
      readonly models: readonly Model[];
      /** It is a path from some model, whichever that is. */
      readonly isPath?: boolean;
      /** Names that the query or the class has added, which hide the model's. */
      readonly annotations?: readonly string[];
    })
  /** As by `getattr`. */
  | { readonly on: "attributes"; readonly file: PythonFile; readonly owner: Expression }
  /** As in `form.cleaned_data["title"]`. */
  | { readonly on: "keys"; readonly file: PythonFile; readonly owner: Expression }
  /** A request or a response. */
  | { readonly on: "outside" }
  | { readonly on: "nothing" };

export const NOWHERE: Destination = { on: "nothing" };

export function inModels(kind: ReferenceKind, models: readonly Model[], isPath = false): Destination {
  return { on: "models", kind, models, isPath, guess: models.length > 0 ? undefined : "its model is not known" };
}

export function untraced(guess: string, models: readonly Model[] = [], isPath = false): Destination {
  return { on: "models", kind: isPath ? "query" : "text", models, guess, isPath };
}

/** Whether it is a module that wasn't read, or something defined in one. */
export function isImported(value: Value | undefined): boolean {
  if (value === undefined || !isUntyped(value)) return false;
  const lineage = lineageOf(value);
  return (
    lineage[0]?.facts.imported !== undefined && lineage.every(({ facts }) => !facts.from?.call && !facts.parameter)
  );
}

/** The models of a queryset, a manager, an instance or a class. `isPath` says that nothing else would do in its place. */
export function inModelsOf(file: PythonFile, owner: Expression, isPath: boolean): Destination {
  const { values, guess, gap } = file.valuesOf(owner);
  const models = values.flatMap((value) => file.models.ofValue(value));
  const annotations = values.flatMap((value) => [...(queryOf(value)?.annotations.keys() ?? [])]);
  if (models.length > 0) return { on: "models", kind: "query", models, annotations, guess, gap, isPath };
  const reason = `the model of \`${shortened(file.text(owner))}\` is not known`;
  // A model of a package that wasn't read is not among ours, so ours being the only one with the name proves nothing.
  const isForeign = /\.objects\b/.test(file.text(owner)) && lineageHasImport(file.valueOf(owner));
  return untraced(reason, [], isPath && values.length === 0 && !isForeign);
}

function lineageHasImport(value: Value | undefined): boolean {
  return value !== undefined && isUntyped(value) && lineageOf(value)[0]?.facts.imported !== undefined;
}
