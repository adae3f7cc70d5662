import { closest } from "fastest-levenshtein";
import type { ModelStatus, ProjectReport } from "../../analysis/api";
import { shortPath } from "../terminal";

const appOf = ({ label }: ModelStatus): string => label.slice(0, label.lastIndexOf("."));

function listed(title: string, items: readonly string[]): string[] {
  return items.length > 0 ? [`${title}: ${items.join(", ")}`] : [];
}

function fieldLine(field: ModelStatus["fields"][number]): string {
  const { name, kind, column, columnType, relation, primaryKey, unique } = field;
  const facts = [
    relation?.to === undefined ? kind : `${kind} to ${relation.to}`,
    relation?.through && `through ${relation.through}`,
    relation?.onDelete && `on delete ${relation.onDelete}`,
    column !== undefined && column !== name && `column ${column}`,
    columnType,
    primaryKey ? "primary key" : unique && "unique",
    field.null && "null",
  ];
  return `  ${name}: ${facts.filter(Boolean).join(", ")}`;
}

function modelText(model: ModelStatus): string {
  const { label, table, span, proxy, managed, incomplete } = model;
  const facts = [`table ${table}`, span && shortPath(span.file), proxy && "proxy", !managed && "unmanaged"];
  const reverse = model.reverseRelations.flatMap(({ name, accessor, from }) =>
    accessor === undefined ? [] : `  ${accessor}${name === accessor ? "" : ` (${name} in lookups)`}: from ${from}`,
  );
  return [
    `${label} (${facts.filter(Boolean).join(", ")})`,
    ...model.fields.map(fieldLine),
    ...(reverse.length > 0 ? ["Reverse relations:", ...reverse] : []),
    ...listed("Managers", model.managers),
    ...listed(
      "Ordering",
      model.ordering.map((term) => term ?? "an expression"),
    ),
    ...listed(
      "Unique together",
      model.uniqueTogether.map((names) => `(${names.join(", ")})`),
    ),
    ...listed("Constraints", model.constraints),
    ...(incomplete === undefined ? [] : [`Incomplete: ${incomplete}`]),
  ].join("\n");
}

/** The facts of a project, and a line for each app. */
export function overviewText({ facts, problems }: ProjectReport, models: readonly ModelStatus[]): string {
  const classes = models.filter(({ module }) => module !== undefined);
  return [
    ...facts.map(([title, text]) => `${title}: ${text}`),
    ...[...new Set(classes.map(appOf))].flatMap((app) =>
      listed(
        `  ${app}`,
        classes.filter((model) => appOf(model) === app).map(({ name }) => name),
      ),
    ),
    ...problems.map((problem) => `Note: ${problem}`),
  ].join("\n");
}

/** The models that a name stands for: those of an app, or else by label, class or table. */
export function namedModelsText(name: string, models: readonly ModelStatus[]): string {
  const isName = (text: string): boolean => text.toLowerCase() === name.toLowerCase();
  const inApp = models.filter((model) => appOf(model) === name && model.module !== undefined);
  const named =
    inApp.length > 0 ? inApp : models.filter((model) => [model.label, model.name, model.table].some(isName));
  if (named.length > 0) return named.map(modelText).join("\n\n");
  const names = models.map((model) => (name.includes(".") ? model.label : model.name));
  const hint = names.length > 0 ? `The nearest is ${closest(name, names)}.` : "No model was found at all.";
  throw new Error(`No model, table or app is named "${name}". ${hint}`);
}
