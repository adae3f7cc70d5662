import { Container } from "../objects/containers";
import type { Module } from "../objects/value";

const DECLARED = /^[ \t]+global +([\w, ]+)/gm;
const FILLED = /^[ \t]+(\w+)(?:\.(?:append|add|update|extend|insert|setdefault)\(|\[[^\]\n]*\] = )/gm;

/** A global that functions change, such as a registry, may be anything by the time a query runs. The text is searched, to parse no bodies. */
export function doubtChangingGlobals({ attributes }: Module, text: string): void {
  const isEmpty = (name: string): boolean => {
    const value = attributes.peek(name);
    return value instanceof Container && value.size === 0;
  };
  const declared = [...text.matchAll(DECLARED)].flatMap(([, names = ""]) => names.split(/[, ]+/));
  const filled = Array.from(text.matchAll(FILLED), ([, name = ""]) => name).filter(isEmpty);
  for (const name of new Set([...declared, ...filled]))
    attributes.qualify(name, [`\`${name}\` is still as its module left it`]);
}
