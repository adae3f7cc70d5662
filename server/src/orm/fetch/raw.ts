import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import { CivilTime } from "../../values/time";
import type { Connection } from "../connection";
import { cellReader } from "../fields/cell";
import { toParameter } from "../fields/parameter";
import type { Statement, Steps } from "../operation";
import { mapParam, type Param } from "../placeholder";
import type { Model } from "../schema/model";
import { DATE, DATETIME, TIME } from "../schema/types";
import { newRow, type Row } from "./row";

/** What `raw()` was given. */
export interface RawQuery {
  readonly model: Model;
  readonly sql: string;
  /** Absent for `None`, with which a percent sign is just that. */
  readonly params: readonly Param[] | Map<string, Param> | undefined;
  /** The field that each column stands for, where its name differs. */
  readonly translations: ReadonlyMap<string, string>;
}

/** With no field to go by, Django converts dates and times by their own type. */
function adapted(value: Datum, connection: Connection): Datum {
  if (value instanceof DateTime) return toParameter(DATETIME, value, connection);
  if (value instanceof CivilDate) return toParameter(DATE, value, connection);
  return value instanceof CivilTime ? toParameter(TIME, value, connection) : value;
}

/** `adapt` gives what is sent for a value. */
export function rawStatement(
  { sql, params }: Pick<RawQuery, "sql" | "params">,
  adapt: (value: Datum) => Datum,
): Statement {
  const sent = (param: Param): Param => mapParam(param, adapt);
  if (!params) return { kind: "raw", sql: sql.replaceAll("%", "%%"), params: [], named: { sql, names: [] } };
  if (!(params instanceof Map)) return { kind: "raw", sql, params: params.map(sent) };
  const names: string[] = [];
  const positional = sql.replace(/%%|%\((\w+)\)s/g, (text, name: string | undefined) => {
    if (name === undefined) return text;
    if (!params.has(name)) throw new Raised("ProgrammingError", `The SQL needs a parameter \`${name}\`.`);
    names.push(name);
    return "%s";
  });
  return {
    kind: "raw",
    sql: positional,
    params: names.map((name) => sent(params.get(name) ?? null)),
    named: { sql, names },
  };
}

export function* fetchRaw(raw: RawQuery, connection: Connection): Steps<Row[]> {
  const { model, translations } = raw;
  const outcome = yield rawStatement(raw, (value) => adapted(value, connection));
  if (!outcome.columns) return [];
  const names = outcome.columns.map((name) => translations.get(name) ?? name);
  const fields = names.map((name) => model.columns.find(({ column }) => column === name));
  const isKeyReadable = !model.pk.keyParts || connection.release.readsRawCompositeKeys;
  if (!isKeyReadable || !model.keyFields.every((field) => fields.some((each) => each === field))) {
    throw new Raised("FieldDoesNotExist", `A raw query has to select the primary key of ${model.name}.`);
  }
  const readers = fields.map((field) => field && cellReader(field, connection, true));
  return outcome.rows.map((cells) =>
    newRow(
      model,
      cells.map((cell, index) => {
        const read = readers[index];
        return [fields[index]?.attname ?? names[index] ?? "", read ? mapParam(cell, read) : cell];
      }),
    ),
  );
}
