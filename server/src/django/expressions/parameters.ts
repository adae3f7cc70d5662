import { assembled } from "../../orm/lookups/documents";
import { type Param, Placeholder } from "../../orm/placeholder";
import type { FieldType } from "../../orm/schema/field";
import { isA } from "../../orm/schema/field-kinds";
import { valueType } from "../../orm/schema/relations";
import * as types from "../../orm/schema/types";
import * as python from "../../python";
import { type Class, Container, Dict, type Interpreter, isScalar, plain, Unknown, type Value } from "../../python";
import { isMapping } from "../../values/datum";
import { Undecidable } from "../../values/errors";
import { pythonRepr } from "../../values/repr";
import type { Django } from "../context";
import { toDatum, toParam } from "../convert";
import { isPromise } from "../utils/lazy";

/** Subclasses come before their bases. */
const FIELD_TYPES: readonly (readonly [Class, FieldType])[] = [
  [python.STR, types.CHAR],
  [python.BOOL, types.BOOLEAN],
  [python.INT, types.INTEGER],
  [python.FLOAT, types.FLOAT],
  [python.DECIMAL, types.DECIMAL],
  [python.DATETIME, types.DATETIME],
  [python.DATE, types.DATE],
  [python.TIME, types.TIME],
  [python.TIMEDELTA, types.DURATION],
  [python.UUID, types.UUID],
];

function knownType({ cls, facts: { tag } }: Unknown): FieldType | undefined {
  if (tag instanceof Placeholder && tag.type) return valueType(tag.type);
  return FIELD_TYPES.find(([each]) => cls?.extends(each))?.[1];
}

function parts(value: Container, py: Interpreter): Value[] {
  const { items, more } = py.contents(value);
  const values = value instanceof Dict ? value.entries().map(([, item]) => item) : [];
  return [...items, ...values, ...(more === undefined ? [] : [more])];
}

function holdsUnknown(py: Interpreter, value: Value): boolean {
  if (!(value instanceof Container)) return value instanceof Unknown;
  py.spend(1);
  return parts(value, py).some((part) => holdsUnknown(py, part));
}

function sourceText(py: Interpreter, given: Value): string {
  const value = plain(given);
  if (isScalar(value)) return pythonRepr(value);
  if (value instanceof Unknown) return value.text;
  if (!(value instanceof Container)) return "…";
  py.spend(1);
  const rest = value.more === undefined ? [] : ["…"];
  if (value instanceof Dict) {
    const entries = value.entries().map((entry) => entry.map((each) => sourceText(py, each)).join(": "));
    return `{${[...entries, ...rest].join(", ")}}`;
  }
  return `[${[...py.contents(value).items.map((item) => sourceText(py, item)), ...rest].join(", ")}]`;
}

/** A document with unknown parts is one parameter. */
export function paramOf(dj: Django, value: Value): Param {
  const { py } = dj;
  if (!(value instanceof Container) || !holdsUnknown(py, value)) return toParam(dj, value);
  const name = sourceText(py, value);
  if (value.more !== undefined) return new Placeholder(name);
  const items = value instanceof Dict ? value.entries().map(([, item]) => item) : py.iterate(value);
  const parts = py.nested(() => items.map((item) => typedParamOf(dj, item)));
  if (!(value instanceof Dict)) return assembled(parts, name, (data) => data);
  const shape = toDatum(dj, new Dict(value.keys().map((key) => [key, null] as const)));
  const keys = isMapping(shape) ? [...shape.keys()] : [];
  return assembled(parts, name, (data) => new Map(keys.map((key, index) => [key, data[index] ?? null])));
}

/** For `Value()`, whose type is that of its content. */
export function typedParamOf(dj: Django, value: Value): Param {
  if (isPromise(value)) dj.py.assume(python.assumed("lazyHasType"));
  const param = paramOf(dj, value);
  return param instanceof Placeholder && value instanceof Unknown ? param.typed(knownType(value)) : param;
}

/** Where a string names a field, an unknown may be either. A function's subject is seldom a constant. */
export function checkNotAName(py: Interpreter, unknown: Unknown, isSubject: boolean): void {
  const type = knownType(unknown);
  if (type && !isA(type, "CharField", "TextField")) return;
  if (type || isSubject) throw new Undecidable(`\`${unknown.text}\` may name any field: ${unknown.reason}`);
  py.assume(python.assumed("valueNotName", unknown.text));
}
