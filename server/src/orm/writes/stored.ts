import { Raised } from "../../values/errors";
import type { Connection } from "../connection";
import type { Expr } from "../expressions/nodes";
import { hasAggregate, hasWindow } from "../expressions/properties";
import { Computed } from "../fetch/row";
import { columnType } from "../fields/column-type";
import { toStoredParameter } from "../fields/parameter";
import { mapParam, type Param, Placeholder } from "../placeholder";
import { bind } from "../query/bind";
import type { Draft } from "../query/query";
import type { Field } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { raw, type Sql, sql } from "../sql/fragment";
import { attempt } from "../sql/verdict";
import type { Writer } from "../sql/writer";

export function storedParameter(field: Field, value: Param, connection: Connection): Param {
  const typed = value instanceof Placeholder ? value.typed(field) : value;
  return mapParam(typed, (each) => toStoredParameter(field, each, connection));
}

/** PostgreSQL is told the type of an array or a range. */
export function withColumnType(field: Field, written: Sql, connection: Connection): Sql {
  return isA(field, "ArrayField", "RangeField") ? sql`${written}::${columnType(field, connection) ?? ""}` : written;
}

/** Binds an expression whose result goes into a column. */
export function bindStored(draft: Draft, field: Field, { expression, isDefault }: Computed): Computed {
  const bound = bind(draft, expression, { joins: false, saving: true });
  const refused = refusal(bound);
  if (refused) throw new Raised("FieldError", `\`${field.name}\` can't be set to ${refused}.`, expression.span);
  return new Computed(bound, isDefault);
}

function refusal(bound: Expr): string | undefined {
  if (hasAggregate(bound)) return "an aggregate. Work it out in a Subquery";
  if (hasWindow(bound)) return "a window function. Work it out in a Subquery";
  return bound.kind === "columns" ? "a composite primary key" : undefined;
}

/** SQLite has no `DEFAULT` keyword, so it is given the default's expression. */
export function computedSql({ expression, isDefault }: Computed, writer: Writer): Sql {
  return isDefault && !writer.dialect.lacksDefaultKeyword ? raw("DEFAULT") : writer.write(expression);
}

/** The ` WHERE …` of an UPDATE or a DELETE; undefined where no row can match. */
export function whereClause(writer: Writer): Sql | undefined {
  const condition = attempt(() => writer.write(writer.query.where));
  if (typeof condition === "boolean") return condition ? raw("") : undefined;
  return sql` WHERE ${condition}`;
}
