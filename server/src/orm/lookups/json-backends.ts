import { assuming } from "../../values/assumptions";
import { type Datum, isList, isMapping } from "../../values/datum";
import { Undecidable } from "../../values/errors";
import { parseJson } from "../../values/json";
import type { TextLookup } from "../dialects/dialect";
import type { Lookup } from "../expressions/nodes";
import { storageKindOf } from "../expressions/types";
import { keyPath, pathText } from "../functions/json";
import { pathLiteral } from "../functions/oracle";
import { type Param, Placeholder } from "../placeholder";
import { parameter, raw, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { leftSide } from "./sides";
import { textLookupSql } from "./text";

/** Rewrites each placeholder of a side, by the parameter that it stands for. */
export function mapPlaceholders({ text, params }: Sql, change: (param: Param) => string): Sql {
  const pending = [...params];
  return raw(
    text.replace(/%[s%]/g, (mark) => (mark === "%%" ? mark : change(pending.shift() ?? null))),
    params,
  );
}

const isContainer = (value: Datum): boolean => isList(value) || isMapping(value);

/** Makes the database decode a right side that is sent as JSON text. */
export function decodedByServer(side: Sql, { dialect, connection }: Writer): Sql {
  return mapPlaceholders(side, (param) => {
    if (dialect.backend === "mysql") return "JSON_EXTRACT(%s, '$')";
    if (param instanceof Placeholder) connection.assume(assuming("jsonScalar", param.name));
    const reader = typeof param === "string" && isContainer(parseJson(param)) ? "JSON_QUERY" : "JSON_VALUE";
    return `${reader}(JSON_OBJECT('value' VALUE %s FORMAT JSON), '$.value')`;
  });
}

/** Whether a document has something at a path, JSON's null included. */
export function pathExists(document: Sql, path: Param, { dialect }: Writer): Sql {
  if (dialect.backend === "mysql") return sql`JSON_CONTAINS_PATH(${document}, 'one', ${parameter(path)})`;
  if (dialect.backend !== "oracle") return sql`JSON_TYPE(${document}, ${parameter(path)}) IS NOT NULL`;
  if (typeof path !== "string")
    throw new Undecidable("on Oracle a JSON key is part of the SQL, and this one is not known");
  return sql`JSON_EXISTS(${document}, ${pathLiteral(path)})`;
}

export function keyExists({ left }: Lookup, writer: Writer): Sql {
  const { document, keys } = keyPath(left);
  return pathExists(writer.write(document), pathText(keys, writer.connection), writer);
}

/** MySQL compares JSON text by its bytes, so a lookup that ignores case brings both sides to one. */
export function caselessSql(name: TextLookup, lookup: Lookup, writer: Writer): Sql {
  const lowered = (side: Sql): Sql => sql`LOWER(${side})`;
  const { dialect } = writer;
  const folding: Writer = Object.assign(Object.create(writer) as Writer, {
    dialect: {
      ...dialect,
      textSubject: (...given) => lowered(dialect.textSubject(...given)),
      textOperator: (word, operand) => dialect.textOperator(word, lowered(operand)),
      patternOperator: (word, operand) => dialect.patternOperator(word, lowered(operand)),
      regex:
        dialect.regex &&
        ((ignoresCase, subject, pattern) => dialect.regex?.(ignoresCase, subject, lowered(pattern)) ?? subject),
    } satisfies Writer["dialect"],
  });
  return textLookupSql(name, leftSide(lookup, writer), storageKindOf(lookup.left) ?? "Field", lookup, folding);
}
