import { assuming } from "../../../values/assumptions";
import { Placeholder } from "../../placeholder";
import { joined, mapPlaceholders, parameter, sql } from "../../sql/fragment";
import type { JsonFunctions } from "../json";

/** The JSON values that JSON_EXTRACT would turn into NULL, 0 and 1. They stay text on both sides of a comparison. */
const WORDS: readonly string[] = ["null", "false", "true"];

export const json: JsonFunctions = {
  read(document, path) {
    const at = joined([document, parameter(path)]);
    const words = WORDS.map((word) => `'${word}'`).join(",");
    return sql`(CASE WHEN JSON_TYPE(${at}) IN (${words}) THEN JSON_TYPE(${at}) ELSE JSON_EXTRACT(${at}) END)`;
  },
  exists: (document, path) => sql`JSON_TYPE(${document}, ${parameter(path)}) IS NOT NULL`,
  decoded: (side, connection) =>
    mapPlaceholders(side, (value) => {
      if (value instanceof Placeholder) connection.assume(assuming("notJsonLiteral", value.name));
      return typeof value === "string" && WORDS.includes(value) ? "%s" : "JSON_EXTRACT(%s, '$')";
    }),
  typeAt: (document, path) => sql`JSON_TYPE(${document}, ${parameter(path)})`,
  fromEnd: (release) => (release.indexesJsonFromEnd ? "#" : ""),
  readsListedDocuments: true,
};
