import type { Span } from "../../values/span";
import type { Interpreter } from "../interpreter";
import { branching } from "../objects/assumptions";
import { Dict } from "../objects/containers";
import { Unknown, type Value } from "../objects/value";

const MOST_ENTRIES = 12;

/**
 * Reads a small table of the surveyed file with an unknown key as a chain of `if`s, each of which can be flipped. Undefined for
 * anything else, and where all are.
 */
export function chosenEntry(py: Interpreter, table: Value, key: Value, span: Span | undefined): Value | undefined {
  const { survey } = py;
  if (!survey?.choosesEntries || span?.file !== survey.file) return undefined;
  if (!(table instanceof Dict && key instanceof Unknown) || table.more !== undefined) return undefined;
  const entries = table.size > MOST_ENTRIES ? [] : table.entries();
  for (const [name, value] of entries.every(([each]) => typeof each === "string") ? entries : []) {
    const condition = `${key.text} == ${JSON.stringify(name)}`;
    const taken = survey.flipped?.has(condition) !== true;
    py.assume(branching({ condition, taken }, span, "condition", `\`${condition}\``, taken));
    if (taken) return value;
  }
  return undefined;
}
