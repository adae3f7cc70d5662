import { Raised } from "../../values/errors";
import { arithmetic, call } from "../expressions/build";
import type { WriteCall } from "../expressions/function";
import { storageKindOf } from "../expressions/types";
import * as types from "../schema/types";
import { raw, type Sql, sql } from "../sql/fragment";
import { castSql } from "./comparison";
import { keyPath, pathText, standardArray, standardObject } from "./json";
import { argument, named, spelled, withArguments } from "./spelling";
import { asSubstring, RPAD } from "./text";

/** Oracle takes a JSON path only as a literal. Its delimiter is a character that no text has. */
export const pathLiteral = (path: string): string => `q'\uffff${path.replaceAll("%", "%%")}\uffff'`;

const readKey: WriteCall = (node, writer) => {
  const { document, keys } = keyPath(node);
  const at = sql`${writer.write(document)}, ${pathLiteral(pathText(keys, writer.connection))}`;
  if (writer.dialect.lacksJsonScalars) return sql`COALESCE(JSON_QUERY(${at}),JSON_VALUE(${at}))`;
  return sql`COALESCE(JSON_VALUE(${at}),JSON_QUERY(${at} DISALLOW SCALARS))`;
};

const coalesce: WriteCall = (node, writer) => {
  const isLarge = storageKindOf(node) === "TextField";
  return writer.template(isLarge ? withArguments(node, (each) => call(named("Func", "TO_NCLOB"), [each])) : node);
};

const nullIf: WriteCall = (node, writer) => {
  const first = argument(node);
  if (first.kind !== "value" || first.value !== null) return writer.template(node);
  throw new Raised("ValueError", "On Oracle the first argument of NullIf can't be None.", first.span);
};

const repeat: WriteCall = (node, writer) => {
  const text = argument(node);
  return writer.template(
    call(RPAD, [text, arithmetic(call(named("Length", "LENGTH"), [text]), "*", argument(node, 1)), text]),
  );
};

/** Oracle's own REVERSE turns bytes around, not characters. */
const reverse: WriteCall = (node, writer): Sql => {
  const text = writer.write(argument(node));
  const letters = sql`SELECT LEVEL n, SUBSTR(${text}, LEVEL, 1) s${writer.dialect.lacksBooleans ? " FROM DUAL" : ""} CONNECT BY LEVEL <= LENGTH(${text})`;
  return sql`(SELECT LISTAGG(s) WITHIN GROUP (ORDER BY n DESC) FROM (${letters}) GROUP BY ${text})`;
};

const SECONDS_IN = { day: " * 86400", hour: " * 3600", minute: " * 60", second: "" };

/** Before 23, intervals can't be summed or averaged, but their seconds can. */
const ofSeconds: WriteCall = (node, writer) => {
  if (storageKindOf(node) !== "DurationField" || !writer.dialect.lacksBooleans) return writer.template(node);
  const parts = Object.entries(SECONDS_IN).map(([unit, factor]) => `EXTRACT(${unit} from %(expressions)s)${factor}`);
  const seconds = { name: "IntervalToSeconds", template: ` ${parts.join(" + ")} `, type: types.DECIMAL };
  return sql`NUMTODSINTERVAL(${writer.template(withArguments(node, (each) => call(seconds, [each])))}, 'SECOND')`;
};

const digest = spelled({
  template: "LOWER(RAWTOHEX(STANDARD_HASH(UTL_I18N.STRING_TO_RAW(%(expressions)s, 'AL32UTF8'), '%(function)s')))",
});

/** The functions that Oracle spells its own way, by Django's class name. */
export const ORACLE_FUNCTIONS: ReadonlyMap<string, WriteCall> = new Map<string, WriteCall>([
  [
    "Cast",
    (node, writer) =>
      castSql(node, writer, storageKindOf(node) === "JSONField" ? "JSON_QUERY(%(expressions)s, '$')" : undefined),
  ],
  ["Avg", ofSeconds],
  ["Sum", ofSeconds],
  ["Ceil", spelled({ sqlName: "CEIL" })],
  ["Chr", spelled({ template: "CHR(%(expressions)s USING NCHAR_CS)" })],
  ["Coalesce", coalesce],
  ["Cot", spelled({ template: "(1 / TAN(%(expressions)s))" })],
  ["Degrees", spelled({ template: `((%(expressions)s) * 180 / ${Math.PI})` })],
  ["JSONArray", (node, writer) => standardArray(node, writer, "CLOB")],
  ["JSONObject", (node, writer) => standardObject(node, writer, "CLOB")],
  ["KeyTransform", readKey],
  ["KeyTextTransform", readKey],
  ["Left", (node, writer) => writer.write(asSubstring(node))],
  ["Right", (node, writer) => writer.write(asSubstring(node))],
  ["Now", spelled({ template: "LOCALTIMESTAMP" })],
  ["NullIf", nullIf],
  ["Pi", () => raw(String(Math.PI))],
  ["Radians", spelled({ template: `((%(expressions)s) * ${Math.PI} / 180)` })],
  ["Random", spelled({ sqlName: "DBMS_RANDOM.VALUE" })],
  ["Repeat", repeat],
  ["Reverse", reverse],
  ["Substr", spelled({ sqlName: "SUBSTR" })],
  ...["MD5", "SHA1", "SHA256", "SHA384", "SHA512"].map((name) => [name, digest] as const),
  [
    "SHA224",
    ({ span }) => {
      throw new Raised("NotSupportedError", "Oracle has no SHA224.", span);
    },
  ],
]);
