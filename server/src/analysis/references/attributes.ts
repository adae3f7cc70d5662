import { classOf, isQuerySource } from "../../django";
import type { Field } from "../../orm/schema/field";
import type { Model } from "../../orm/schema/model";
import { Class, Holder, Module, Super, typeOf, Unknown, type Value } from "../../python";
import { boundField } from "./class-subjects";
import { combined, type Meaning, unclear, UNRELATED } from "./meaning";
import type { Models } from "./models";
import type { Occurrence } from "./occurrences";
import type { Known } from "./python-file";

/** The field that a word stands for in a model. */
export function fieldIn(model: Model, { name, word, form }: Occurrence): Field | undefined {
  const field = model.field(name);
  if (field?.name !== name || (form !== "plain" && model.field(word)?.name === word)) return undefined;
  return form !== "key" || field.attname === word ? field : undefined;
}

/** Whether an object of a class that is no model has the attribute from its own class. */
function hasOwn(value: Value, name: string): boolean {
  if (value instanceof Module || (value instanceof Holder && !(value instanceof Unknown) && value.attributes.has(name)))
    return true;
  const cls = value instanceof Class ? value : typeOf(value);
  if (cls.facts.isFrozen && cls.name !== "object") return true;
  const probe = new Unknown(name, "");
  const states = ({ attributes, facts }: Class): boolean =>
    attributes.has(name) || facts.assignments?.(name) !== undefined || facts.annotated?.(name, probe) !== undefined;
  return cls.mro.some(states);
}

function meaningOn(models: Models, given: Value, occurrence: Occurrence, isTemplate: boolean): Meaning {
  const { django } = models;
  const value = given instanceof Super ? given.self : given;
  if (isQuerySource(django, value)) return UNRELATED;
  const own = models.ofValue(value);
  const { word, name, form } = occurrence;
  if (own.length > 0 && form !== "hook")
    return { kind: "attribute", fields: own.map((model) => fieldIn(model, occurrence)) };
  const cls = value instanceof Class ? value : typeOf(value);
  const bound = form === "hook" || (isTemplate && form === "plain") ? boundField(models, cls, name) : undefined;
  if (bound) return bound;
  if (django.py.isolated(() => django.py.attempt(() => hasOwn(value, word)))) return UNRELATED;
  return unclear("attribute", `where ${cls.name} gets \`${word}\` from is not known`);
}

/** What `owner.word` stands for. `ownerName` is the last name in the owner's code, which a guess can go by. */
export function attributeMeaning(
  models: Models,
  owner: Known,
  ownerName: string,
  occurrence: Occurrence,
  isTemplate = false,
): Meaning {
  const { values, guess, gap } = owner;
  const meanings = values.map((value) => meaningOn(models, value, occurrence, isTemplate));
  if (meanings.length > 0) {
    const { kind, fields, ...found } = combined(meanings);
    // A value that may have the attribute by some other means doesn't make a model's any less its field.
    const isSettled = fields.some((field) => field);
    return { kind, fields, guess: guess ?? (isSettled ? undefined : found.guess), gap: gap ?? found.guess };
  }
  const named = models.namedLike(ownerName).filter((model) => classOf(models.django, model).ownerOf(occurrence.word));
  const fields = (named.length > 0 ? named : models.all).flatMap((model) => fieldIn(model, occurrence) ?? []);
  const isTelling = named.length > 0 || occurrence.word.includes("_");
  const isHook = occurrence.form === "hook";
  // Such as `order.name_id`, where no `name` is a foreign key.
  const among = models.all.some((model) => fieldIn(model, occurrence)) ? undefined : [];
  return {
    kind: "attribute",
    fields: isTelling && !isHook ? fields : [],
    guess: guess ?? gap,
    among,
    isOutside: isHook,
  };
}
