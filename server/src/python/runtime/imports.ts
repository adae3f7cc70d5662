import { Raised } from "../../values/errors";
import type { Interpreter } from "../interpreter";
import { nextSerial } from "../objects/serial";
import { Sequence } from "../objects/containers";
import { Deferred } from "../objects/namespace";
import { Module, Unknown, type Value } from "../objects/value";
import type { StatementOf } from "../syntax/ast";
import { findAttribute, patchedAttribute } from "./attributes";
import { MissingModule } from "./exceptions";
import type { Frame } from "./frame";

/** Binds the names. A module is only read once one of them is used, unless the host wants it for its side effects. */
export function executeImport(node: StatementOf<"import" | "importFrom">, frame: Frame, isForTypes = false): void {
  const { modules, host } = frame.py;
  const bind = (name: string, resolve: () => Value): void => {
    if (!isForTypes || !frame.locals.has(name)) frame.locals.set(name, new Deferred(resolve));
  };
  const announce = (name: string): void => {
    if (!isForTypes) host.imported?.(name);
  };
  if (node.kind === "import") {
    for (const { name, alias } of node.names) {
      const bound = alias ? name : (name.split(".")[0] ?? name);
      requireFound(name, frame);
      bind(alias ?? bound, () => modules.load(bound));
      announce(name);
    }
    return;
  }
  const from = absoluteName(node, frame.module);
  requireFound(from, frame);
  announce(from);
  if (node.names === "*") importAll(modules.load(from), frame);
  const serial = nextSerial();
  for (const { name, alias } of node.names === "*" ? [] : node.names) {
    // `from . import x` in a package's `__init__` means the submodule, not the name being bound.
    const isOwnSubmodule = from === frame.module.name && !frame.locals.has(name);
    // A package that star-imports this module would otherwise get a name that only leads back to itself.
    const outer = frame.module.name.startsWith(`${from}.`) && !isForTypes ? modules.load(from) : undefined;
    const bound = outer instanceof Module ? outer.attributes.peek(name) : undefined;
    const isLate = frame.kind === "function" && frame.py.tracer?.patches.has(name) === true;
    const patched = isLate ? patchedAttribute(frame.py, modules.load(from), name) : undefined;
    if (patched !== undefined) frame.locals.set(alias ?? name, patched);
    else if (outer instanceof Module && bound !== undefined) {
      frame.locals.set(alias ?? name, bound);
      frame.locals.qualify(alias ?? name, outer.attributes.assumptionsOf(name));
    } else {
      const isSubmodule =
        isOwnSubmodule || (outer instanceof Module && modules.locate(`${from}.${name}`) !== undefined);
      bind(alias ?? name, () => (isSubmodule ? modules.load(`${from}.${name}`) : member(from, name, frame, serial)));
    }
    announce(`${from}.${name}`);
    if (frame.guards > 0 && modules.readsThrough && !isOwnSubmodule) requireMember(from, name, frame);
  }
}

/** Inside a `try`, an import that surely fails must fail now. A package that isn't found may just not be in sight. */
function requireFound(name: string, frame: Frame): void {
  if (frame.guards > 0 && frame.py.modules.isSurelyMissing(name)) {
    throw new MissingModule(frame.py, name);
  }
}

/** Packages find out which version of another they have by trying to import from it. */
function requireMember(from: string, name: string, { py }: Frame): void {
  const module = py.modules.load(from);
  if (module instanceof Module && !module.attributes.has(name) && findAttribute(py, module, name) === undefined)
    throw new Raised("ImportError", `\`${from}\` has no \`${name}\`.`);
}

export function absoluteName({ level, module }: StatementOf<"importFrom">, importer: Module): string {
  if (level === 0) return module;
  const parts = importer.name.split(".");
  const kept = parts.slice(0, Math.max(0, parts.length - level + (importer.folders.length > 0 ? 1 : 0)));
  return [...kept, module].filter((part) => part !== "").join(".");
}

/** `serial` tells when the import ran. */
function member(from: string, name: string, { py }: Frame, serial = Infinity): Value {
  const found = py.nested(() => {
    const module = py.modules.load(from);
    const old = module instanceof Module ? py.replacements.valueAt(module, name, serial) : undefined;
    return old === undefined ? findAttribute(py, module, name) : old;
  });
  if (found instanceof Unknown && found.facts.imported) return found.with({}, name);
  return found === undefined ? new Unknown(name, `\`${from}\` has no \`${name}\``) : found;
}

function exportedNames({ attributes }: Module): string[] {
  const listed = attributes.get("__all__");
  return listed instanceof Sequence && listed.more === undefined
    ? listed.items.filter((name) => typeof name === "string")
    : attributes.names().filter((name) => !name.startsWith("_"));
}

/** The names that an import in a module binds. An `import *` of a module that wasn't read binds none. */
export function importedNames(py: Interpreter, node: StatementOf<"import" | "importFrom">, importer: Module): string[] {
  if (node.names !== "*") return node.names.map(({ name, alias }) => alias ?? name.split(".")[0] ?? name);
  const from = node.kind === "importFrom" ? py.modules.load(absoluteName(node, importer)) : undefined;
  return from instanceof Module ? exportedNames(from) : [];
}

function importAll(module: Module | Unknown, frame: Frame): void {
  const doubt = module instanceof Module ? module.incomplete : module.reason;
  if (doubt) frame.module.incomplete ??= doubt;
  if (!(module instanceof Module)) return;
  for (const name of exportedNames(module)) {
    const binding = module.attributes.peek(name);
    frame.locals.set(name, binding === undefined ? new Deferred(() => member(module.name, name, frame)) : binding);
    frame.locals.qualify(name, module.attributes.assumptionsOf(name));
  }
}
