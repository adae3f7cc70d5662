import type { Limits } from "../../orm/schema/field";
import { asInteger, asString, Instance, LIST, method, nativeClass, type Class, type Value } from "../../python";
import { perProject, type Django } from "../context";
import { toDatum } from "../convert";
import { option } from "./attributes";

/** Keeps the first argument and the keywords. Calling a validator is left unknown. */
function validatorClass(name: string, first: string): Class {
  const __init__ = method((self, { args: [given], keywords }) => {
    if (!(self instanceof Instance)) return null;
    if (given !== undefined) self.attributes.set(first, given);
    for (const entry of keywords) self.attributes.set(...entry);
    return null;
  });
  const __call__ = method((_, call) => call.unknown("validators are not run"));
  return nativeClass(`django.core.validators.${name}`, [], { __init__, __call__ }, { isPartial: true });
}

const validatorClasses = perProject(() => ({
  MinValueValidator: validatorClass("MinValueValidator", "limit_value"),
  MaxValueValidator: validatorClass("MaxValueValidator", "limit_value"),
  MinLengthValidator: validatorClass("MinLengthValidator", "limit_value"),
  MaxLengthValidator: validatorClass("MaxLengthValidator", "limit_value"),
  RegexValidator: validatorClass("RegexValidator", "regex"),
}));

export function installValidators(dj: Django): void {
  dj.define("django.core.validators", () => validatorClasses(dj));
}

function limitOf(dj: Django, validator: Value): Limits {
  if (!(validator instanceof Instance)) return {};
  const { cls } = validator;
  // By name, since a site has the installed classes.
  const is = (name: string): boolean => cls.mro.some((each) => each.dottedName === `django.core.validators.${name}`);
  const stated = (name: string): Value => option(validator, name) ?? cls.lookup(name) ?? null;
  if (is("MinValueValidator")) return { least: toDatum(dj, stated("limit_value")) };
  if (is("MaxValueValidator")) return { most: toDatum(dj, stated("limit_value")) };
  if (is("MinLengthValidator")) return { shortest: asInteger(stated("limit_value")) };
  if (is("MaxLengthValidator")) return { longest: asInteger(stated("limit_value")) };
  if (!is("RegexValidator") || stated("inverse_match") === true) return {};
  const regex = stated("regex");
  return { pattern: asString(regex instanceof Instance ? dj.py.getAttribute(regex, "pattern") : regex) };
}

/** What the field's validators allow, as far as they can be read, or what its default shows that it holds. */
export function limitsOf(dj: Django, field: Instance): Limits | undefined {
  const { py } = dj;
  const validators = py.attempt(() => py.contents(option(field, "validators") ?? null).items) ?? [];
  if (option(field, "default") === LIST) return { isList: true };
  if (validators.length === 0) return undefined;
  return validators.reduce<Limits>((limits, each) => ({ ...limits, ...py.attempt(() => limitOf(dj, each)) }), {});
}
