import type { Field } from "../../orm/schema/field";
import type { Position, Region } from "../answers";
import { listed } from "../report/words";
import { sourcePath } from "../workspace/files";
import { SourceText } from "../workspace/source-text";
import type { WholeFileOptions } from "../workspace/whole-file";
import type { Workspace } from "../workspace/workspace";
import { remindersFor, renamedFiles, whyFixed, whyNotNamed } from "./rename";
import { Search } from "./search";
import type { FieldReferences, FieldRename, FieldTarget, Reference, Refusal, Renameable } from "./types";

const CANCELLED: Refusal = { refusal: "The search was cancelled." };

async function searchFor(workspace: Workspace, { file }: FieldTarget, options: WholeFileOptions): Promise<Search> {
  return new Search(workspace, await workspace.project(file, options));
}

function fieldAt(search: Search, { file: name, line, column = 1 }: Position): [Field, Region] | undefined {
  const file = sourcePath(name);
  const source = new SourceText(file, search.text(file));
  const offset = source.offset(line, column);
  const found = offset === undefined ? undefined : search.fieldAt(file, offset);
  return found && [found.field, source.region({ file, ...found.occurrence })];
}

function fieldNamed({ models }: Search, label: string): Field | Refusal {
  const [name = "", className = "", app, ...rest] = label.split(".").reverse();
  if (!name || !className || rest.length > 0)
    return { refusal: `Name a field as MODEL.FIELD, APP.MODEL.FIELD or FILE:LINE:COL, not as "${label}".` };
  const inApp = models.all.filter(({ appLabel }) => app === undefined || appLabel === app);
  const named = inApp.filter(({ modelName }) => modelName === className.toLowerCase());
  const inheriting = inApp.filter((model) => {
    const field = model.field(name);
    return field && models.declarationOf(field)?.owner.name === className;
  });
  const candidates = named.length > 0 ? named : inheriting;
  const fields = candidates.flatMap((model) => model.field(name) ?? []);
  const [field] = fields;
  if (field && fields.every((each) => models.areSame(field, each))) return field;
  if (field)
    return {
      refusal: `"${label}" may be ${listed(
        candidates.map((each) => `${each.label}.${name}`),
        "or",
      )}.`,
    };
  const [model] = candidates;
  if (!model) return { refusal: `The project at ${models.django.root} has no model ${label.replace(/\.[^.]*$/, "")}.` };
  const names = [...model.fields, ...model.manyToMany].map((each) => each.name);
  return { refusal: `${model.label} has no field "${name}". It has ${listed(names)}.` };
}

function fieldOf(search: Search, target: FieldTarget): Field | Refusal {
  if ("label" in target) return fieldNamed(search, target.label);
  const { line, column } = target;
  const text = search.text(sourcePath(target.file)).split(/\r\n?|\n/)[line - 1] ?? "";
  const place = { ...target, column: column ?? text.search(/\S|$/) + 1 };
  const refusal = `There is no field of a model at line ${line}, column ${place.column}, or it is not certain which.`;
  return fieldAt(search, place)?.[0] ?? { refusal };
}

function exposes({ kind, certainty, source }: Reference): boolean {
  return certainty === "certain" && (kind === "form" || source.includes("values("));
}

/** Undefined where the search is no longer wanted. */
async function searched(search: Search, field: Field, options: WholeFileOptions): Promise<FieldReferences | undefined> {
  const found = [];
  const { sources } = search.models.django.py;
  const { revision } = sources;
  for (const file of search.files) {
    const own = search.referencesIn(file, field);
    found.push(...own);
    // After an edit, the places that were found so far may be others.
    if (own.length > 0 && options.pause && (!(await options.pause()) || sources.revision !== revision))
      return undefined;
  }
  const isExposed = search.isExposedWhole(field) || found.some(exposes);
  const references = found.map(({ isOutside, ...reference }): Reference => {
    // The admin has a form for every field.
    const isUnlikely =
      isOutside && !isExposed && reference.certainty === "possible" && !/admin[^/]*$/.test(reference.file);
    return isUnlikely ? { ...reference, certainty: "unlikely" } : reference;
  });
  const owner = search.models.declarationOf(field)?.owner ?? field.model;
  return { field: `${owner.name}.${field.name}`, name: field.name, references, problems: search.problems };
}

/** The name of a field at a position, if it can be renamed. */
export async function renameableAt(
  workspace: Workspace,
  position: Position,
  options: WholeFileOptions,
): Promise<Renameable | Refusal | undefined> {
  const search = await searchFor(workspace, position, options);
  const [field, region] = fieldAt(search, position) ?? [];
  const refusal = field && whyFixed(search, field);
  return refusal === undefined ? field && region && { region, name: field.name } : { refusal };
}

export async function referencesTo(
  workspace: Workspace,
  target: FieldTarget,
  options: WholeFileOptions,
): Promise<FieldReferences | Refusal> {
  const search = await searchFor(workspace, target, options);
  const field = fieldOf(search, target);
  return "refusal" in field ? field : ((await searched(search, field, options)) ?? CANCELLED);
}

/** Nothing is written. */
export async function renameOf(
  workspace: Workspace,
  target: FieldTarget,
  name: string,
  options: WholeFileOptions,
): Promise<FieldRename | Refusal> {
  const search = await searchFor(workspace, target, options);
  const field = fieldOf(search, target);
  if ("refusal" in field) return field;
  const refusal = whyFixed(search, field) ?? whyNotNamed(search, field, name);
  if (refusal !== undefined) return { refusal };
  const found = await searched(search, field, options);
  if (!found) return CANCELLED;
  const { references } = found;
  return {
    ...found,
    reminders: remindersFor(search, field, references),
    files: renamedFiles(search, references, name),
  };
}
