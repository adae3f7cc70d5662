import { Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import type { Expr } from "../expressions/nodes";
import { inlineParameters } from "../fields/literal";
import { Placeholder } from "../placeholder";
import { bind } from "../query/bind";
import { draftOf, newQuery } from "../query/query";
import type { Model } from "../schema/model";
import { attempt } from "../sql/verdict";
import { writerFor } from "./select-sql";

/** An expression as a table's definition holds it: bare columns, and values in the text. */
export function schemaSql(expression: Expr, model: Model, connection: Connection): string {
  const draft = draftOf({ ...newQuery(model), bareColumns: true });
  const bound = bind(draft, expression, { joins: false });
  const written = attempt(() => writerFor(draft, connection).write(bound));
  if (typeof written === "boolean") return written ? "1 = 1" : "0 = 1";
  const values = written.params.map((param) => {
    if (param instanceof Placeholder) throw new Undecidable(`the value of \`${param.name}\` is not known`);
    return param;
  });
  return inlineParameters(written.text, values, connection.vendor);
}
