import { dumpJson } from "../../values/json";
import { parseInteger } from "../../values/numbers";
import type { Connection } from "../connection";
import { dialectOf } from "../dialects/dialects";
import { call } from "../expressions/build";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import * as types from "../schema/types";
import { joined, parameter, type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { CAST, cast } from "./comparison";
import type { Declaration } from "./declaration";
import { argument, named, withArguments } from "./spelling";

export function isKey(node: Expr): node is Call {
  return node.kind === "call" && [KEY.name, KEY_TEXT.name].includes(node.definition.name);
}

/** The document that a chain of keys starts from, and those keys, outermost first. */
export function keyPath(node: Expr): { readonly document: Expr; readonly keys: readonly string[] } {
  if (!isKey(node)) return { document: node, keys: [] };
  const { document, keys } = keyPath(argument(node));
  return { document, keys: [...keys, node.word ?? ""] };
}

/** The path to a value. A key that is a number is an index into an array. */
export function pathText(keys: readonly string[], connection: Connection): string {
  const fromEnd = dialectOf(connection).json?.fromEnd?.(connection.release) ?? "";
  const steps = keys.map((key) => {
    const index = parseInteger(key);
    if (index === undefined) return `.${dumpJson(key)}`;
    return `[${index < 0n ? fromEnd : ""}${index}]`;
  });
  return `$${steps.join("")}`;
}

function keyReader(asText: boolean): FunctionDefinition["on"] {
  const read: WriteCall = (node, writer) => {
    const { document, keys } = keyPath(node);
    const [subject, { json }] = [writer.write(document), writer.dialect];
    if (json) return json.read(subject, pathText(keys, writer.connection), asText);
    const key = node.word ?? "";
    const [shaft, place] = keys.length > 1 ? ["#", keys] : ["-", parseInteger(key) ?? key];
    return sql`(${subject} ${shaft}${asText ? ">>" : ">"} ${parameter(place)})`;
  };
  return { sqlite: read, postgresql: read, mysql: read, oracle: read };
}

export const KEY: FunctionDefinition = { name: "KeyTransform", on: keyReader(false) };

export const KEY_TEXT: FunctionDefinition = {
  name: "KeyTextTransform",
  bases: [KEY.name],
  type: types.TEXT,
  on: keyReader(true),
};

export const jsonKey = (document: Expr, key: string): Call => call(KEY, [document], { word: key });

/** PostgreSQL has had the standard's constructors since 16. */
const hasStandardJson = ({ version }: Connection): boolean => version === undefined || version >= 16;

/** Not every build of SQLite has JSON, so Django tries it first. */
const afterProbe: WriteCall = (node, writer) => {
  writer.connection.probe?.(`SELECT JSON('{"a": "b"}')`);
  return writer.template(node);
};

function standardArray(node: Call, writer: Writer, result: string): Sql {
  const nulls = node.args.length > 0 ? "NULL ON NULL" : "";
  return writer.template(node, { template: `%(function)s(%(expressions)s ${nulls} RETURNING ${result})` });
}

function standardObject(node: Call, writer: Writer, result: string): Sql {
  const pairs = Array.from({ length: node.args.length / 2 }, (_, index) => {
    const pair = { ...node, args: node.args.slice(2 * index, 2 * index + 2) };
    return writer.template(pair, { template: "(%(expressions)s", joiner: ") VALUE " });
  });
  return sql`JSON_OBJECT(${joined(pairs)} RETURNING ${result})`;
}

const JSON_ARRAY: Declaration = {
  ...named("JSONArray", "JSON_ARRAY", types.JSON_TYPE),
  on: {
    sqlite: afterProbe,
    postgresql(node, writer) {
      const typed = withArguments(node, (each) =>
        each.kind === "call" && each.definition.name === CAST.name ? each : cast(each, requireType(each)),
      );
      if (!hasStandardJson(writer.connection)) return writer.template(typed, { sqlName: "JSONB_BUILD_ARRAY" });
      return standardArray(typed, writer, "JSONB");
    },
    oracle: (node, writer) => standardArray(node, writer, "CLOB"),
  },
};

/** Its arguments are keys and values in turn. */
export const JSON_OBJECT: Declaration = {
  ...named("JSONObject", "JSON_OBJECT", types.JSON_TYPE),
  on: {
    sqlite: afterProbe,
    postgresql(node, writer) {
      const typed = withArguments(node, (each, index) => (index % 2 === 0 ? cast(each, types.TEXT) : each));
      if (!hasStandardJson(writer.connection)) return writer.template(typed, { sqlName: "JSONB_BUILD_OBJECT" });
      return standardObject(typed, writer, "JSONB");
    },
    oracle: (node, writer) => standardObject(node, writer, "CLOB"),
  },
};

export const JSON_FUNCTIONS: readonly Declaration[] = [JSON_ARRAY, JSON_OBJECT];
