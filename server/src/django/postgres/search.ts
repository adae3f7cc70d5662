import type { FunctionDefinition } from "../../orm/expressions/function";
import * as search from "../../orm/functions/search";
import {
  asString,
  type Call,
  type Class,
  Dict,
  Instance,
  List,
  type Members,
  nativeClass,
  plain,
  Unknown,
  type Value,
} from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { type Django, djangoOf, perProject } from "../context";
import { toDatum } from "../convert";
import { isExpression } from "../expressions/convert";
import { type Arguments, type Place, SUBJECT } from "../expressions/functions/arguments";
import { classOfFunction, type FunctionEntry, functionEntry } from "../expressions/functions/classes";
import { FUNC } from "../expressions/functions/func";
import { assign, make, ownMethod, read } from "../expressions/objects";
import { isLexeme } from "./lexemes";

export const SEARCH = "django.contrib.postgres.search";

const isOneOf = (value: Value, ...definitions: FunctionDefinition[]): boolean =>
  value instanceof Instance && definitions.some((each) => functionEntry(value.cls)?.definition === each);

function classOf(dj: Django, definition: FunctionDefinition): Class {
  const cls = classOfFunction(dj, definition);
  if (!cls) throw new Error(`${definition.name} has no class`);
  return cls;
}

/** An optional argument, wrapped in the function that marks it. */
function marked(given: Arguments, definition: FunctionDefinition, value: Value | undefined, name: string): Value[] {
  if (value === undefined || value === null) return [];
  if (isOneOf(value, definition)) return [value];
  return [given.make(classOf(given.dj, definition), [given.constant(value, [Infinity, name])])];
}

const configured = (given: Arguments, config: Value | undefined): Value[] =>
  marked(given, search.SEARCH_CONFIG, config, "config");

/** An operator that joins two vectors, or two queries. */
function joining(method: string, joined: FunctionDefinition, single: FunctionDefinition, operator: string): Members {
  return {
    [method]: ownMethod((self, { py, args: [other = null], span }) => {
      if (other instanceof Unknown) throw new Undecidable(other.reason);
      if (!isOneOf(other, joined, single))
        throw new Raised("TypeError", `A ${single.name} can be joined only with another.`, span);
      const extra = new Dict([["arg_joiner", ` ${operator} `]]);
      return make(classOf(djangoOf(py), joined), { source_expressions: new List([self, other]), extra }, span);
    }),
  };
}

export const vectorMixin = perProject((): Class =>
  nativeClass(
    `${SEARCH}.SearchVectorCombinable`,
    [],
    joining("__add__", search.JOINED_VECTORS, search.SEARCH_VECTOR, "||"),
  ),
);

export const queryMixin = perProject((): Class =>
  nativeClass(`${SEARCH}.SearchQueryCombinable`, [], {
    ...joining("__or__", search.JOINED_QUERIES, search.SEARCH_QUERY, "||"),
    ...joining("__and__", search.JOINED_QUERIES, search.SEARCH_QUERY, "&&"),
  }),
);

const VECTOR = (dj: Django): Class[] => [vectorMixin(dj), ...FUNC(dj)];
const QUERY = (dj: Django): Class[] => [queryMixin(dj), ...FUNC(dj)];

function constructJoined(given: Arguments): Call {
  const [left, operator, right, , output = null] = given.call.bind(
    "lhs",
    "connector",
    "rhs",
    "config",
    "output_field?",
  );
  return given.onward(
    [left, right],
    new Map([
      ["arg_joiner", ` ${asString(operator)} `],
      ["output_field", output],
    ]),
  );
}

const PARSERS = new Map([
  ["plain", "plainto_tsquery"],
  ["phrase", "phraseto_tsquery"],
  ["raw", "to_tsquery"],
  ["websearch", "websearch_to_tsquery"],
]);

function constructQuery(given: Arguments, self: Instance): Call {
  const [terms, output = null, extraneous, config, invert = false, type = "plain"] = given.call.bind(
    "value",
    "output_field?",
    "*",
    "config?",
    "invert?",
    "search_type?",
  );
  if (extraneous.length > 0) throw given.call.mistake("takes its options by name", 2);
  const parser = PARSERS.get(isLexeme(given.dj, terms) ? "raw" : asString(type));
  if (!parser) {
    throw given.refusal("ValueError", `takes one of ${[...PARSERS.keys()].join(", ")} as \`search_type\``, [
      2,
      "search_type",
    ]);
  }
  assign(self, { function: parser, negation: given.dj.py.isTrue(invert) ? "not" : null });
  return given.onward(
    [...configured(given, config), given.text(terms, [0, "value"])],
    new Map([["output_field", output]]),
  );
}

function orMade(given: Arguments, definition: FunctionDefinition, value: Value): Value {
  return isExpression(value) ? value : given.make(classOf(given.dj, definition), [value]);
}

function constructRank(given: Arguments, self: Instance): Call {
  const [vector, query, weights = null, normalization = null, byDensity] = given.call.bind(
    "vector",
    "query",
    "weights?",
    "normalization?",
    "cover_density?",
  );
  if (given.dj.py.isTrue(byDensity)) assign(self, { function: "ts_rank_cd" });
  return given.onward([
    ...marked(given, search.RANK_WEIGHTS, weights, "weights"),
    orMade(given, search.SEARCH_VECTOR, vector),
    orMade(given, search.SEARCH_QUERY, query),
    ...(normalization === null ? [] : [given.constant(normalization, [3, "normalization"])]),
  ]);
}

const HEADLINE_OPTIONS = [
  "start_sel",
  "stop_sel",
  "max_words",
  "min_words",
  "short_word",
  "highlight_all",
  "max_fragments",
  "fragment_delimiter",
];

function optionText(dj: Django, name: string, given: Value): string {
  const value = plain(given);
  const title = name.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
  if (typeof value !== "string") return `${title}=${pythonStr(toDatum(dj, value)).toLowerCase()}`;
  const quoted = `'${value.replaceAll("'", "''")}'`;
  return `${title}=${value.includes("\\") ? ` E${quoted.replaceAll("\\", "\\\\")}` : quoted}`;
}

function constructHeadline(given: Arguments, self: Instance): Call {
  const [subject, query, extraneous, config, options] = given.call.bind("expression", "query", "*", "config?", "**");
  if (extraneous.length > 0) throw given.call.mistake("takes its options by name", 2);
  const stray = [...options.keys()].find((name) => !HEADLINE_OPTIONS.includes(name));
  if (stray !== undefined) throw given.call.mistake(`has no parameter \`${stray}\``, stray);
  const texts = HEADLINE_OPTIONS.flatMap((name) => {
    const value = options.get(name) ?? null;
    return value === null ? [] : [optionText(given.dj, name, value)];
  });
  assign(self, { option_text: texts.join(", ") });
  return given.onward([
    ...configured(given, config),
    given.reference(subject, SUBJECT),
    orMade(given, search.SEARCH_QUERY, query),
  ]);
}

function trigram(definition: FunctionDefinition, textFirst: boolean): FunctionEntry {
  const names = textFirst ? (["string", "expression"] as const) : (["expression", "string"] as const);
  const construct = (given: Arguments): Call => {
    const [first, second, extra] = given.call.bind(names[0], names[1], "**");
    const parts = [first, second].map((value, index) => {
      const place: Place = [index, names[index] ?? ""];
      return place[1] === "string" ? given.text(value, place) : given.reference(value, place);
    });
    return given.onward(parts, extra);
  };
  return { definition, bases: FUNC, construct };
}

export const SEARCH_FUNCTIONS: readonly FunctionEntry[] = [
  {
    definition: search.SEARCH_CONFIG,
    bases: FUNC,
    construct: (given) => given.onward([given.constant(given.call.bind("config")[0], [0, "config"])]),
  },
  { definition: search.SEARCH_WEIGHT, bases: FUNC },
  { definition: search.RANK_WEIGHTS, bases: FUNC },
  {
    definition: search.SEARCH_VECTOR,
    bases: VECTOR,
    construct(given) {
      const [texts, config, weight] = given.call.bind("*", "config?", "weight?");
      return given.onward([
        ...texts.map((text, index) => given.reference(text, [index, ""])),
        ...configured(given, config),
        ...marked(given, search.SEARCH_WEIGHT, weight, "weight"),
      ]);
    },
  },
  { definition: search.JOINED_VECTORS, bases: VECTOR, construct: constructJoined },
  {
    definition: search.SEARCH_QUERY,
    bases: QUERY,
    word: "negation",
    construct: constructQuery,
    members: {
      __invert__: ownMethod((self, { py }) => {
        const copy = py.callMethod(self, "copy");
        py.setAttribute(copy, "negation", read(djangoOf(py), self, "negation") === null ? "not" : null);
        return copy;
      }),
    },
  },
  { definition: search.JOINED_QUERIES, bases: QUERY, construct: constructJoined },
  { definition: search.SEARCH_RANK, bases: FUNC, construct: constructRank },
  { definition: search.SEARCH_HEADLINE, bases: FUNC, word: "option_text", construct: constructHeadline },
  ...search.TRIGRAMS.map((definition) => trigram(definition, false)),
  ...search.WORD_TRIGRAMS.map((definition) => trigram(definition, true)),
];
