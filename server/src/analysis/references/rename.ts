import { classOf } from "../../django";
import type { Field } from "../../orm/schema/field";
import { applyEdits } from "../rules";
import { byFile } from "../selection/known-findings";
import { SourceText } from "../workspace/source-text";
import type { Search } from "./search";
import type { FieldRename, Reference } from "./types";

const IDENTIFIER = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;
const KEYWORDS =
  /^(False|None|True|and|as|assert|async|await|break|class|continue|def|del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|nonlocal|not|or|pass|raise|return|try|while|with|yield)$/;

/** Why a field can't be renamed at all. */
export function whyFixed(search: Search, field: Field): string | undefined {
  const file = search.models.declarationOf(field)?.span.file;
  const label = `${field.model.name}.${field.name}`;
  if (file === undefined) return `${label} can't be renamed: no class of the project declares it.`;
  return search.files.includes(file)
    ? undefined
    : `${label} can't be renamed: it is declared outside the project's own files.`;
}

/** Why Python or Django would not take the new name. */
export function whyNotNamed({ models }: Search, field: Field, name: string): string | undefined {
  if (!IDENTIFIER.test(name)) return `${JSON.stringify(name)} is not a name that Python allows.`;
  if (KEYWORDS.test(name)) return `"${name}" is a keyword of Python.`;
  if (name === field.name) return `The field is called "${name}" already.`;
  if (name.includes("__") || name.endsWith("_"))
    return `A field's name can't hold "__" or end in "_", since lookups are split at "__".`;
  const names = field.attname === field.name ? [name] : [name, `${name}_id`];
  for (const model of models.all.filter((each) => models.areSame(field, each.field(field.name)))) {
    const isTaken = (each: string): boolean =>
      each === "pk" || model.member(each) !== undefined || classOf(models.django, model).ownerOf(each) !== undefined;
    const taken = names.find(isTaken);
    if (taken !== undefined) return `${model.name} has "${taken}" already.`;
  }
  return undefined;
}

export function remindersFor({ models }: Search, field: Field, references: readonly Reference[]): string[] {
  const [, ...bases] = models.declarationOf(field)?.owner.mro ?? [];
  const hidden = models.assignment(bases, field.name)?.owner.name;
  const isExposed = references.some(({ kind, certainty }) => kind === "form" && certainty === "certain");
  return [
    "Migrations were left alone. Run `python manage.py makemigrations`, and answer yes when it asks whether the field was renamed: otherwise its data is dropped.",
    ...(isExposed ? ["A form or a serializer has this field, so requests and responses get the new name too."] : []),
    ...(hidden ? [`The model now inherits \`${field.name}\` from ${hidden}, which this field was hiding.`] : []),
  ];
}

export function renamedFiles(search: Search, references: readonly Reference[], name: string): FieldRename["files"] {
  return Array.from(byFile(references.filter(({ certainty }) => certainty === "certain")), ([file, own]) => {
    const source = new SourceText(file, search.text(file));
    const edits = own.map(({ line, column, endColumn }) => {
      const start = source.offset(line, column) ?? 0;
      return { start, end: start + endColumn - column, text: name };
    });
    return { file: own[0]?.file ?? file, original: source.text, text: applyEdits(source.text, edits) };
  });
}
