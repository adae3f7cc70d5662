import { assuming } from "../../values/assumptions";
import { type Datum, isList } from "../../values/datum";
import { Raised } from "../../values/errors";
import { dumpJson, parseJson } from "../../values/json";
import type { TextLookup } from "../dialects/dialect";
import type { JsonFunctions } from "../dialects/json";
import { plain } from "../expressions/build";
import { isExpr, type Lookup, type Operand } from "../expressions/nodes";
import { isKey, jsonKey, KEY, KEY_TEXT, keyPath, pathText } from "../functions/json";
import { mapParam, type Param, Placeholder } from "../placeholder";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";
import { joined, parameter, type Sql, sql, withParams } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { GT, GTE, IS_NULL, isNullWanted, LT, LTE } from "./comparisons";
import type { LookupDefinition, LookupTable } from "./definition";
import { asDocument, sampledAs } from "./documents";
import { caselessSql } from "./json-caseless";
import { IN, membershipList, membershipSql } from "./membership";
import {
  HAS_ANY_KEYS,
  HAS_KEY,
  HAS_KEYS,
  type OperatorLookup,
  operatorLookup,
  requirePostgres,
} from "./postgres-operator";
import { FIELD_EXACT } from "./querysets";
import { coerced, leftSide, storedRightSide } from "./sides";
import { TEXT_LOOKUPS } from "./text";

/** `sample` is the type of a value that isn't known, where a whole document is unlikely. */
function jsonValue(sample?: FieldType): NonNullable<LookupDefinition["prepare"]> {
  return (lookup, settings) =>
    (FIELD_EXACT.prepare ?? coerced)({ ...lookup, right: sampledAs(sample, asDocument(lookup.right)) }, settings);
}

function containment(name: string, operator: string): OperatorLookup {
  const definition = operatorLookup(name, operator, {
    prepare: (lookup, settings) => coerced({ ...lookup, right: asDocument(lookup.right) }, settings),
    right: storedRightSide,
  });
  return {
    ...definition,
    write(lookup, writer) {
      const contains = writer.dialect.json?.contains;
      if (contains) {
        const [left, right] = [leftSide(lookup, writer), storedRightSide(lookup, writer)];
        return operator === "@>" ? contains(left, right) : contains(right, left);
      }
      requirePostgres(lookup, writer, "NotSupportedError");
      return definition.write(lookup, writer);
    },
  };
}

const keyOperand = (operand: Operand): readonly string[] | undefined =>
  isExpr(operand) && isKey(operand) ? keyPath(operand).keys : undefined;

/** The paths that a `has_key` asks for, after the path of its left side. The last step is a key even if it is a number. */
function wantedPaths(right: Operand, before: readonly string[], writer: Writer, isMany: boolean): Param[] {
  const pathTo = (key: Datum, between: readonly string[] = []): string =>
    `${pathText([...before, ...between], writer.connection)}.${dumpJson(key)}`;
  const keys = keyOperand(right);
  if (keys) return [pathTo(keys.at(-1) ?? "", keys.slice(0, -1))];
  if (right.kind === "items") return right.items.flatMap((item) => wantedPaths(item, before, writer, false));
  if (right.kind !== "plain") {
    throw new Raised("TypeError", `${writer.dialect.title} takes a key as text, not as an expression.`, right.span);
  }
  const { value } = right;
  if (!(value instanceof Placeholder)) return (isList(value) ? value : [value]).map((key) => pathTo(key));
  if (isMany) writer.connection.assume(assuming("oneKey", value.name));
  return [mapParam(value, (given) => pathTo(isList(given) ? (given[0] ?? "") : given))];
}

function keyTest(definition: OperatorLookup, connector?: "AND" | "OR"): OperatorLookup {
  return {
    ...definition,
    write(lookup, writer) {
      const { json } = writer.dialect;
      if (!json) {
        const keys = keyOperand(lookup.right);
        if (!keys) return definition.write(lookup, writer);
        const left = keys.slice(0, -1).reduce(jsonKey, lookup.left);
        return definition.write({ ...lookup, left, right: plain(keys.at(-1) ?? "") }, writer);
      }
      const { document, keys } = keyPath(lookup.left);
      const tests = wantedPaths(lookup.right, keys, writer, connector !== undefined).map((path) =>
        json.exists(leftSide(lookup, writer, document), path),
      );
      return connector ? sql`(${joined(tests, ` ${connector} `)})` : joined(tests, "");
    },
  };
}

/** `None` stands for JSON's null, even where the left side has been read as text. */
function documentSide(lookup: Lookup, writer: Writer): Sql {
  const side = storedRightSide(lookup, writer);
  return side.text === "%s" && side.params[0] === null ? parameter("null") : side;
}

const decoded = (side: Sql, { connection, dialect }: Writer): Sql => dialect.json?.decoded(side, connection) ?? side;

function keyExists({ left }: Lookup, json: JsonFunctions, writer: Writer): Sql {
  const { document, keys } = keyPath(left);
  return json.exists(writer.write(document), pathText(keys, writer.connection));
}

const DOCUMENT_EXACT: LookupDefinition = {
  ...FIELD_EXACT,
  takesNone: true,
  prepare: jsonValue(),
  write(lookup, writer) {
    const [left, right] = [leftSide(lookup, writer), documentSide(lookup, writer)];
    return writer.dialect.json?.equal?.(left, right) ?? sql`${left} = ${right}`;
  },
};

const KEY_EXACT: LookupDefinition = {
  ...DOCUMENT_EXACT,
  prepare: jsonValue(types.CHAR),
  write(lookup, writer) {
    const [left, right] = [leftSide(lookup, writer), documentSide(lookup, writer)];
    const { json } = writer.dialect;
    if (json?.readsNullAsMissing && right.params.length === 1 && right.params[0] === "null") {
      return sql`${keyExists(lookup, json, writer)} AND ${writer.write(lookup.left)} IS NULL`;
    }
    return sql`${left} = ${keyOperand(lookup.right) ? right : decoded(right, writer)}`;
  },
};

/** Each value of the list is sent as JSON and decoded, whether or not an expression stands beside it. */
function decodedList(lookup: Lookup, writer: Writer): Sql {
  const { right } = lookup;
  const asJson = (item: Operand): Operand =>
    item.kind === "value" && item.value !== null && !writer.dialect.nativeJson
      ? { ...item, output: types.JSON_TYPE }
      : item;
  const typed = right.kind === "items" ? { ...lookup, right: { ...right, items: right.items.map(asJson) } } : lookup;
  return membershipList(typed, writer, (item) => (item.text === "%s" ? decoded(item, writer) : item));
}

const DOCUMENT_IN: LookupDefinition = {
  ...IN,
  write(lookup, writer) {
    const { json } = writer.dialect;
    if (!writer.connection.release.hasJsonNull || !json?.readsListedDocuments) return IN.write(lookup, writer);
    return sql`${json.read(leftSide(lookup, writer), "$", false)} IN ${decodedList(lookup, writer)}`;
  },
};

const KEY_IN: LookupDefinition = {
  ...IN,
  prepare: (lookup, settings) =>
    (IN.prepare ?? coerced)({ ...lookup, right: sampledAs(types.CHAR, lookup.right) }, settings),
  write(lookup, writer) {
    if (writer.connection.release.hasJsonNull)
      return sql`${leftSide(lookup, writer)} IN ${decodedList(lookup, writer)}`;
    // One expression among the items makes expressions of them all, and those are not decoded.
    const hasExpression = lookup.right.kind === "items" && lookup.right.items.some(isExpr);
    return membershipSql(lookup, writer, (item) => {
      const read = hasExpression ? item : decoded(item, writer);
      return writer.dialect.json?.listed?.(read) ?? read;
    });
  },
};

/** Here any text or number passes for True or False. */
function asFlag(right: Operand): Operand {
  return right.kind === "plain" && typeof right.value !== "object" ? plain(Boolean(right.value)) : right;
}

/** A key is missing, as opposed to holding JSON's null. */
const KEY_IS_NULL: LookupDefinition = {
  ...IS_NULL,
  write(lookup, writer) {
    const { json } = writer.dialect;
    const { document, keys } = keyPath(lookup.left);
    if (json?.readsNullAsMissing) {
      const exists = keyExists(lookup, json, writer);
      const isMissing = isNullWanted({ ...lookup, right: asFlag(lookup.right) }, writer);
      return isMissing ? sql`(NOT ${exists} OR ${writer.write(document)} IS NULL)` : exists;
    }
    if (!json?.typeAt) return IS_NULL.write(lookup, writer);
    const test = isNullWanted({ ...lookup, right: asFlag(lookup.right) }, writer) ? "IS NULL" : "IS NOT NULL";
    return sql`${json.typeAt(leftSide(lookup, writer, document), pathText(keys, writer.connection))} ${test}`;
  },
};

function fromJson(encoded: Datum): Datum {
  if (typeof encoded === "string") return parseJson(encoded);
  throw new Raised("TypeError", "Only PostgreSQL can order a JSON key against an expression.");
}

function keyOrder(comparison: LookupDefinition, operator: string): LookupDefinition {
  return {
    ...comparison,
    prepare: (lookup, settings) => coerced({ ...lookup, right: sampledAs(types.INTEGER, lookup.right) }, settings),
    write(lookup, writer) {
      if (writer.dialect.nativeJson) return comparison.write(lookup, writer);
      const [left, right] = [leftSide(lookup, writer), storedRightSide(lookup, writer)];
      const staysEncoded = writer.connection.release.hasJsonNull && isExpr(lookup.right);
      const params = staysEncoded ? right.params : right.params.map((each) => mapParam(each, fromJson));
      return sql`${left} ${operator} ${withParams(right, params)}`;
    },
  };
}

function textOfJson(name: TextLookup): LookupDefinition {
  const definition = TEXT_LOOKUPS[name];
  const write: LookupDefinition["write"] = (lookup, writer) =>
    writer.dialect.json?.comparesBytes ? caselessSql(name, lookup, writer) : definition.write(lookup, writer);
  return name.startsWith("i") ? { ...definition, write } : definition;
}

function keyAsText(definition: LookupDefinition): LookupDefinition {
  return {
    ...definition,
    subject: (left) => (isKey(left) ? { ...left, definition: KEY_TEXT, output: undefined } : left),
  };
}

const KEY_TEXTS = [
  "iexact",
  "icontains",
  "startswith",
  "istartswith",
  "endswith",
  "iendswith",
  "regex",
  "iregex",
] as const;

/** By the names of Django's classes. */
export const JSON_OPERATORS = {
  DataContains: containment("contains", "@>"),
  ContainedBy: containment("contained_by", "<@"),
  HasKey: keyTest(HAS_KEY),
  HasKeys: keyTest(HAS_KEYS, "AND"),
  HasAnyKeys: keyTest(HAS_ANY_KEYS, "OR"),
  JSONExact: DOCUMENT_EXACT,
};

export const JSON_LOOKUPS: LookupTable = {
  JSONField: [
    ...Object.values(JSON_OPERATORS),
    DOCUMENT_IN,
    textOfJson("icontains"),
    (name) => ({ name, apply: (subject) => jsonKey(subject, name) }),
  ],
  [KEY.name]: [
    KEY_EXACT,
    KEY_IN,
    KEY_IS_NULL,
    keyOrder(GT, ">"),
    keyOrder(GTE, ">="),
    keyOrder(LT, "<"),
    keyOrder(LTE, "<="),
    ...KEY_TEXTS.map((name) => keyAsText(textOfJson(name))),
  ],
};
