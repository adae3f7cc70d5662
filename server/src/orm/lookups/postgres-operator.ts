import { type Datum, isList, isMapping } from "../../values/datum";
import { Raised, Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { plain } from "../expressions/build";
import type { Lookup, Operand } from "../expressions/nodes";
import { arrayOf } from "../functions/spelling";
import { mapParam, type Param, Placeholder } from "../placeholder";
import * as types from "../schema/types";
import { type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { LookupDefinition } from "./definition";
import { leftSide, rightSide } from "./sides";

export type Side = (lookup: Lookup, writer: Writer) => Sql;

/** A lookup that is one of PostgreSQL's operators between two sides. */
export interface OperatorLookup extends LookupDefinition {
  readonly operator: string;
  readonly left: Side;
  readonly right: Side;
}

export function requirePostgres(
  lookup: Lookup,
  { connection, dialect }: Writer,
  exception = "NotImplementedError",
): void {
  if (connection.vendor === "postgresql") return;
  const message = `\`${lookup.definition.name}\` needs PostgreSQL here. ${dialect.title} has no such operator.`;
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

function prepareKeys({ right }: Lookup): Operand {
  if (right.kind === "items") {
    const keys = right.items.map((item): Param => {
      if (item.kind !== "plain") throw new Undecidable("a list of keys holds something that isn't text");
      return mapParam(typedKey(item.value), pythonStr);
    });
    return { ...right, items: keys.map(plain) };
  }
  if (right.kind !== "plain") throw new Raised("TypeError", "This lookup takes a list of keys.", right.span);
  const { value } = right;
  return {
    ...right,
    value: mapParam(value instanceof Placeholder ? value.typed(arrayOf(types.CHAR)) : value, keyNames),
  };
}

const typedKey = (key: Param): Param => (key instanceof Placeholder ? key.typed(types.CHAR) : key);

/** The keys are one array parameter, which can't be made of parts that are known only at run time. */
const keyArray: Side = (lookup, writer) => {
  if (lookup.right.kind !== "items") return rightSide(lookup, writer);
  const names = lookup.right.items.map((item) => (item.kind === "plain" ? item.value : null));
  const text = names.map((each) => (each instanceof Placeholder ? each.name : JSON.stringify(each))).join(", ");
  return rightSide({ ...lookup, right: plain(new Placeholder(`[${text}]`).typed(arrayOf(types.CHAR))) }, writer);
};

/** JSON documents and hstores share these. */
export const HAS_KEY = operatorLookup("has_key", "?", {
  prepare: ({ right }) => (right.kind === "plain" ? { ...right, value: typedKey(right.value) } : right),
});
export const HAS_KEYS = operatorLookup("has_keys", "?&", { prepare: prepareKeys, right: keyArray });
export const HAS_ANY_KEYS = operatorLookup("has_any_keys", "?|", { prepare: prepareKeys, right: keyArray });
