import type { Connection } from "../../orm/connection";
import { needsOf, settled } from "../../orm/fetch/row";
import { needsFromOutside, Sequence } from "../../orm/fetch/sequence";
import type { Steps } from "../../orm/operation";
import type { Query } from "../../orm/query/query";
import { filter } from "../../orm/query/steps";
import type { Field } from "../../orm/schema/field";
import { constraintViolations, violationsOf } from "../../orm/validation/constraints";
import { cleaned, type FieldRules, fieldViolations } from "../../orm/validation/fields";
import { Subject, type Violation } from "../../orm/validation/subject";
import { uniquenessViolations } from "../../orm/validation/uniqueness";
import { isAutomatic } from "../../orm/writes/insert";
import {
  asString,
  assumed,
  Call,
  Container,
  Deferred,
  Dict,
  Holder,
  isScalar,
  type Members,
  method,
  PySet,
  typeOf,
  unexpected,
  Unknown,
  UserFunction,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import type { Django } from "../context";
import { fromParam, isCallable } from "../convert";
import { toCondition } from "../expressions/convert";
import { option } from "../fields/attributes";
import { fieldObject } from "../fields/types";
import { liveSession } from "../live/session";
import { constraintOf } from "../models/constraints";
import { modelOf, stateOf } from "../models/registry";
import { callAt, withoutSpread } from "../query/arguments";
import { aliasOf, databaseFor, send, type Postponed, postpone } from "../query/operations";
import { instanceModel } from "./operand";
import { asInstanceOf, rowOf } from "./rows";

type Check = (subject: Subject) => Steps<Violation[]>;

/** A step of validation: one of ours, or a method of the project's own. */
type Stage = Check | Postponed<unknown>;

function fieldRules(dj: Django): FieldRules {
  const limit = (field: Field, query: Query): Query => {
    const given = option(option(fieldObject(dj, field), "remote_field"), "limit_choices_to");
    if (given === undefined || isCallable(dj, given)) return query;
    const keywords =
      given instanceof Dict ? given.entries().map(([name, value]) => [asString(name), value] as const) : [];
    return filter(query, toCondition(new Call(dj.py, given instanceof Dict ? [] : [given], new Map(keywords))));
  };
  return { limit, mayBeEmpty: (field) => isAutomatic(field) || option(fieldObject(dj, field), "editable") === false };
}

function* runOwn({ operations, result }: Postponed<unknown>, sequence: Sequence): Steps<Violation[]> {
  try {
    for (const operation of operations) yield* sequence.run(operation);
    result();
    return [];
  } catch (error) {
    if (error instanceof Raised && error.type === "ValidationError") return [{ message: error.message }];
    throw error;
  }
}

function excludedNames({ py }: Django, given: Value | undefined): string[] {
  if (given instanceof Unknown) py.assume(assumed("nothingExcluded", given.text));
  return given === undefined || given === null ? [] : py.contents(given).items.map(asString);
}

/** Runs every stage, each without the fields that an earlier one found at fault, and then raises for all of them. */
function validate(
  dj: Django,
  self: Value,
  call: Call,
  excluded: readonly string[],
  stages: readonly Stage[],
  using?: string,
): null {
  const row = rowOf(dj, self);
  const inner = stages.flatMap((stage) => (typeof stage === "function" ? [] : stage.operations));
  const needs = [...needsOf([row]), ...needsFromOutside(inner)];
  const isLive = liveSession(dj.py) !== undefined;
  send(
    dj,
    { database: using ?? databaseFor(dj, row.model, "read", self), span: call.span, needs },
    function* (connection: Connection) {
      const [sequence, instance] = [new Sequence(connection), settled(row, connection)];
      const found: Violation[] = [];
      for (const stage of stages) {
        // In traced code, a stage of the project's own may have changed the instance by now.
        const subject = new Subject(
          isLive && stage !== stages[0] ? settled(rowOf(dj, self), connection) : instance,
          new Set([...excluded, ...found.flatMap(({ field }) => field ?? [])]),
          connection,
        );
        found.push(...(yield* typeof stage === "function" ? stage(subject) : runOwn(stage, sequence)));
      }
      // Without rows, nothing can be said to clash.
      const certain = found.filter(({ isInValue }) => isInValue ?? connection.resolve);
      if (certain.length > 0) throw new Raised("ValidationError", certain.map(({ message }) => message).join(" "));
    },
  );
  return null;
}

function hasOwnValidators(dj: Django, field: Field): boolean {
  const object = fieldObject(dj, field);
  const given = option(object, "validators");
  const isOwn = (each: Value): boolean =>
    each instanceof UserFunction || each instanceof Unknown || !typeOf(each).facts.isNative;
  return (
    ["clean", "validate"].some((name) => object.cls.overrides(name)) ||
    (given instanceof Container && dj.py.contents(given).items.some(isOwn))
  );
}

/** Values that the source states are converted in place. Those from the database have their type already. */
function storeCleaned(dj: Django, self: Value, excluded: readonly string[]): void {
  if (!(self instanceof Holder)) return;
  const settings = dj.connection({ assume: () => undefined });
  for (const field of instanceModel(dj, self)?.columns ?? []) {
    if (dj.py.tracer && !excluded.includes(field.name) && hasOwnValidators(dj, field))
      dj.py.tracer.note([assumed("validatorsPass", field.name)]);
    const given = self.attributes.peek(field.attname);
    if (given === undefined || given instanceof Deferred || !isScalar(given) || excluded.includes(field.name)) continue;
    const value = cleaned(field, given, settings);
    if (value !== given) dj.py.setAttribute(self, field.attname, fromParam(dj, value));
  }
}

export function validationMethods(dj: Django): Members {
  const { py } = dj;
  const checks: Record<string, Check> = {
    clean_fields: (subject) => fieldViolations(subject, fieldRules(dj)),
    validate_unique: uniquenessViolations,
    validate_constraints: constraintViolations,
  };
  const alone = Object.entries(checks).map(([name, check]) => {
    const run = method((self, call) => {
      const excluded = excludedNames(dj, withoutSpread(call).bind("exclude?")[0]);
      if (name === "clean_fields") storeCleaned(dj, self, excluded);
      return validate(dj, self, call, excluded, [check]);
    });
    return [name, run] as const;
  });
  return {
    ...Object.fromEntries(alone),
    clean: method(() => null),
    full_clean: method((self, call) => {
      const [given, unique = true, constraints = true] = withoutSpread(call).bind(
        "exclude?",
        "validate_unique?",
        "validate_constraints?",
      );
      const excluded = excludedNames(dj, given);
      const names = [
        "clean_fields",
        "clean",
        ...(py.isTrue(unique) ? ["validate_unique"] : []),
        ...(py.isTrue(constraints) ? ["validate_constraints"] : []),
      ];
      if (!typeOf(self).overrides("clean_fields")) storeCleaned(dj, self, excluded);
      const stages = names.flatMap((name): Stage | [] => {
        if (!typeOf(self).overrides(name)) return checks[name] ?? [];
        return postpone(dj, () =>
          callAt(call, self, name, [], name === "clean" ? {} : { exclude: new PySet(excluded) }),
        );
      });
      return validate(dj, self, call, excluded, stages);
    }),
  };
}

/** `validate()` of a constraint, which need not be one of the model's. */
export function validateConstraint(dj: Django, self: Value, call: Call): null {
  const [cls, instance, excluded, using] = call.bind("model", "instance", "exclude?", "using?");
  const [state, model] = [stateOf(dj, cls), modelOf(dj, cls)];
  if (!state || !model) throw unexpected(cls, "a model");
  const constraint = constraintOf(dj, self, state);
  if (!constraint) throw new Undecidable(`what a \`${typeOf(self).name}\` checks is not known`);
  const check: Check = (subject) => violationsOf(subject, model, constraint);
  const database = aliasOf(dj, using) ?? "default";
  return validate(dj, asInstanceOf(dj, instance, model), call, excludedNames(dj, excluded), [check], database);
}
