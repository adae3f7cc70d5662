import { value as valueNode } from "../../orm/expressions/build";
import { mapParam, type Param, Placeholder } from "../../orm/placeholder";
import { CHAR } from "../../orm/schema/types";
import { asString, type Call, type Class, Instance, plain, Unknown, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { type Django, perProject } from "../context";
import { valueClass } from "../expressions/constants";
import { assign, copyOf, expressionType, make, ownMethod, read } from "../expressions/objects";
import { paramOf } from "../expressions/parameters";

/** The characters that mean something in a tsquery count as spaces. */
function quoted(word: string): string {
  const bare = word.replace(/['\0[\]()|&:*!@<>\\]/g, " ").trim();
  if (bare === "") throw new Raised("TypeError", "This Lexeme is empty once the operators of a search are taken out.");
  return `'${bare.replace(/\s{2,}/g, " ")}'`;
}

function joinedText(left: Param, operator: string, right: Param): Param {
  if (left instanceof Placeholder && right instanceof Placeholder) {
    throw new Undecidable("two lexemes whose words are not known become one parameter");
  }
  if (right instanceof Placeholder) return mapParam(right, (text) => joinedText(left, operator, text) as string);
  return mapParam(left, (text) => `(${pythonStr(text)} ${operator} ${pythonStr(right)})`);
}

/** The text that `to_tsquery` is sent. */
function queryText(dj: Django, self: Instance): Param {
  const [left, right] = [self.attributes.get("lhs"), self.attributes.get("rhs")];
  if (left instanceof Instance && right instanceof Instance) {
    return joinedText(queryText(dj, left), asString(read(dj, self, "connector")), queryText(dj, right));
  }
  const isSet = (name: string): boolean => dj.py.isTrue(read(dj, self, name));
  const label = (isSet("prefix") ? "*" : "") + (isSet("weight") ? asString(read(dj, self, "weight")) : "");
  const sign = isSet("invert") ? "!" : "";
  const word = paramOf(dj, read(dj, self, "value"));
  const typed = word instanceof Placeholder ? word.typed(CHAR) : word;
  return mapParam(typed, (text) => sign + quoted(pythonStr(text)) + (label && `:${label}`));
}

function construct(self: Instance, call: Call): undefined {
  const [value, , , invert = false, prefix = false, weight = null] = call.bind(
    "value",
    "output_field?",
    "*",
    "invert?",
    "prefix?",
    "weight?",
  );
  if (plain(value) === "") throw new Raised("ValueError", "A Lexeme needs a word.", call.spanOf(0, "value"));
  if (typeof plain(value) !== "string" && !(value instanceof Unknown)) throw call.mistake("takes its word as text", 0);
  if (weight !== null && !(weight instanceof Unknown) && !(typeof weight === "string" && /^[a-d]$/i.test(weight))) {
    throw new Raised("ValueError", "The weight of a Lexeme is A, B, C or D.", call.spanOf("weight"));
  }
  assign(self, { value, invert, prefix, weight });
}

function negated(dj: Django, self: Instance): Instance {
  const [lhs, rhs] = [self.attributes.get("lhs"), self.attributes.get("rhs")];
  if (!(lhs instanceof Instance && rhs instanceof Instance)) {
    return assign(copyOf(self), { invert: !dj.py.isTrue(read(dj, self, "invert")) });
  }
  const connector = read(dj, self, "connector") === "&" ? "|" : "&";
  return assign(copyOf(self), { lhs: negated(dj, lhs), connector, rhs: negated(dj, rhs) });
}

export const isLexeme = (dj: Django, value: Value): boolean =>
  value instanceof Instance && value.cls.extends(lexemeClass(dj));

/** A word of a search, or two such joined by an operator. */
export const lexemeClass = perProject((dj): Class => {
  const joining = (connector: string): Value =>
    ownMethod((lhs, { args: [rhs = null], span }) => {
      if (rhs instanceof Unknown) throw new Undecidable(rhs.reason);
      if (!isLexeme(dj, rhs)) throw new Raised("TypeError", "A Lexeme can be joined only with another.", span);
      return make(lexemeClass(dj), { lhs, connector, rhs }, span);
    });
  const members = {
    __init__: ownMethod(construct),
    __and__: joining("&"),
    __or__: joining("|"),
    __invert__: ownMethod((self) => negated(dj, self)),
  };
  return expressionType("django.contrib.postgres.search.Lexeme", [valueClass(dj)], members, (self) =>
    valueNode(queryText(dj, self)),
  );
});
