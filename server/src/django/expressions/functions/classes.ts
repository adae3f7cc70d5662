import type { FunctionDefinition } from "../../../orm/expressions/function";
import type { Call, Class, Instance, Members } from "../../../python";
import { type Django, perProject } from "../../context";
import { vendorMethods } from "../custom/compiler";
import { expressionType, initializer, nearest } from "../objects";
import { Arguments } from "./arguments";

/** One of Django's function classes. */
export interface FunctionEntry {
  readonly definition: FunctionDefinition;
  /** Its name in Python, where that isn't the definition's. */
  readonly name?: string;
  readonly bases: (dj: Django) => readonly Class[];
  /** The attribute that holds a call's `word`. */
  readonly word?: string;
  readonly members?: Members;
  /** Checks its own arguments, and returns those for its base class. */
  readonly construct?: (given: Arguments, self: Instance) => Call;
}

const entries = new WeakMap<Class, FunctionEntry>();
const declared = perProject(() => new Map<string, () => Class>());
const made = perProject(() => new Map<FunctionDefinition, Class>());

export const functionEntry = (cls: Class): FunctionEntry | undefined => nearest(cls, entries);

/** The attributes that a subclass changes to spell a function differently. */
function spelling({ sqlName, template, joiner }: FunctionDefinition): Members {
  return {
    ...(sqlName !== undefined && { function: sqlName }),
    ...(template !== undefined && { template }),
    ...(joiner !== undefined && { arg_joiner: joiner }),
  };
}

export function describeFunction(cls: Class, entry: FunctionEntry): Class {
  entries.set(cls, entry);
  return cls;
}

export function functionClass(dj: Django, entry: FunctionEntry, module = "django.db.models.functions"): Class {
  const known = made(dj).get(entry.definition);
  if (known) return known;
  const { definition, construct, name = definition.name } = entry;
  const cls = dj.py.isolated(() => {
    const members = { ...spelling(definition), ...vendorMethods(dj, definition), ...entry.members };
    const created = expressionType(`${module}.${name}`, entry.bases(dj), members);
    if (construct)
      created.define({ __init__: initializer(created, (self, call) => construct(new Arguments(dj, call), self)) });
    return describeFunction(created, entry);
  });
  made(dj).set(definition, cls);
  return cls;
}

/** Makes function classes importable from `modules`, the first of which is their home. */
export function defineFunctions(dj: Django, modules: readonly string[], all: readonly FunctionEntry[]): void {
  for (const entry of all) declared(dj).set(entry.definition.name, () => functionClass(dj, entry, modules[0]));
  dj.define(modules, () =>
    Object.fromEntries(all.map((entry) => [entry.name ?? entry.definition.name, functionClass(dj, entry, modules[0])])),
  );
}

export function classOfFunction(dj: Django, definition: FunctionDefinition): Class | undefined {
  return declared(dj).get(definition.name)?.();
}
