import { Deferred } from "../objects/namespace";
import { Unknown, type Value } from "../objects/value";
import type { Block, Expression, Statement } from "../syntax/ast";
import { namesBoundBy, sharesScope, statementsIn, targetsOf } from "../syntax/walk";
import type { Frame } from "./frame";

function namesOf(node: Statement): readonly string[] {
  if (node.kind !== "import" && node.kind !== "importFrom") return namesBoundBy(node);
  return node.names === "*" ? [] : node.names.map(({ name, alias }) => alias ?? name.replace(/\..*/, ""));
}

const boundIn = (node: Statement): string[] => [...statementsIn([node], sharesScope)].flatMap(namesOf);

function rootOf(node: Expression): string | undefined {
  if (node.kind === "attribute" || node.kind === "subscript") return rootOf(node.owner);
  if (node.kind === "call") return node.callee.kind === "attribute" ? rootOf(node.callee) : undefined;
  return node.kind === "name" ? node.name : undefined;
}

/** The names that a statement changes without binding them, as `table.update(…)` and `table[key] = …` do. */
function changedIn(node: Statement): string[] {
  return [...statementsIn([node], sharesScope)].flatMap((each) =>
    (each.kind === "expression" ? [each.value] : targetsOf(each)).flatMap((part) => rootOf(part) ?? []),
  );
}

/**
 * Gives a namespace the names of a block that it lacks. Each is worked out on first use, by the statements that bind or
 * change it. No other statement runs, so the block can't touch what the namespace had.
 */
export function bindOnUse(block: Block, frame: Frame, isWanted: (name: string) => boolean = () => true): void {
  const { py, locals } = frame;
  const added = new Set(block.flatMap(boundIn).filter((name) => isWanted(name) && locals.peek(name) === undefined));
  const waiting = new Map(Array.from(added, (name) => [name, new Array<Statement>()]));
  for (const node of block.filter(({ kind }) => kind !== "delete"))
    for (const name of new Set([...boundIn(node), ...changedIn(node)])) waiting.get(name)?.push(node);
  const done = new Set<Statement>();

  const settle = (name: string): void => {
    const nodes = waiting.get(name);
    if (!nodes) return;
    waiting.delete(name);
    locals.delete(name);
    for (const node of nodes) if (!done.has(node)) run(node);
  };
  const run = (node: Statement): void => {
    const names = boundIn(node);
    // The statement has to come in its turn among those of each other name that it binds.
    for (const name of names) settle(name);
    if (done.has(node)) return;
    done.add(node);
    const kept = names.flatMap((name) => (added.has(name) ? [] : [[name, locals.peek(name)] as const]));
    frame.execute([node]);
    for (const [name, value] of kept) {
      if (value === undefined) locals.delete(name);
      else locals.set(name, value);
    }
  };
  const resolve = (name: string): Value => {
    py.isolated(() => settle(name));
    const value = locals.get(name);
    return value === undefined ? new Unknown(name, `\`${name}\` is not set on this system`) : value;
  };
  py.isolated(() => {
    for (const name of added) locals.set(name, new Deferred(() => resolve(name)));
  });
}
