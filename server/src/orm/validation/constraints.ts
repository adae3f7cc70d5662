import { connect, keyword, q, name as reference } from "../expressions/build";
import type { Expr, Lookup, Q } from "../expressions/nodes";
import { allOf, defaultQuery } from "../fetch/conditions";
import { refuseField } from "../fetch/names";
import { EXACT } from "../lookups/comparisons";
import { operatorLookup } from "../lookups/postgres-operator";
import type { Steps } from "../operation";
import type { Query } from "../query/query";
import { filter } from "../query/steps";
import type { Constraint } from "../schema/declaration";
import type { Model } from "../schema/model";
import { existsSteps } from "../statements/exists";
import { holds } from "./conditions";
import { type Subject, substituted, type Violation } from "./subject";
import { clash, operandOf } from "./uniqueness";

type Of<Kind> = Extract<Constraint, { kind: Kind }>;

const asQ = (condition: Expr): Q => (condition.kind === "q" ? condition : q([condition]));

/** An index's direction doesn't decide what is equal. */
const undirected = (expression: Expr): Expr => (expression.kind === "order" ? expression.inner : expression);

function* compared(subject: Subject, model: Model, left: Expr, definition: Lookup["definition"]): Steps<Lookup> {
  return { kind: "lookup", definition, left, right: substituted(left, yield* subject.expressions(model)) };
}

/** Whether another row meets the `conditions`, where both it and the instance meet the constraint's condition. */
function* hasConflict(
  subject: Subject,
  model: Model,
  conditions: readonly Expr[],
  condition: Expr | undefined,
): Steps<boolean> {
  const conflicts: Query = subject.apartFromItself(filter(defaultQuery(model), q(conditions)), model);
  if (!condition) return yield* existsSteps(conflicts, subject.connection);
  if (subject.needsExcluded(model, condition)) return false;
  const exists: Expr = { kind: "subquery", form: "exists", query: filter(conflicts, q([condition])) };
  return yield* holds(
    model,
    connect(asQ(condition), "AND", exists),
    yield* subject.expressions(model),
    subject.connection,
  );
}

function* breaksUnique(subject: Subject, model: Model, constraint: Of<"unique">): Steps<boolean> {
  const { fields, expressions, condition, nullsDistinct } = constraint;
  if ([...fields.map(reference), ...expressions].some((each) => subject.needsExcluded(model, each))) return false;
  const computed: Expr[] = [];
  const lookups = [];
  for (const field of fields.map(
    (name) => model.field(name) ?? refuseField("FieldDoesNotExist", model, name, undefined),
  )) {
    if (field.generated) {
      computed.push(yield* compared(subject, model, field.generated.expression, EXACT));
      continue;
    }
    const held = yield* subject.valueOf(field);
    if (held === null && nullsDistinct !== false) return false;
    lookups.push(keyword(field.name, operandOf(held)));
  }
  for (const expression of expressions) computed.push(yield* compared(subject, model, undirected(expression), EXACT));
  return yield* hasConflict(subject, model, [...computed, ...allOf(lookups).children], condition);
}

function* breaksExclusion(subject: Subject, model: Model, { expressions, condition }: Of<"exclusion">): Steps<boolean> {
  if (expressions.some(({ expression }) => subject.needsExcluded(model, expression))) return false;
  const lookups: Expr[] = [];
  for (const { expression, operator } of expressions) {
    lookups.push(yield* compared(subject, model, expression, operatorLookup(operator, operator)));
  }
  return yield* hasConflict(subject, model, lookups, condition);
}

function* breaks(subject: Subject, model: Model, constraint: Constraint): Steps<boolean> {
  if (constraint.kind === "unique") return yield* breaksUnique(subject, model, constraint);
  if (constraint.kind === "exclusion") return yield* breaksExclusion(subject, model, constraint);
  if (subject.needsExcluded(model, constraint.condition)) return false;
  const { connection } = subject;
  const condition = connection.release.checksWithoutCoalesce ? constraint.condition : q([constraint.condition]);
  return !(yield* holds(model, condition, yield* subject.expressions(model), connection, true));
}

/** A constraint's `validate()`. */
export function* violationsOf(subject: Subject, model: Model, constraint: Constraint): Steps<Violation[]> {
  if (!(yield* breaks(subject, model, constraint))) return [];
  const isPlain = constraint.kind === "unique" && constraint.fields.length > 0 && !constraint.condition;
  return [isPlain ? clash(model, constraint.fields) : { message: `It breaks the constraint \`${constraint.name}\`.` }];
}

/** `validate_constraints()`. */
export function* constraintViolations(subject: Subject): Steps<Violation[]> {
  const violations: Violation[] = [];
  for (const model of [subject.row.model, ...subject.row.model.ancestors]) {
    for (const constraint of model.declaration.constraints ?? []) {
      violations.push(...(yield* violationsOf(subject, model, constraint)));
    }
  }
  return violations;
}
