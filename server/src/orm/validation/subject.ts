import { assuming } from "../../values/assumptions";
import type { Connection } from "../connection";
import { q, value } from "../expressions/build";
import type { Expr } from "../expressions/nodes";
import { descendants, rewrite } from "../expressions/traverse";
import { hasKeyOf } from "../fetch/conditions";
import { type Assigned, assignedTo, Computed, hasKey, type Row } from "../fetch/row";
import { loaded } from "../fetch/rows";
import type { Steps } from "../operation";
import { Placeholder } from "../placeholder";
import type { Query } from "../query/query";
import { exclude } from "../query/steps";
import type { Field } from "../schema/field";
import type { Model } from "../schema/model";

/** One reason for a ValidationError. */
export interface Violation {
  readonly message: string;
  /** The field that it is reported under, which later checks then leave out. */
  readonly field?: string;
  /** The value alone shows it, whatever rows there are. */
  readonly isInValue?: boolean;
}

/** An instance that is being validated. */
export class Subject {
  constructor(
    readonly row: Row,
    /** The names of the fields that are left out. */
    readonly excluded: ReadonlySet<string>,
    readonly connection: Connection,
  ) {}

  *valueOf(field: Field): Steps<Assigned> {
    const held = assignedTo(this.row, field);
    const found = held instanceof Computed ? held : yield* loaded(this.row, field, this.connection);
    if (found instanceof Placeholder && field.null) this.connection.assume(assuming("notNone", found.name));
    return found;
  }

  /** What stands for each of the model's own fields in a constraint. */
  *expressions(model: Model): Steps<Map<string, Expr>> {
    const fields = model.ownColumns.filter(({ name }) => !this.excluded.has(name));
    const found = new Map<string, Expr>();
    for (const field of fields.filter(({ generated }) => !generated)) {
      const held = yield* this.valueOf(field);
      const node = held instanceof Computed ? held.expression : value(held, field);
      found.set(field.name, node).set(field.attname, node);
      if (field.primaryKey) found.set("pk", node);
    }
    for (const { name, generated, inner } of fields) {
      if (generated && !this.needsExcluded(model, generated.expression)) {
        found.set(name, { kind: "wrapper", inner: substituted(generated.expression, found), output: inner });
      }
    }
    return found;
  }

  /** Whether an expression reads a field that is left out. */
  needsExcluded(model: Model, expression: Expr): boolean {
    return descendants(expression).some((node) => {
      const [name = ""] = (node.kind === "name" ? node.name : node.kind === "keyword" ? node.path : "").split("__");
      const generated = model.field(name)?.generated;
      return this.excluded.has(name) || (generated !== undefined && this.needsExcluded(model, generated.expression));
    });
  }

  /** A row that is stored doesn't clash with itself. */
  apartFromItself(query: Query, model: Model): Query {
    return !this.row.adding && hasKey(this.row, model) ? exclude(query, q([hasKeyOf(this.row, model)])) : query;
  }
}

/** The expression with values in place of the names of fields. */
export function substituted(expression: Expr, values: ReadonlyMap<string, Expr>): Expr {
  return rewrite(expression, (node) => (node.kind === "name" ? values.get(node.name) : undefined));
}
