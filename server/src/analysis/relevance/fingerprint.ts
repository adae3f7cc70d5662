import type { Operation } from "../../orm/operation";
import { type Param, Placeholder } from "../../orm/placeholder";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { valueText } from "../report/cells";
import { dryRun } from "../run/dry-run";
import type { Connect, Trace } from "../run/trace";

/** How far a parameter is followed back through the statements that give its value. */
const MOST_DEPTH = 4;

const literal = (value: Datum): string =>
  `${typeof value} ${valueText(value)} ${value instanceof DateTime ? (value.zone?.name ?? "") : ""}`;

/** `startswith` and `endswith` have one SQL, and differ in what they make of a value. */
function conversionOf({ convert }: Placeholder): string[] {
  return ["a", 1n].map((probe) => {
    try {
      return literal(convert(probe));
    } catch (error) {
      if (error instanceof Raised || error instanceof Undecidable) return error.message;
      throw error;
    }
  });
}

/** Equal for two dry runs that send the same SQL with the same values. Undefined where that can't be told. */
export function fingerprintOf(trace: Trace, connect: Connect, depth = 0): string | undefined {
  if (trace.error || trace.undecided !== undefined || depth > MOST_DEPTH) return undefined;
  const earlier = new Map<Operation, string | undefined>();
  const describe = (param: Param): unknown => {
    if (!(param instanceof Placeholder)) return literal(param);
    const { name, provenance } = param;
    if (
      provenance.kind === "result" &&
      !earlier.has(provenance.operation) &&
      !trace.operations.includes(provenance.operation)
    )
      earlier.set(provenance.operation, fingerprintOf(dryRun([provenance.operation], connect), connect, depth + 1));
    return [name, provenance.kind, conversionOf(param)];
  };
  const statements = trace.sent.map(({ operation, statement: { sql, params, columns } }) => [
    operation.database,
    operation.zone?.name,
    sql,
    params.map(describe),
    columns?.map(({ name, type }) => [name, type?.kind]),
  ]);
  const sources = [...earlier.values()];
  return sources.includes(undefined) ? undefined : JSON.stringify([statements, sources]);
}
