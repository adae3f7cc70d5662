import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { keyword, plain } from "../expressions/build";
import type { Keyword, Operand } from "../expressions/nodes";
import { defaultQuery, equals, matching } from "../fetch/conditions";
import { type Assigned, Computed } from "../fetch/row";
import type { Steps } from "../operation";
import { mapParam } from "../placeholder";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";
import { existsSteps } from "../statements/exists";
import type { Subject, Violation } from "./subject";

export const operandOf = (held: Assigned): Operand => (held instanceof Computed ? held.expression : plain(held));

export function clash(model: Model, fields: readonly string[]): Violation {
  const names = fields.map((name) => `\`${name}\``).join(" and ");
  return {
    message: `Another ${model.name} has the same ${names}.`,
    field: fields.length === 1 ? fields[0] : undefined,
  };
}

/** The groups of fields that are unique in a model and in its ancestors. */
function uniqueSets({ row, excluded }: Subject): { model: Model; fields: readonly Field[] }[] {
  const lineage = [row.model, ...row.model.ancestors];
  const together = lineage.flatMap((model) =>
    (model.declaration.uniqueTogether ?? []).map((names) => ({
      model,
      fields: names.flatMap((name) => model.field(name) ?? []),
    })),
  );
  const single = lineage.flatMap((model) =>
    model.fields
      .filter((field) => field.model === model && (field.unique === true || field.primaryKey === true))
      .map((field) => ({ model, fields: field.keyParts ? model.keyFields : [field] })),
  );
  return [...together, ...single].filter(({ fields }) => !fields.some(({ name }) => excluded.has(name)));
}

function* isTaken(subject: Subject, model: Model, fields: readonly Field[]): Steps<boolean> {
  const lookups: Keyword[] = [];
  for (const field of fields) {
    const held = yield* subject.valueOf(field);
    if (held === null || (model.keyFields.includes(field) && !subject.row.adding)) return false;
    lookups.push(keyword(field.name, operandOf(held)));
  }
  return yield* existsSteps(
    subject.apartFromItself(matching(defaultQuery(model), ...lookups), model),
    subject.connection,
  );
}

const PERIODS = { date: ["day", "month", "year"], month: ["month"], year: ["year"] } as const;

function* isTakenInPeriod(subject: Subject, field: Field, dated: Field, period: keyof typeof PERIODS): Steps<boolean> {
  const date = yield* subject.valueOf(dated);
  if (date === null || date instanceof Computed) return false;
  const parts = PERIODS[period].map((part) => {
    const number = mapParam(date, (each) => {
      const day = each instanceof DateTime ? each.date : each;
      return day instanceof CivilDate ? BigInt(day[part]) : day;
    });
    return equals(`${dated.name}__${part}`, number);
  });
  const conflicts = matching(
    defaultQuery(field.model),
    ...parts,
    keyword(field.name, operandOf(yield* subject.valueOf(field))),
  );
  return yield* existsSteps(subject.apartFromItself(conflicts, field.model), subject.connection);
}

/** `validate_unique()`. */
export function* uniquenessViolations(subject: Subject): Steps<Violation[]> {
  const { row, excluded } = subject;
  const violations: Violation[] = [];
  for (const { model, fields } of uniqueSets(subject)) {
    if (yield* isTaken(subject, model, fields))
      violations.push(
        clash(
          model,
          fields.map(({ name }) => name),
        ),
      );
  }
  for (const field of row.model.fields.filter(({ name }) => !excluded.has(name))) {
    for (const { period, field: name } of field.uniqueFor ?? []) {
      const dated = excluded.has(name) ? undefined : row.model.field(name);
      if (!dated || !(yield* isTakenInPeriod(subject, field, dated, period))) continue;
      violations.push({
        message: `Another ${field.model.name} has the same \`${field.name}\` for that ${period}.`,
        field: field.name,
      });
    }
  }
  return violations;
}
