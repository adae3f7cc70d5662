import type { Session } from "../../django";
import { type Datum, isList, JsonText } from "../../values/datum";
import { Uuid } from "../../values/uuid";
import type { Trace } from "../run/trace";

/** Marks the parameters that hold what stood in for chance, such as a new UUID. */
export function markMadeUp(trace: Trace, { chance: { drawn } }: Session): void {
  if (drawn.size === 0) return;
  const nameOf = (value: Datum): string | undefined => {
    if (isList(value)) return value.map(nameOf).find((name) => name !== undefined);
    const text = value instanceof Uuid ? value.hex : value instanceof JsonText ? value.text : value;
    if (typeof text !== "string") return undefined;
    const digits = text.replaceAll("-", "");
    return drawn.get(digits) ?? [...drawn].find(([each]) => each.length >= 6 && digits.includes(each))?.[1];
  };
  for (const { parameters } of trace.sent) {
    for (const parameter of parameters) {
      const { value = null, sample } = parameter;
      const name = sample ? undefined : nameOf(value);
      if (name === undefined) continue;
      const marked = Object.assign(parameter, { name: parameter.name ?? name, sample: true });
      trace.inputs.set(marked.name, {
        ...trace.inputs.get(marked.name),
        name: marked.name,
        value,
        sample: true,
        isRandom: true,
      });
    }
  }
}
