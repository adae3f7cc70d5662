import { asClass, fn, Instance, type NativeFunction, Sequence, Slot, type Value } from "../../python";
import { isExpression } from "./convert";

/** Django tells two expressions apart by the arguments they were made with, even where their SQL is the same. */
export const SPELLING = new Slot<string>("an expression");

const PLAIN = ".";

function shapeOf(value: Value): string {
  if (value instanceof Sequence) return `[${value.items.map((item) => (isExpression(item) ? "e" : PLAIN)).join("")}]`;
  return isExpression(value) ? "e" : PLAIN;
}

/** The `__new__` of expressions. A plain argument that is named or comes last leaves no trace, as it may be a default. */
export const newExpression = (): NativeFunction =>
  fn(({ args: [cls, ...args], keywords, span }) => {
    const named = [...keywords.values()].map(shapeOf).filter((shape) => shape !== PLAIN);
    const spelling = [...args.map(shapeOf), ...named.sort()].join("").replace(/\.+$/, "");
    return SPELLING.set(new Instance(asClass(cls), span), spelling);
  });
