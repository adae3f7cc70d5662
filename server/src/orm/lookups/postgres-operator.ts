import { type Datum, isList, isMapping } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { plain } from "../expressions/build";
import type { Lookup, Operand } from "../expressions/nodes";
import { arrayOf } from "../functions/spelling";
import { mapParam } from "../placeholder";
import * as types from "../schema/types";
import { type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { LookupDefinition } from "./definition";
import { asDocument, sampledAs } from "./documents";
import { leftSide, rightSide } from "./sides";

export type Side = (lookup: Lookup, writer: Writer) => Sql;

/** A lookup that is one of PostgreSQL's operators between two sides. */
export interface OperatorLookup extends LookupDefinition {
  readonly operator: string;
  readonly left: Side;
  readonly right: Side;
}

export function requirePostgres(lookup: Lookup, { dialect }: Writer, exception = "NotImplementedError"): void {
  if (dialect.hasCollectionOperators) return;
  const message = `\`${lookup.definition.name}\` is not available here on ${dialect.title}. PostgreSQL has it.`;
  throw new Raised(exception, message, lookup.span);
}

export function operatorLookup(
  name: string,
  operator: string,
  { prepare, left = leftSide, right = rightSide }: Partial<OperatorLookup> = {},
): OperatorLookup {
  const write: Side = (lookup, writer) => {
    requirePostgres(lookup, writer);
    return sql`${left(lookup, writer)} ${operator} ${right(lookup, writer)}`;
  };
  return { name, operator, prepare, left, right, write };
}

function keyNames(given: Datum): string[] {
  if (isList(given)) return given.map(pythonStr);
  if (isMapping(given)) return [...given.keys()];
  if (typeof given === "string") return Array.from(given);
  throw new Raised("TypeError", "This lookup takes a list of keys.");
}

const KEYS = arrayOf(types.CHAR);

function keyName(item: Operand): Operand {
  const key = sampledAs(types.CHAR, item);
  if (key.kind !== "plain") throw new Undecidable("a list of keys holds something that isn't text");
  return plain(mapParam(key.value, pythonStr));
}

function prepareKeys({ right }: Lookup): Operand {
  if (right.kind === "items") return { ...right, items: right.items.map(keyName) };
  const keys = sampledAs(KEYS, right);
  if (keys.kind !== "plain") throw new Raised("TypeError", "This lookup takes a list of keys.", right.span);
  return { ...keys, value: mapParam(keys.value, keyNames) };
}

const keyArray: Side = (lookup, writer) =>
  rightSide({ ...lookup, right: sampledAs(KEYS, asDocument(lookup.right)) }, writer);

/** JSON documents and hstores share these. */
export const HAS_KEY = operatorLookup("has_key", "?", {
  prepare: ({ right }) => sampledAs(types.CHAR, right),
});
export const HAS_KEYS = operatorLookup("has_keys", "?&", { prepare: prepareKeys, right: keyArray });
export const HAS_ANY_KEYS = operatorLookup("has_any_keys", "?|", { prepare: prepareKeys, right: keyArray });
