import { asString, Dict, type Instance, isScalar, plain, Unknown, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import type { Django } from "../context";
import { read } from "./objects";

const ALWAYS_USED = ["template", "function", "arg_joiner"];

/** The text of each value that can go into `template`. Others are for the class's own methods. */
export function textsFor(template: string, entries: Iterable<readonly [string, Value]>): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [name, given] of entries) {
    const value = plain(given);
    if (isScalar(value)) texts.set(name, pythonStr(value));
    else if (ALWAYS_USED.includes(name) || template.includes(`%(${name})`)) {
      const cause = value instanceof Unknown ? value.reason : "it is not text or a number";
      throw new Undecidable(`\`${name}\` becomes part of the SQL, and ${cause}`);
    }
  }
  return texts;
}

/** An object's `extra`, after those of its attributes that differ from `usual`. Undefined where there is nothing. */
export function templateValues(
  dj: Django,
  self: Instance,
  usual: Readonly<Record<string, string | undefined>>,
): ReadonlyMap<string, string> | undefined {
  const entries = new Map<string, Value>();
  for (const [name, text] of Object.entries(usual)) {
    const value = read(dj, self, name);
    if (value !== (text ?? null)) entries.set(name, value);
  }
  const extra = read(dj, self, "extra");
  if (extra instanceof Dict) for (const key of dj.py.iterate(extra)) entries.set(asString(key), extra.get(key) ?? null);
  const template = entries.get("template") ?? usual.template;
  return entries.size > 0 ? textsFor(typeof template === "string" ? template : "", entries) : undefined;
}
