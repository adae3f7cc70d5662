import { Instance, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { kindOf } from "../fields/classes";
import { registryOf } from "./registry";
import type { ModelState } from "./state";

/** Names of things that are surely not fields, though they were not read. */
const NOT_A_FIELD =
  /(Manager|QuerySet|Panel|Tracker|Validator|as_manager|from_queryset|property|re\.compile|getLogger)\b/;
const LIKE_A_FIELD = /(Field|ForeignKey|Key|Relation|TaggableManager)\b/;

/** Runs code that adds to a model. Where it can't be followed to its end, the model is incomplete. */
export function orDoubt(dj: Django, state: ModelState | undefined, what: string, work: () => unknown): boolean {
  try {
    work();
    return true;
  } catch (error) {
    if (!(error instanceof Raised || error instanceof Undecidable)) throw error;
    state?.doubts.push(`${what} was not followed to the end: ${error.message}`);
    if (state) registryOf(dj).touch(state);
    return false;
  }
}

/** Whether a class is a model, though the base that makes it one could not be read. */
export function seemsModel(dj: Django, base: Unknown, attributes: readonly Value[]): boolean {
  const hasFields = attributes.some((value) => value instanceof Instance && kindOf(dj, value.cls) !== undefined);
  return hasFields || /\.(models\.\w+Model|\w+_tree\.\w+_Node)$/.test(base.facts.imported ?? "");
}

/** Notes each base and attribute that could not be read and may have held fields. */
export function doubtUnreadAttributes({ cls, doubts }: ModelState): void {
  const base = cls.unreadBase;
  if (base) doubts.push(`its base \`${base.text}\` could not be read: ${base.reason}`);
  for (const name of cls.attributes.names()) {
    const value = cls.attributes.peek(name);
    const unread = value instanceof Instance ? value.cls.unreadBase : value;
    if (!(unread instanceof Unknown) || !mayBeField(name, unread)) continue;
    doubts.push(`\`${name}\` could not be read: ${unread.reason}`);
  }
}

function mayBeField(name: string, { text, facts }: Unknown): boolean {
  const callee = facts.imported ?? text.split("(")[0] ?? "";
  if (/Search|Filter|Autocomplete|\.forms\./.test(callee) && !callee.includes("Vector")) return false;
  if (LIKE_A_FIELD.test(callee)) return true;
  if (name.startsWith("_") || name === name.toUpperCase() || NOT_A_FIELD.test(callee)) return false;
  return facts.failed === true || (facts.imported?.endsWith("()") === true && !facts.imported.startsWith("django."));
}
