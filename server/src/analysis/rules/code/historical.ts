// The fix that makes a migration's functions ask for the model of their time.

import { classOf } from "../../../django";
import type { Model } from "../../../orm/schema/model";
import { type Class, type Statement, type StatementOf } from "../../../python";
import { calledName, type Code, partsIn } from "./code";
import { type Edit, insertBefore, quoted, replace, type Suggestion } from "./edits";
import { classWrittenAt } from "./probe";
import { namesBoundIn } from "./scope";

/** The methods that run without being named, and the code that makes them. */
const CALLED_UNSEEN = new Map([
  ["__init__", /^/],
  ["__str__", /\bstr\(|\bf["']|\.format\(|["'] %/],
  ["save", /create\(/],
]);

/** What the project's own code gives a model besides fields. The model of a migration has none of it. */
function ownMembers(code: Code, cls: Class, model: Model): string[] {
  const names = cls.mro.flatMap(({ facts }) => namesBoundIn(classWrittenAt(code, facts.span)?.body ?? []));
  return names.filter((name) => !model.member(name));
}

function withoutName(code: Code, statement: StatementOf<"importFrom">, name: string): Edit | undefined {
  const text = code.text(statement);
  if (statement.names.length === 1) {
    const rest = /^[ \t]*(\r?\n|(?=#))/.exec(code.file.source.text.slice(statement.end));
    return rest ? replace({ start: statement.start, end: statement.end + rest[0].length }, "") : undefined;
  }
  const from = text.search(/\simport\b/);
  const found = new RegExp(String.raw`\b${name}\s*,\s*|\s*,\s*${name}\b(?!\s*,)`).exec(text.slice(from));
  const start = statement.start + from + (found?.index ?? 0);
  return found ? replace({ start, end: start + found[0].length }, "") : undefined;
}

/** Undefined unless the model is of the migration's app, and only the functions of `RunPython` use it, for its fields alone. */
export function useHistoricalModel(code: Code, statement: Statement, model: Model): Suggestion | undefined {
  const { name, appLabel, declaration } = model;
  const { django } = code.file.project;
  if (statement.kind !== "importFrom" || statement.names === "*" || !code.body.includes(statement)) return undefined;
  if (!statement.names.some((each) => each.name === name && !each.alias)) return undefined;
  if (!declaration.span?.file.startsWith(code.file.source.file.replace(/migrations\/[^/]*$/, ""))) return undefined;
  const parts = partsIn(code.body);
  const run = parts.flatMap((node) => (node.kind === "call" && calledName(node) === "RunPython" ? node.args : []));
  const users = new Set(
    parts.filter((node) => node.kind === "name" && node.name === name).map((node) => code.statementsAround(node)[0]),
  );
  const members = ownMembers(code, classOf(django, model), model);
  const edits = [...users].map((owner) => {
    if (owner?.kind !== "function" || !run.some(({ value }) => code.text(value) === owner.definition.name))
      return undefined;
    const {
      body,
      parameters: [apps],
    } = owner.definition;
    const isUsed = (member: string): boolean =>
      code.text(owner).includes(`.${member}`) || CALLED_UNSEEN.get(member)?.test(code.text(owner)) === true;
    if (!apps || apps.mode === "*" || members.some(isUsed)) return undefined;
    return insertBefore(code, body, [
      `${name} = ${apps.name}.get_model(${quoted(code, appLabel)}, ${quoted(code, name)})`,
    ]);
  });
  const all = [withoutName(code, statement, name), ...edits];
  const made = all.filter((each) => each !== undefined);
  return made.length === all.length
    ? { title: "Use the model of the migration's time", edits: made, keepsHistory: true }
    : undefined;
}
