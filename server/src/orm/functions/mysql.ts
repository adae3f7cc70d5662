import type { WriteCall } from "../expressions/function";
import { storageKindOf } from "../expressions/types";
import { parameter, sql } from "../sql/fragment";
import { castSql } from "./comparison";
import { keyPath, pathText } from "./json";
import { spelled } from "./spelling";

const castTo: WriteCall = (node, writer) => {
  const kind = storageKindOf(node);
  if (kind === "FloatField") return castSql(node, writer, "(%(expressions)s + 0.0)");
  const isParsed = kind === "JSONField" && writer.connection.vendor === "mariadb";
  return castSql(node, writer, isParsed ? "JSON_EXTRACT(%(expressions)s, '$')" : undefined);
};

/** A duration is a whole number of microseconds. */
const wholeIfDuration: WriteCall = (node, writer) =>
  storageKindOf(node) === "DurationField" ? sql`CAST(${writer.template(node)} AS SIGNED)` : writer.template(node);

function keyReader(asText: boolean): WriteCall {
  return (node, writer) => {
    const { document, keys } = keyPath(node);
    const [subject, path] = [writer.write(document), parameter(pathText(keys, writer.connection))];
    if (asText && writer.connection.vendor === "mysql") return sql`(${subject} ->> ${path})`;
    const extracted = sql`JSON_EXTRACT(${subject}, ${path})`;
    return asText ? sql`JSON_UNQUOTE(${extracted})` : extracted;
  };
}

/** The functions that MySQL and MariaDB spell their own way, by Django's class name. */
export const MYSQL_FUNCTIONS: ReadonlyMap<string, WriteCall> = new Map([
  ["Avg", wholeIfDuration],
  ["Sum", wholeIfDuration],
  ["Cast", castTo],
  ["Chr", spelled({ template: "CHAR(%(expressions)s USING utf16)" })],
  ["ConcatPair", spelled({ template: "CONCAT_WS('', %(expressions)s)" })],
  ["KeyTransform", keyReader(false)],
  ["KeyTextTransform", keyReader(true)],
  ["Length", spelled({ sqlName: "CHAR_LENGTH" })],
  ["Now", spelled({ template: "CURRENT_TIMESTAMP(6)" })],
  ["Ord", spelled({ sqlName: "ORD" })],
  ["Random", spelled({ sqlName: "RAND" })],
  ...[224, 256, 384, 512].map(
    (bits) => [`SHA${bits}`, spelled({ template: `SHA2(%(expressions)s, ${bits})` })] as const,
  ),
]);
