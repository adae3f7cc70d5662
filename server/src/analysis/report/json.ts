import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { type Datum, Interval, isList, isMapping, JsonText } from "../../values/datum";
import { Duration } from "../../values/duration";
import { CivilTime } from "../../values/time";
import type { ExplainedStatement, Explanation } from "../answers";

const LARGEST_EXACT = 2n ** 53n;

export function spelled(value: Datum): unknown {
  if (value === null || typeof value === "boolean") return value;
  if (typeof value === "number" && Number.isFinite(value)) return value;
  if (typeof value === "bigint" && -LARGEST_EXACT <= value && value <= LARGEST_EXACT) return Number(value);
  if (isList(value)) return value.map(spelled);
  if (isMapping(value)) return Object.fromEntries(Array.from(value, ([key, item]) => [key, spelled(item)]));
  if (value instanceof Uint8Array) return Buffer.from(value).toString("hex");
  if (value instanceof JsonText) return value.text;
  if (value instanceof Interval) {
    const ends = [value.lower, value.upper].map((end) => (end === null ? "" : String(spelled(end))));
    return value.bounds === "empty" ? value.bounds : `${value.bounds[0]}${ends.join()}${value.bounds[1]}`;
  }
  const isTemporal =
    value instanceof CivilDate || value instanceof CivilTime || value instanceof DateTime || value instanceof Duration;
  return isTemporal ? value.isoformat() : value.toString();
}

function statementJson({
  sql,
  parameters,
  named,
  columns,
  rows,
  rowCount,
  changed,
  inserted,
  marks,
}: ExplainedStatement): object {
  const values = parameters.map(({ value }) => spelled(value ?? null));
  return {
    sql: named?.sql ?? sql,
    params: named?.names.length ? Object.fromEntries(named.names.map((name, index) => [name, values[index]])) : values,
    names: parameters.some(({ name }) => name !== undefined) ? parameters.map(({ name }) => name ?? null) : undefined,
    columns,
    rows: rows?.map(spelled),
    rowCount,
    changed,
    inserted,
    marks: marks?.length ? marks : undefined,
  };
}

/** One line. Answers that share `probed` share their connections, on each of which a probe is sent once. */
export function explanationJson(explanation: Explanation, probed = new Set<string>()): string {
  if (explanation.status === "unknown") return JSON.stringify(explanation);
  const inputs = explanation.inputs.map((input) => ({ ...input, value: spelled(input.value ?? null) }));
  const statements = explanation.statements.map(statementJson);
  const earlier = probed.size;
  for (const { sql, database, position } of explanation.probes) {
    const key = `${database} ${sql}`;
    if (probed.has(key)) continue;
    statements.splice(position + probed.size - earlier, 0, { sql, params: [], oncePerConnection: true });
    probed.add(key);
  }
  return JSON.stringify({
    ...explanation,
    statements,
    probes: undefined,
    inputs,
    findings: undefined,
    isBroken: undefined,
  });
}
