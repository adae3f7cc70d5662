import { Raised } from "../../values/errors";
import type { Temporal } from "../dialects/dialect";
import type { Arithmetic, Expr } from "../expressions/nodes";
import { storageKindOf } from "../expressions/types";
import { type Sql, sql } from "./fragment";
import type { Writer } from "./writer";

const FACTORS = new Set(["DecimalField", "DurationField", "FloatField", "IntegerField"]);

function temporalOf(side: Expr): Temporal {
  const kind = storageKindOf(side);
  return kind === "DateField" ? "date" : kind === "TimeField" ? "time" : "datetime";
}

function refuseOddFactors({ left, right, operator, span }: Arithmetic, { dialect }: Writer): void {
  const kinds = [left, right].map(storageKindOf);
  const odd = kinds.find((kind) => !FACTORS.has(kind ?? ""));
  if ((operator !== "*" && operator !== "/") || odd === undefined || kinds.includes(undefined)) return;
  throw new Raised("DatabaseError", `On ${dialect.title} a duration can't be scaled by a ${odd}.`, span);
}

export function arithmeticSql(node: Arithmetic, writer: Writer): Sql {
  const { dialect } = writer;
  const [left, right] = [writer.write(node.left), writer.write(node.right)];
  if (node.form === "difference") return dialect.subtractTemporals(temporalOf(node.left), left, right);
  const { interval } = dialect;
  if (node.form === "duration" && interval) {
    const side = (part: Expr, written: Sql): Sql =>
      storageKindOf(part) === "DurationField" ? interval(written) : written;
    return sql`(${dialect.arithmetic(side(node.left, left), node.operator, side(node.right, right))})`;
  }
  if (node.form !== "duration" || !dialect.durationArithmetic) {
    return writer.castDecimal(node, sql`(${dialect.arithmetic(left, node.operator, right)})`);
  }
  refuseOddFactors(node, writer);
  return sql`(${dialect.durationArithmetic(left, node.operator, right)})`;
}
