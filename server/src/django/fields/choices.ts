import {
  asClass,
  Class,
  classMethod,
  createClass,
  Dict,
  ENUM,
  ENUM_TYPE,
  fn,
  Instance,
  INT,
  List,
  type Members,
  membersOf,
  method,
  nativeClass,
  nonmembersIn,
  Holder,
  plain,
  property,
  Sequence,
  STR,
  Tuple,
  Unknown,
  type Value,
} from "../../python";
import type { Django } from "../context";
import { isCallable } from "../convert";
import { option } from "./attributes";

/** `choices` as a field holds them: pairs, and groups of pairs. */
export function listedChoices(dj: Django, given: Value): Value {
  const ofEnumeration = given instanceof Class ? dj.py.findAttribute(given, "choices") : undefined;
  if (ofEnumeration !== undefined) return ofEnumeration;
  if (given instanceof Class) return new List([...dj.py.iterate(given)]);
  // A site has Django's own lazy list, which calls the function each time that it is gone through.
  if (given instanceof Holder && isCallable(dj, given))
    return dj.isSite
      ? dj.py.call(dj.py.importName("django.utils.choices.normalize_choices"), [given])
      : new Unknown("choices", "a function gives them");
  const source = plain(given);
  if (!(source instanceof Dict)) return given;
  return new List(source.entries().map(([value, label]) => new Tuple([value, listedChoices(dj, label)])));
}

/** Each stored value and its label, out of any of the shapes that `choices` takes. */
export function flatChoices(dj: Django, given: Value): [Value, Value][] {
  const { py } = dj;
  if (given === null) return [];
  const pairs = py.iterate(listedChoices(dj, given)).map((pair) => py.iterate(pair));
  return pairs.flatMap(([value = null, label = null]): [Value, Value][] =>
    label instanceof Sequence || label instanceof Dict ? flatChoices(dj, label) : [[value, label]],
  );
}

function titleOf(name: string): string {
  return name
    .replaceAll("_", " ")
    .replace(/\p{L}+/gu, (word) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase());
}

/** Takes the label off the end of each member's tuple, and returns the labels by name. */
function takeLabels(namespace: Dict): Map<string, Value> {
  const labels = new Map<string, Value>();
  for (const [name, value] of namespace.entries()) {
    if (typeof name !== "string" || name.startsWith("_") || !(value instanceof Sequence)) continue;
    if (nonmembersIn(namespace).includes(name)) continue;
    const [rest, label] = [value.items.slice(0, -1), value.items.at(-1) ?? null];
    if (rest.length === 0 || typeof label === "bigint" || typeof label === "number") continue;
    labels.set(name, label);
    namespace.set(name, rest.length === 1 ? (rest[0] ?? null) : new Tuple(rest));
  }
  return labels;
}

export function choicesClasses(dj: Django): Members {
  const { py } = dj;
  const listed = (pick: (name: string, member: Value) => Value, ofEmpty: (label: Value) => Value): Value =>
    property((self) => {
      const cls = asClass(self);
      const empty = cls.lookup("__empty__");
      const items = membersOf(cls).map(([name, member]) => pick(name, member));
      return new List(empty === undefined ? items : [ofEmpty(empty), ...items]);
    });
  const valueOf = (member: Value): Value => option(member, "_value_") ?? null;
  const labelOf = (member: Value): Value => py.getAttribute(member, "label");
  const metaclass = nativeClass("django.db.models.enums.ChoicesType", [ENUM_TYPE], {
    __new__: fn((call) => {
      const namespace = plain(call.args[3] ?? null);
      const labels = namespace instanceof Dict ? takeLabels(namespace) : new Map<string, Value>();
      const create = ENUM_TYPE.lookup("__new__");
      const cls = create === undefined ? createClass(metaclass, call.shift()[1]) : asClass(py.apply(create, call));
      for (const [name, member] of membersOf(cls)) member.attributes.set("_label_", labels.get(name) ?? titleOf(name));
      return cls;
    }),
    choices: listed(
      (_, member) => new Tuple([valueOf(member), labelOf(member)]),
      (label) => new Tuple([null, label]),
    ),
    values: listed(
      (_, member) => valueOf(member),
      () => null,
    ),
    labels: listed(
      (_, member) => labelOf(member),
      (label) => label,
    ),
    names: listed(
      (name) => name,
      () => "__empty__",
    ),
  });
  const members = {
    label: property((self) => (self instanceof Instance ? (option(self, "_label_") ?? null) : py.str(self))),
    __str__: method((self) => py.str(valueOf(self))),
  };
  const Choices = nativeClass("django.db.models.Choices", [ENUM], members, { metaclass });
  const _generate_next_value_ = classMethod((_, call) => call.args[0] ?? null);
  return {
    ChoicesType: metaclass,
    ChoicesMeta: metaclass,
    Choices,
    IntegerChoices: nativeClass("django.db.models.IntegerChoices", [Choices, INT]),
    TextChoices: nativeClass("django.db.models.TextChoices", [Choices, STR], { _generate_next_value_ }),
  };
}
