import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Decimal } from "../../values/decimal";
import { Duration } from "../../values/duration";
import { CivilTime } from "../../values/time";
import { Uuid } from "../../values/uuid";
import type { Zone } from "../../values/zone";
import { Class } from "./class";
import { Dict, FrozenSet, List, OrderedDict, PySet, Stream, Tuple } from "./containers";
import { PyObject } from "./object";
import { REAL_NAMES } from "./real-names";
import {
  BoundMethod,
  Instance,
  isScalar,
  MethodWrapper,
  Module,
  NativeContextManager,
  NativeFunction,
  Property,
  Slice,
  Unknown,
  UserFunction,
  type Value,
} from "./value";

/** A `tzinfo`. */
export class TimeZone extends PyObject {
  constructor(readonly zone: Zone) {
    super();
  }
}

export const OBJECT = new Class("object", [], { isNative: true, isFrozen: true });

/** The classes of the values that aren't instances. Their methods are added in builtins/ and stdlib/. */
function builtin(name: string, module?: string, base = OBJECT, isPartial = true): Class {
  const realNames = REAL_NAMES.has(name) ? new Set(REAL_NAMES.get(name)?.split(" ")) : undefined;
  return new Class(name, [base], { module, isNative: true, isFrozen: true, isPartial, realNames });
}

export const TYPE = builtin("type", undefined, OBJECT, false);
export const NONE_TYPE = builtin("NoneType", undefined, OBJECT, false);
export const INT = builtin("int");
export const BOOL = builtin("bool", undefined, INT);
export const FLOAT = builtin("float");
export const STR = builtin("str");
export const BYTES = builtin("bytes");
export const LIST = builtin("list");
export const TUPLE = builtin("tuple");
export const DICT = builtin("dict");
export const SET = builtin("set");
export const FROZENSET = builtin("frozenset");
export const ORDERED_DICT = builtin("OrderedDict", "collections", DICT, false);
export const GENERATOR = builtin("generator");
export const SLICE = builtin("slice");
export const FUNCTION = builtin("function");
export const MODULE = builtin("module");
export const PROPERTY = builtin("property");
export const CLASSMETHOD = builtin("classmethod");
export const STATICMETHOD = builtin("staticmethod");
export const DATE = builtin("date", "datetime");
export const DATETIME = builtin("datetime", "datetime", DATE);
export const TIME = builtin("time", "datetime");
export const TIMEDELTA = builtin("timedelta", "datetime");
export const TZINFO = builtin("tzinfo", "datetime");
export const TIMEZONE = builtin("timezone", "datetime", TZINFO);
export const ZONEINFO = builtin("ZoneInfo", "zoneinfo", TZINFO);
export const DECIMAL = builtin("Decimal", "decimal");
export const UUID = builtin("UUID", "uuid");
export const CONTEXT_MANAGER = builtin("ContextManager");
const OPAQUE = builtin("object");

const BY_CONSTRUCTOR = new Map<unknown, Class>([
  [String, STR],
  [BigInt, INT],
  [Number, FLOAT],
  [Boolean, BOOL],
  [Tuple, TUPLE],
  [PySet, SET],
  [FrozenSet, FROZENSET],
  [Stream, GENERATOR],
  [Slice, SLICE],
  [UserFunction, FUNCTION],
  [NativeFunction, FUNCTION],
  [BoundMethod, FUNCTION],
  [Module, MODULE],
  [NativeContextManager, CONTEXT_MANAGER],
  [Property, PROPERTY],
  [CivilDate, DATE],
  [DateTime, DATETIME],
  [CivilTime, TIME],
  [Duration, TIMEDELTA],
  [Decimal, DECIMAL],
  [Uuid, UUID],
]);

/** `type(value)`. For an unknown it is the class that it is known to have, else `object`. */
export function typeOf(value: Value): Class {
  if (value === null) return NONE_TYPE;
  if (typeof value === "string") return STR;
  if (value instanceof Instance) return value.cls;
  if (value instanceof Class) return value.metaclass ?? TYPE;
  if (value instanceof Unknown) return value.cls ?? OBJECT;
  if (value instanceof TimeZone) return value.zone.key === undefined ? TIMEZONE : ZONEINFO;
  if (value instanceof MethodWrapper) return value.kind === "class" ? CLASSMETHOD : STATICMETHOD;
  if (value instanceof Dict) return value instanceof OrderedDict ? ORDERED_DICT : DICT;
  if (value instanceof List) return LIST;
  return BY_CONSTRUCTOR.get(value.constructor) ?? (isScalar(value) ? BYTES : OPAQUE);
}
