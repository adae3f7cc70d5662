import { createHash } from "node:crypto";
import { assuming } from "../../values/assumptions";
import type { Datum } from "../../values/datum";
import { pythonStr } from "../../values/repr";
import { arithmetic, call, value } from "../expressions/build";
import type { WriteCall } from "../expressions/function";
import type { Call, Expr } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import { Placeholder } from "../placeholder";
import { isA } from "../schema/field-kinds";
import * as types from "../schema/types";
import { sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { cast, coalesce } from "./comparison";
import { type Declaration, declare, SUBJECT, transform } from "./declaration";
import { integer, product, repeated, text } from "./operands";
import { argument, unsupported, withArguments } from "./spelling";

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

export const CONCAT_PAIR = declare("ConcatPair", {
  sqlName: "CONCAT",
  on: {
    sqlite: (node, writer) => writer.template(withArguments(node, orBlank), PIPES),
    postgresql: (node, writer) =>
      writer.template(
        withArguments(node, (each) => orBlank(asText(each, writer))),
        PIPES,
      ),
    mysql: { template: "CONCAT_WS('', %(expressions)s)" },
  },
});

/** Its one argument is a chain of pairs. */
export const CONCAT: Declaration = { name: "Concat", template: "%(expressions)s" };

export const SUBSTR = declare("Substr", {
  sqlName: "SUBSTRING",
  type: types.CHAR,
  takes: [SUBJECT, { name: "pos", least: 1 }, { name: "length", none: "omitted" }],
  on: { sqlite: "SUBSTR", oracle: "SUBSTR" },
});

export const REPLACE = declare("Replace", { takes: [SUBJECT, { name: "text" }, { name: "replacement", default: "" }] });

const LENGTH = transform("Length", { type: types.INTEGER, on: { mysql: "CHAR_LENGTH" } });

/** `start` gives the position of the same text for SUBSTR, for a database that has neither LEFT nor RIGHT. */
function endOfText(name: string, start: (length: Expr) => Expr): Declaration {
  const asSubstring: WriteCall = (node, writer) =>
    writer.write(call(SUBSTR, [argument(node), start(argument(node, 1)), argument(node, 1)]));
  return declare(name, {
    type: types.CHAR,
    takes: [SUBJECT, { name: "length", least: 1 }],
    on: { sqlite: asSubstring, oracle: asSubstring },
  });
}

/** Python's strings are sequences of code points. */
const characters = (subject: Datum): string[] => Array.from(text(subject));

function padding(name: string, join: (kept: string, filling: string) => string): Declaration {
  return declare(name, {
    type: types.CHAR,
    takes: [SUBJECT, { name: "length", least: 0, none: "null" }, { name: "fill_text", default: " " }],
    isAddedToSqlite: true,
    compute(subject, width, fill) {
      const kept = characters(subject).slice(0, Number(integer(width)));
      const missing = Math.max(0, Number(width) - kept.length);
      const filling = characters(repeated(text(fill), BigInt(missing))).slice(0, missing);
      return join(kept.join(""), filling.join(""));
    },
  });
}

const RPAD = padding("RPad", (kept, filling) => kept + filling);

function repeatedByPadding(node: Call): Call {
  const subject = argument(node);
  return call(RPAD, [subject, arithmetic(call(LENGTH, [subject]), "*", argument(node, 1)), subject]);
}

/** Oracle's own REVERSE turns bytes around, not characters. */
const reversedByLetters: WriteCall = (node, writer) => {
  const subject = writer.write(argument(node));
  const from = writer.dialect.lacksBooleans ? " FROM DUAL" : "";
  const letters = sql`SELECT LEVEL n, SUBSTR(${subject}, LEVEL, 1) s${from} CONNECT BY LEVEL <= LENGTH(${subject})`;
  return sql`(SELECT LISTAGG(s) WITHIN GROUP (ORDER BY n DESC) FROM (${letters}) GROUP BY ${subject})`;
};

function digest(name: string, on?: Declaration["on"]): Declaration {
  const hash = "STANDARD_HASH(UTL_I18N.STRING_TO_RAW(%(expressions)s, 'AL32UTF8'), '%(function)s')";
  return transform(name, {
    isAddedToSqlite: true,
    compute: (subject) => createHash(name).update(text(subject)).digest("hex"),
    on: { oracle: { template: `LOWER(RAWTOHEX(${hash}))` }, ...on },
  });
}

function sha(bits: number, on?: Declaration["on"]): Declaration {
  return digest(`SHA${bits}`, {
    postgresql: { template: `ENCODE(DIGEST(%(expressions)s, 'sha${bits}'), 'hex')` },
    mysql: bits === 1 ? undefined : { template: `SHA2(%(expressions)s, ${bits})` },
    ...on,
  });
}

export const TEXT_FUNCTIONS: readonly Declaration[] = [
  transform("Chr", {
    type: types.CHAR,
    on: {
      sqlite: "CHAR",
      mysql: { template: "CHAR(%(expressions)s USING utf16)" },
      oracle: { template: "CHR(%(expressions)s USING NCHAR_CS)" },
    },
  }),
  CONCAT,
  CONCAT_PAIR,
  endOfText("Left", () => value(1n)),
  LENGTH,
  transform("Lower", { compute: (subject) => pythonStr(subject).toLowerCase() }),
  padding("LPad", (kept, filling) => filling + kept),
  transform("LTrim"),
  digest("MD5"),
  transform("Ord", { sqlName: "ASCII", type: types.INTEGER, on: { sqlite: "UNICODE", mysql: "ORD" } }),
  declare("Repeat", {
    type: types.CHAR,
    takes: [SUBJECT, { name: "number", least: 0, none: "null" }],
    isAddedToSqlite: true,
    compute: product,
    on: { oracle: (node, writer) => writer.template(repeatedByPadding(node)) },
  }),
  REPLACE,
  transform("Reverse", {
    isAddedToSqlite: true,
    compute: (subject) =>
      subject instanceof Uint8Array ? subject.toReversed() : characters(subject).reverse().join(""),
    on: { oracle: reversedByLetters },
  }),
  endOfText("Right", (length) => arithmetic(length, "*", value(-1n))),
  RPAD,
  transform("RTrim"),
  sha(1),
  sha(224, { oracle: unsupported }),
  sha(256),
  sha(384),
  sha(512),
  declare("StrIndex", { sqlName: "INSTR", type: types.INTEGER, takes: 2, on: { postgresql: "STRPOS" } }),
  SUBSTR,
  transform("Trim", { compute: (subject) => pythonStr(subject).trim() }),
  transform("Upper", { compute: (subject) => pythonStr(subject).toUpperCase() }),
];
