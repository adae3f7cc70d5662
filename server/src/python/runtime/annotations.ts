import { Raised, Undecidable } from "../../values/errors";
import { assumed } from "../objects/assumptions";
import { Class, isExactClass } from "../objects/class";
import { DICT, FROZENSET, GENERATOR, LIST, NONE_TYPE, OBJECT, ORDERED_DICT, SET, TUPLE, TYPE } from "../objects/types";
import { TypeAlias, Unknown, type Value } from "../objects/value";
import type { Expression } from "../syntax/ast";
import { ParsedFile } from "../syntax/file";
import type { Frame } from "./frame";

function isCollection(cls: Class): boolean {
  const isAbstract = cls.facts.module === "collections.abc";
  return (
    isAbstract || cls === LIST || cls === SET || cls === FROZENSET || cls === TUPLE || cls === GENERATOR || cls === DICT
  );
}

/** Gives an unknown the class that an annotation states. One that has a class already keeps it. */
export function annotate(unknown: Unknown, annotation: Expression, frame: Frame): Value {
  if (unknown.cls || unknown.facts.failed) return unknown;
  try {
    const scope = frame.child("comprehension");
    return typed(unknown, scope.evaluate(annotation), scope);
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return unknown;
    throw error;
  }
}

/** Evaluates an annotation that is written as a string. */
function unquoted(type: Value, frame: Frame): Value {
  if (typeof type !== "string") return type;
  const [statement] = new ParsedFile(frame.source.path, type).body;
  return statement?.kind === "expression" ? frame.evaluate(statement.value) : null;
}

export function typed(unknown: Unknown, written: Value, frame: Frame, depth = 0): Value {
  const type = unquoted(written, frame);
  const origin = type instanceof TypeAlias ? type.origin : type;
  const args = type instanceof TypeAlias ? type.args.map((each) => unquoted(each, frame)) : [];
  if (depth > 4) return unknown;
  if (origin === undefined) {
    const [only, ...others] = args.filter((each) => each !== null && each !== NONE_TYPE);
    const given = args.some((each) => each === null || each === NONE_TYPE)
      ? unknown.with({ isOptional: true })
      : unknown;
    return only !== undefined && others.length === 0 ? typed(given, only, frame, depth + 1) : given;
  }
  if (origin instanceof Unknown && origin.facts.imported)
    return unknown.with({ imported: `${origin.facts.imported}()` });
  if (!(origin instanceof Class) || origin === OBJECT) return unknown;
  const [first] = args;
  if (origin === TYPE) {
    if (!(first instanceof Class) || !isExactClass(first)) return unknown;
    const subclass = frame.py.host.receiverClass?.(first);
    frame.py.assume(assumed("classArgument", unknown.text, subclass?.name ?? `${first.name} itself, not a subclass`));
    return subclass ?? first;
  }
  const isMapping = origin === DICT || origin === ORDERED_DICT || origin.name.endsWith("Mapping");
  if (
    isCollection(origin) &&
    !isMapping &&
    origin.name !== "Callable" &&
    first !== undefined &&
    (origin !== TUPLE || args.length === 1 || !(args[1] instanceof Class))
  ) {
    return unknown.with({ item: typed(unknown.derive(`${unknown.text}[…]`), first, frame, depth + 1) });
  }
  if (isMapping && args[1] !== undefined) {
    return unknown.with({ entry: typed(unknown.derive(`${unknown.text}[…]`), args[1], frame, depth + 1) });
  }
  return isCollection(origin) || origin.extends(DICT) ? unknown : frame.py.unknownOf(origin, unknown, args);
}
