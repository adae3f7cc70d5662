import { Dict, type Expression, type Range, UserFunction, type Value } from "../../../python";
import { calledName, type Code } from "./code";

/**
 * Whether a lock of any kind may be held at a place: of a row, of the cache, of a file. A lock on rows that is taken
 * after `read` comes too late for what was read there.
 */
export function mayHoldLock(code: Code, place: Range, read: Range = place): boolean {
  const names = (text: string): boolean =>
    /(?<!b|c)lock|mutex|semaphore|select_for_update|serializ(e|able)\b/i.test(text);
  // The project's own kind of transaction may take one, as with BEGIN IMMEDIATE.
  const locks = (node: Expression): boolean => {
    const manager = node.kind === "call" ? node.callee : node;
    const [value, name] = [code.valueOf(manager), code.text(manager).replace(/.*\./, "")];
    const file = value instanceof UserFunction ? value.closure.source.path : undefined;
    const isOwn = /atomic|transaction/i.test(name) && !/^(atomic|non_atomic_requests)$/.test(name);
    return (
      names(code.text(node)) || (isOwn && (file === undefined || names(code.file.project.sources.read(file) ?? "")))
    );
  };
  const isAround = code.statementsAround(place).some((each) => {
    if (each.kind === "with") return each.items.some(({ manager }) => locks(manager));
    return each.kind === "function" && each.decorators.some(locks);
  });
  const takesLock = code.partsNear(place).some((node) => {
    if (node.kind !== "call" || node.start >= place.end) return false;
    if (node.start > read.end && code.text(node).includes(".select_for_update(")) return false;
    return names(calledName(node) ?? "") || code.file.locator.operationsOf(node).some(({ query }) => query?.lock);
  });
  return isAround || takesLock;
}

/** An option of an entry of `DATABASES`, by its keys. */
export function databaseOption(code: Code, ...keys: readonly string[]): Value | undefined {
  const { py, settings } = code.file.project.django;
  return py.isolated(() =>
    keys.reduce((value, key) => (value instanceof Dict ? value.get(key) : undefined), settings.get("DATABASES")),
  );
}
