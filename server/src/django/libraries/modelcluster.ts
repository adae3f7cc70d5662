import { assumed, type Class, fn, Instance, type Value } from "../../python";
import { Undecidable } from "../../values/errors";
import type { Django } from "../context";

const CHANGES = ["add", "clear", "create", "remove", "set"];

export function isCluster(descriptor: Class): boolean {
  return descriptor.facts.module === "modelcluster.fields";
}

/** modelcluster's related managers read as Django's do until they are changed, and a change waits for the owner's `save()`. */
export function heldInMemory({ py }: Django, owner: Value, name: string, read: () => Value): Value {
  if (py.getAttribute(owner, "pk") === null)
    throw new Undecidable(`modelcluster holds \`${name}\` in memory until its owner is saved`);
  const manager = read();
  if (!(manager instanceof Instance)) return manager;
  py.assume(assumed("clusterSaved", name));
  const refuse = fn(() => {
    throw new Undecidable(`modelcluster holds a change to \`${name}\` in memory until its owner is saved`);
  });
  for (const method of CHANGES) manager.attributes.setCertain(method, refuse);
  return manager;
}
