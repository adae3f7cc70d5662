import { assuming } from "../../values/assumptions";
import { arithmetic, call, value } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { Placeholder } from "../placeholder";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import type { Writer } from "../sql/writer";
import { cast, coalesce } from "./comparison";
import { argument, named, spelled, withArguments } from "./spelling";

/** Casts what isn't text already. */
export function asText(subject: Expr, writer: Writer): Expr {
  const type = requireType(subject);
  if (type === types.UNTYPED && subject.kind === "value" && subject.value instanceof Placeholder) {
    writer.connection.assume(assuming("isString", subject.value.name));
    return { ...subject, value: subject.value.typed(types.CHAR) };
  }
  return isA(type, "CharField", "TextField") ? subject : cast(subject, types.TEXT);
}

export const orBlank = (subject: Expr): Expr => coalesce([subject, value("")]);

const PIPES = { template: "(%(expressions)s)", joiner: " || " };

export const CONCAT_PAIR: FunctionDefinition = {
  ...named("ConcatPair", "CONCAT"),
  on: {
    sqlite: (node, writer) => writer.template(withArguments(node, orBlank), PIPES),
    postgresql: (node, writer) =>
      writer.template(
        withArguments(node, (each) => orBlank(asText(each, writer))),
        PIPES,
      ),
  },
};

/** Its one argument is a chain of pairs. */
export const CONCAT: FunctionDefinition = { name: "Concat", template: "%(expressions)s" };

export const SUBSTR: FunctionDefinition = {
  ...named("Substr", "SUBSTRING", types.CHAR),
  on: { sqlite: spelled({ sqlName: "SUBSTR" }) },
};

/** `Left` or `Right`, for a database that has neither. */
export function asSubstring(node: Call): Call {
  const length = argument(node, 1);
  const start = node.definition.name === "Left" ? value(1n) : arithmetic(length, "*", value(-1n));
  return call(SUBSTR, [argument(node), start, length]);
}

function endOfText(name: string): FunctionDefinition {
  return {
    ...named(name, name.toUpperCase(), types.CHAR),
    on: { sqlite: (node, writer) => writer.write(asSubstring(node)) },
  };
}

export const LEFT = endOfText("Left");
export const RIGHT = endOfText("Right");
export const LPAD = named("LPad", "LPAD", types.CHAR);
export const RPAD = named("RPad", "RPAD", types.CHAR);
export const REPEAT = named("Repeat", "REPEAT", types.CHAR);
export const REPLACE = named("Replace", "REPLACE");

export const STR_INDEX: FunctionDefinition = {
  ...named("StrIndex", "INSTR", types.INTEGER),
  on: { postgresql: spelled({ sqlName: "STRPOS" }) },
};

function digest(name: string): FunctionDefinition {
  const postgresql = spelled({ template: `ENCODE(DIGEST(%(expressions)s, '${name.toLowerCase()}'), 'hex')` });
  return { ...named(name, name), on: { postgresql } };
}

export const TEXT_TRANSFORMS: readonly FunctionDefinition[] = [
  { ...named("Chr", "CHR", types.CHAR), on: { sqlite: spelled({ sqlName: "CHAR" }) } },
  { ...named("Ord", "ASCII", types.INTEGER), on: { sqlite: spelled({ sqlName: "UNICODE" }) } },
  named("Length", "LENGTH", types.INTEGER),
  ...["Lower", "Upper", "Trim", "LTrim", "RTrim", "Reverse", "MD5"].map((name) => named(name, name.toUpperCase())),
  ...["SHA1", "SHA224", "SHA256", "SHA384", "SHA512"].map(digest),
];
