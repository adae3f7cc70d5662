import { isA, parentKind, type FieldKind } from "../../orm/schema/field-kinds";
import { type Call, Instance, Namespace, Sentinel, Slot, Tuple, type Value } from "../../python";
import type { Span } from "../../values/span";
import { type Django, djangoOf, perProject } from "../context";
import { option } from "./attributes";
import { mutableDefaults, RELATION_OPTIONS, SIGNATURES, type Signature } from "./options";
import { conditionText } from "../../values/assumptions";
import { relationClassOf } from "./relation-classes";

export const NOT_PROVIDED = new Sentinel("NOT_PROVIDED");

/** How a field came to be. Its copies share this. */
interface Origin {
  readonly span?: Span;
  /** The names of the options that it was given. */
  readonly given: readonly string[];
  /** Why some of its options may be missing. */
  readonly doubt?: string;
}

export const ORIGIN = new Slot<Origin>("a model field");

/** Fields are laid out in the order in which they were made. */
const counter = perProject(() => ({ made: 0 }));

export const nextCreationNumber = (dj: Django): number => ++counter(dj).made;

function signaturesOf(kind: FieldKind | undefined): Signature[] {
  return kind ? [SIGNATURES[kind] ?? {}, ...signaturesOf(parentKind(kind))] : [];
}

/** What a kind of field has where the call says nothing, in the order of its attributes. */
interface Presets {
  readonly signatures: readonly Signature[];
  readonly defaults: ReadonlyMap<string, Value>;
  /** The same, to be shared by the fields that rest on no assumption. */
  readonly attributes: Namespace;
}

const knownPresets = perProject(() => new Map<FieldKind, Presets>());

function presetsOf(dj: Django, kind: FieldKind): Presets {
  const known = knownPresets(dj).get(kind);
  if (known) return known;
  const signatures = signaturesOf(kind);
  const defaults = new Map<string, Value>([
    ["default", NOT_PROVIDED],
    ["db_default", NOT_PROVIDED],
    ...mutableDefaults().map(([name]) => [name, null] as const),
    ...signatures.toReversed().flatMap((each) => Object.entries(each.defaults ?? {})),
  ]);
  const presets = { signatures, defaults, attributes: new Namespace() };
  for (const [name, value] of defaults) presets.attributes.setCertain(name, value);
  knownPresets(dj).set(kind, presets);
  return presets;
}

/** A built-in field's `__init__`. Options become attributes, which users' classes read and change. */
export function construct(kind: FieldKind, field: Value, call: Call): null {
  if (!(field instanceof Instance)) return null;
  const { signatures, defaults, attributes } = presetsOf(djangoOf(call.py), kind);
  if (call.py.assumptions.length === 0) field.attributes.adopt(attributes);
  else defaults.forEach((value, name) => field.attributes.set(name, value));
  const options = new Map<string, Value>(mutableDefaults());
  call.keywords.forEach((value, name) => options.set(name, value));
  const positional = signatures.find((each) => each.positional)?.positional?.slice(0, call.args.length) ?? [];
  if (kind === "CompositePrimaryKey") options.set("field_names", new Tuple([...call.args]));
  else positional.forEach((name, index) => options.set(name, call.args[index] ?? null));
  for (const { fixed } of signatures) if (fixed) for (const entry of Object.entries(fixed)) options.set(...entry);
  if (options.get("auto_now") === true || options.get("auto_now_add") === true) {
    options.set("blank", true).set("editable", false);
  }
  if (isA({ kind }, "ForeignObject", "ManyToManyField")) {
    options.set("remote_field", remoteField(new Instance(relationClassOf(djangoOf(call.py), kind)), field, options));
  } else if (options.has("rel")) options.set("remote_field", options.get("rel") ?? null);
  const number = nextCreationNumber(djangoOf(call.py));
  options.set("creation_counter", BigInt(options.get("auto_created") === true ? -number : number));
  options.forEach((value, name) => field.attributes.set(name, value));
  ORIGIN.set(field, { span: field.span, given: [...positional, ...call.keywords.keys()], doubt: doubtAbout(call) });
  return null;
}

function doubtAbout({ site, unknownSpread }: Call): string | undefined {
  if (unknownSpread) return `\`${unknownSpread.text}\` is not known`;
  const guess = site.frame?.control.find(({ branch }) => branch);
  return guess && `it is so only if ${conditionText(guess)}`;
}

function remoteField(remote: Instance, field: Instance, options: Map<string, Value>): Instance {
  for (const [name, fallback] of Object.entries(RELATION_OPTIONS)) {
    remote.attributes.set(name, options.get(name) ?? fallback);
    options.delete(name);
  }
  if (option(remote, "symmetrical") === undefined) remote.attributes.set("symmetrical", options.get("to") === "self");
  remote.attributes.set("field", field);
  remote.attributes.set("model", options.get("to") ?? null);
  remote.attributes.set("field_name", options.get("to_field") ?? null);
  options.delete("to");
  return remote;
}

/** `copy.copy` of an instance. */
export function copyOf(original: Instance): Instance {
  const copy = new Instance(original.cls, original.span);
  copy.attributes.adopt(original.attributes);
  copy.payloads = original.payloads;
  return copy;
}

/** A field for another model: each model that inherits from an abstract one gets its own. */
export function copyField(field: Instance): Instance {
  const copy = copyOf(field);
  const remote = field.attributes.get("remote_field");
  if (remote instanceof Instance) {
    const own = copyOf(remote);
    own.attributes.set("field", copy);
    copy.attributes.set("remote_field", own);
  }
  return copy;
}
