import { Raised } from "../../values/errors";
import { unknownResult } from "../builtins/lifting";
import { Call } from "../objects/call";
import { Class } from "../objects/class";
import { Dict, List, Stream, Tuple } from "../objects/containers";
import {
  asClass,
  asString,
  classMethod,
  fn,
  IDENTITY,
  method,
  nativeClass,
  property,
  Slot,
  type Members,
} from "../objects/native";
import { FUNCTION, INT, OBJECT, PROPERTY, STR, TYPE, typeOf } from "../objects/types";
import { Instance, MethodWrapper, plain, Property, Unknown, type Value } from "../objects/value";
import { createClass } from "../runtime/classes";
import { getItem } from "../runtime/items";
import { binary, compare, equal, some, undecided } from "../runtime/operators";
import { joined, repr } from "../runtime/text";
import { NONMEMBER, nonmembersIn } from "./enum-nonmembers";

const SHARED = { isFrozen: true };

/** `auto()`, or flags of that kind that a class's body combines. */
const PARTS = new Slot<readonly Value[]>("auto()");
const AUTO: Class = nativeClass(
  "enum.auto",
  [],
  { __or__: method((self, { args }) => PARTS.create(AUTO, [self, ...args])) },
  SHARED,
);
const auto = (): Value => PARTS.create(AUTO, []);

/** By name, aliases included. */
function memberTable(cls: Value): Dict {
  const table = asClass(cls).attributes.get("_member_map_");
  return table instanceof Dict ? table : new Dict();
}

/** Without aliases. */
export function membersOf(cls: Class): [string, Instance][] {
  return memberTable(cls)
    .entries()
    .flatMap(([name, member]): [string, Instance][] =>
      member instanceof Instance && member.attributes.get("_name_") === name ? [[asString(name), member]] : [],
    );
}

function valueOfMember(member: Instance): Value {
  return member.attributes.get("_value_") ?? null;
}

function isMember(name: string, value: Value): boolean {
  const isDescriptor =
    value instanceof Property || value instanceof MethodWrapper || typeOf(value).ownerOf("__get__") !== undefined;
  return !/^__|^_.*_$/.test(name) && !isDescriptor && typeOf(value) !== FUNCTION && !(value instanceof Class);
}

function makeMember(cls: Class, value: Value, call: Call): Instance {
  const { py } = call;
  const args = value instanceof Tuple ? value.items : [value];
  const isPlain = cls.ownerOf("__new__") === OBJECT;
  const made = isPlain || value instanceof Unknown ? undefined : py.callMethod(cls, "__new__", [cls, ...args]);
  const member = made instanceof Instance ? made : new Instance(cls);
  if (!member.attributes.has("_value_")) member.attributes.set("_value_", member.plain ?? value);
  if (cls.overrides("__init__")) py.attempt(() => py.callMethod(member, "__init__", args));
  return member;
}

function addMembers(cls: Class, call: Call): void {
  const { py } = call;
  const table = new Dict();
  const earlier = new List();
  const byValue = new Dict();
  const given = new Map<Value, Value>();
  for (const [name, written] of cls.attributes.entries().filter((entry) => isMember(...entry))) {
    if (nonmembersIn(cls.attributes).includes(name)) continue;
    const generated = (each: Value): Value => {
      const parts = PARTS.get(each);
      if (!parts) return each;
      if (parts.length > 0) return parts.map(generated).reduce((bits, more) => binary(py, "|", bits, more));
      if (!given.has(each))
        given.set(each, py.callMethod(cls, "_generate_next_value_", [name, 1n, BigInt(earlier.items.length), earlier]));
      return given.get(each) ?? null;
    };
    const value = written instanceof Tuple ? new Tuple(written.items.map(generated)) : generated(written);
    const made = makeMember(cls, value, call);
    made.attributes.set("_name_", name);
    const member = byValue.get(valueOfMember(made)) ?? made;
    byValue.set(valueOfMember(made), member);
    earlier.items.push(value);
    table.set(name, member);
    cls.attributes.set(name, member);
  }
  cls.attributes.set("_member_map_", table);
  cls.attributes.set("_value2member_map_", byValue);
  cls.attributes.set("_member_names_", new List(membersOf(cls).map(([name]) => name)));
}

/** `Enum("Name", "a b c")`. */
function functionalEnum(base: Class, call: Call): Value {
  const { py } = call;
  const [name, names] = call.bind("value", "names", "**");
  const listed = typeof names === "string" ? names.split(/[\s,]+/).filter(Boolean) : py.iterate(names);
  const entries = listed.map((each): [Value, Value] => {
    if (names instanceof Dict) return [each, names.get(each) ?? null];
    return typeof each === "string" ? [each, auto()] : [getItem(py, each, 0n), getItem(py, each, 1n)];
  });
  return py.apply(typeOf(base), new Call(py, [name, new Tuple([base]), new Dict(entries)]));
}

function memberWithValue(cls: Class, call: Call): Value {
  const { py } = call;
  const [value] = call.bind("value");
  const found = membersOf(cls).find(([, member]) => member === value || equal(py, valueOfMember(member), value));
  const fallback = found?.[1] ?? (cls.ownerOf("_missing_") ? py.callMethod(cls, "_missing_", [value]) : null);
  if (fallback === null) throw new Raised("ValueError", `No member of ${cls.name} has that value.`);
  return fallback;
}

export const ENUM_TYPE = nativeClass(
  "enum.EnumType",
  [TYPE],
  {
    __new__: fn((call) => {
      const [metaclass, rest] = call.shift();
      const cls = createClass(asClass(metaclass), rest);
      addMembers(cls, call);
      return cls;
    }),
    __call__: method((self, call) => {
      const cls = asClass(self);
      if (call.args.length > 1 || call.keywords.has("names")) return unknownResult(call) ?? functionalEnum(cls, call);
      return unknownResult(call, cls) ?? memberWithValue(cls, call);
    }),
    __iter__: method((cls) => new Stream(membersOf(asClass(cls)).map(([, member]) => member))),
    __len__: method((cls) => BigInt(membersOf(asClass(cls)).length)),
    __getitem__: method(
      (cls, call) => unknownResult(call, asClass(cls)) ?? getItem(call.py, memberTable(cls), call.args[0] ?? null),
    ),
    __contains__: method((cls, { py, site, args: [value = null] }) => {
      const holds = some(
        membersOf(asClass(cls)),
        ([, member]) => member === value || equal(py, valueOfMember(member), value),
      );
      return holds ?? undecided(site, value);
    }),
    __members__: property(memberTable),
  },
  SHARED,
);

function stored(name: string): Property {
  return property((self, py) =>
    self instanceof Unknown ? self.derive(`${self.text}.${name}`) : py.getAttribute(self, `_${name}_`),
  );
}

const qualifiedName = (self: Value, { py }: Call): Value =>
  joined([typeOf(self).name, py.str(py.getAttribute(self, "name"))], ".");

export const ENUM = nativeClass(
  "enum.Enum",
  [],
  {
    name: stored("name"),
    value: stored("value"),
    __str__: method(qualifiedName),
    __repr__: method((self, call) =>
      joined([
        "<",
        call.py.str(qualifiedName(self, call)),
        ": ",
        repr(call.py, call.py.getAttribute(self, "value")),
        ">",
      ]),
    ),
    _generate_next_value_: fn(({ py, args: [, start = 1n, , earlier = null] }) => {
      const last = py.iterate(earlier).at(-1);
      return last === undefined ? start : binary(py, "+", last, 1n);
    }),
  },
  { ...SHARED, metaclass: ENUM_TYPE },
);

const AS_ITS_VALUE: Members = { __str__: method((self, { py }) => py.str(plain(self))) };
const POWERS_OF_TWO: Members = {
  _generate_next_value_: fn(({ py, args: [, , count = 0n] }) => binary(py, "<<", 1n, count)),
};

/** Flags that are combined make a member without a name of its own. */
function flagMembers(): Members {
  const bitsOf = (flag: Value): Value => (flag instanceof Instance ? valueOfMember(flag) : flag);
  const combining = (operator: string): Value =>
    method((self, { py, args: [other = null] }) =>
      py.call(typeOf(self), [binary(py, operator, bitsOf(self), bitsOf(other))]),
    );
  return {
    ...POWERS_OF_TWO,
    _missing_: classMethod((cls, call) => {
      const [bits = null] = call.args;
      if (typeof bits !== "bigint") return null;
      const made = makeMember(cls, bits, call);
      made.attributes.set("_name_", null);
      made.identity = () => ({ key: `${cls.key} ${bits}`, hashed: bits });
      return made;
    }),
    __or__: combining("|"),
    __and__: combining("&"),
    __xor__: combining("^"),
    __eq__: method((self, { py, site, args: [other = null] }) =>
      typeOf(other) === typeOf(self)
        ? compare(py, "==", bitsOf(self), bitsOf(other), site)
        : typeOf(self).extends(INT) && compare(py, "==", plain(self), other, site),
    ),
    __bool__: method((self, { py }) => py.isTrue(bitsOf(self))),
    __contains__: method((self, { py, site, args: [other = null] }) =>
      compare(py, "==", binary(py, "&", bitsOf(self), bitsOf(other)), bitsOf(other), site),
    ),
  };
}

export function enumModule(): Members {
  return {
    Enum: ENUM,
    EnumType: ENUM_TYPE,
    EnumMeta: ENUM_TYPE,
    IntEnum: nativeClass("enum.IntEnum", [INT, ENUM], AS_ITS_VALUE),
    StrEnum: nativeClass("enum.StrEnum", [STR, ENUM], {
      ...AS_ITS_VALUE,
      _generate_next_value_: fn(({ args: [name] }) => asString(name).toLowerCase()),
    }),
    Flag: nativeClass("enum.Flag", [ENUM], flagMembers()),
    IntFlag: nativeClass("enum.IntFlag", [INT, ENUM], { ...AS_ITS_VALUE, ...flagMembers() }),
    auto: fn(auto),
    nonmember: NONMEMBER,
    unique: IDENTITY,
    // Python's own modules make their enumerations from plain classes.
    _simple_enum: fn(({ args: [base = ENUM] }) =>
      fn(({ py, args }) => {
        const { name, attributes } = asClass(args[0]);
        return py.call(typeOf(base), [name, new Tuple([base]), new Dict(attributes.entries())]);
      }),
    ),
    property: PROPERTY,
  };
}
