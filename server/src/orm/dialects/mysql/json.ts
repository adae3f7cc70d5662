import { mapPlaceholders, parameter, type Sql, sql } from "../../sql/fragment";
import type { JsonFunctions } from "../json";

const decoded = (side: Sql): Sql => mapPlaceholders(side, () => "JSON_EXTRACT(%s, '$')");
const extracted = (document: Sql, path: string): Sql => sql`JSON_EXTRACT(${document}, ${parameter(path)})`;

export const unquoted = (value: Sql): Sql => sql`JSON_UNQUOTE(${value})`;

export const json: JsonFunctions = {
  read: (document, path, asText) => (asText ? sql`(${document} ->> ${parameter(path)})` : extracted(document, path)),
  exists: (document, path) => sql`JSON_CONTAINS_PATH(${document}, 'one', ${parameter(path)})`,
  decoded,
  equal: (left, right) => sql`${left} = ${decoded(right)}`,
  contains: (whole, part) => sql`JSON_CONTAINS(${whole}, ${part})`,
  comparesBytes: true,
};

export const mariadbJson: JsonFunctions = {
  ...json,
  read: (document, path, asText) => (asText ? unquoted(extracted(document, path)) : extracted(document, path)),
  listed: unquoted,
};
