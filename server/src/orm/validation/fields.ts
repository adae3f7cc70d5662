import { type Datum, isList, isMapping } from "../../values/datum";
import { DateTime } from "../../values/datetime";
import { datumKey } from "../../values/equality";
import { Raised } from "../../values/errors";
import type { ProjectSettings } from "../connection";
import { baseQuery, equals, matching } from "../fetch/conditions";
import { Computed } from "../fetch/row";
import { coerce } from "../fields/coerce";
import type { Steps } from "../operation";
import { Placeholder } from "../placeholder";
import type { Query } from "../query/query";
import type { Field } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { isParentLink } from "../schema/model";
import { relatedModel, targetField, valueType } from "../schema/relations";
import { existsSteps } from "../statements/exists";
import type { Subject, Violation } from "./subject";

/** What only a field's Python object knows. */
export interface FieldRules {
  /** An automatic key, or a field that isn't editable, may be empty. */
  readonly mayBeEmpty: (field: Field) => boolean;
  /** Applies a foreign key's `limit_choices_to`. */
  readonly limit: (field: Field, query: Query) => Query;
}

const isBlank = (value: Datum): boolean =>
  value === null || value === "" || (isList(value) && value.length === 0) || (isMapping(value) && value.size === 0);

function valueProblem(settings: ProjectSettings, field: Field, given: Datum): string | undefined {
  if (isBlank(given)) return "is empty";
  let value: Datum;
  try {
    value = coerce(valueType(field), given, settings);
  } catch (error) {
    if (error instanceof Raised) return "has a value of the wrong kind";
    throw error;
  }
  if (field.choices && !field.choices.some((choice) => datumKey(choice) === datumKey(value)))
    return "is not one of its choices";
  if (typeof value === "bigint" && value < 0n && field.kind.startsWith("Positive")) return "is negative";
  const isTooLong =
    typeof value === "string" && field.kind !== "TextField" && Array.from(value).length > (field.maxLength ?? Infinity);
  return isTooLong ? `is longer than ${field.maxLength} characters` : undefined;
}

/** What `clean_fields()` puts in the place of a value: the same in the field's own type. */
export function cleaned(field: Field, given: Datum, settings: ProjectSettings): Datum {
  const type = valueType(field);
  if (type.subclasses || valueProblem(settings, field, given) !== undefined) return given;
  // Only saving gives a datetime its zone.
  if (isA(type, "DateTimeField")) return typeof given === "string" ? (DateTime.parse(given) ?? given) : given;
  const isConverted = isA(
    type,
    "IntegerField",
    "FloatField",
    "DecimalField",
    "BooleanField",
    "CharField",
    "TextField",
    "DateField",
    "TimeField",
    "UUIDField",
  );
  return isConverted ? coerce(type, given, settings) : given;
}

function* violationOf(subject: Subject, field: Field, rules: FieldRules): Steps<Violation | undefined> {
  const { name } = field;
  const held = yield* subject.valueOf(field);
  if (held instanceof Computed || isParentLink(field)) return undefined;
  if (!(held instanceof Placeholder)) {
    if (isBlank(held) && (field.blank === true || rules.mayBeEmpty(field))) return undefined;
    const problem = valueProblem(subject.connection, field, held);
    if (problem !== undefined) return { message: `\`${name}\` ${problem}.`, field: name, isInValue: true };
  }
  if (field.relation?.kind !== "foreignKey") return undefined;
  const model = relatedModel(field);
  const target = rules.limit(field, matching(baseQuery(model), equals(targetField(field).name, held)));
  if (yield* existsSteps(target, subject.connection)) return undefined;
  return { message: `\`${name}\` points at no ${model.name}.`, field: name };
}

/** `clean_fields()`, apart from the fields' validators. */
export function* fieldViolations(subject: Subject, rules: FieldRules): Steps<Violation[]> {
  const violations: Violation[] = [];
  for (const field of subject.row.model.columns) {
    if (subject.excluded.has(field.name) || field.generated) continue;
    const violation = yield* violationOf(subject, field, rules);
    if (violation) violations.push(violation);
  }
  return violations;
}
