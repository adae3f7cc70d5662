import { assuming } from "../../../values/assumptions";
import { type Datum, isList, isMapping } from "../../../values/datum";
import { Undecidable } from "../../../values/errors";
import { parseJson } from "../../../values/json";
import { Placeholder } from "../../placeholder";
import { mapPlaceholders, type Sql, sql } from "../../sql/fragment";
import type { JsonFunctions } from "../json";

/** Oracle takes a path only as a literal. Its delimiter is a character that no text has. */
const at = (document: Sql, path: string): Sql => sql`${document}, q'\uffff${path.replaceAll("%", "%%")}\uffff'`;

const isContainer = (value: Datum): boolean => isList(value) || isMapping(value);

export const json: JsonFunctions = {
  read: (document, path) =>
    sql`COALESCE(JSON_VALUE(${at(document, path)}),JSON_QUERY(${at(document, path)} DISALLOW SCALARS))`,
  exists(document, path) {
    if (typeof path === "string") return sql`JSON_EXISTS(${at(document, path)})`;
    throw new Undecidable("on Oracle a JSON key is part of the SQL, and this one is not known");
  },
  decoded: (side, connection) =>
    mapPlaceholders(side, (param) => {
      if (param instanceof Placeholder) connection.assume(assuming("jsonScalar", param.name));
      const reader = typeof param === "string" && isContainer(parseJson(param)) ? "JSON_QUERY" : "JSON_VALUE";
      return `${reader}(JSON_OBJECT('value' VALUE %s FORMAT JSON), '$.value')`;
    }),
  equal: (left, right) => sql`JSON_EQUAL(JSON(${left}), JSON(${right}) ERROR ON ERROR)`,
  readsNullAsMissing: true,
};

/** Before 21, a document can't be a bare number or string. */
export const jsonBefore21: JsonFunctions = {
  ...json,
  read: (document, path) => sql`COALESCE(JSON_QUERY(${at(document, path)}),JSON_VALUE(${at(document, path)}))`,
  equal: (left, right) => sql`JSON_EQUAL(${left}, ${right} ERROR ON ERROR)`,
};
