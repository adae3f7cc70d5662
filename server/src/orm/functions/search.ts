import { Raised } from "../../values/errors";
import { call } from "../expressions/build";
import type { FunctionDefinition } from "../expressions/function";
import type { Expr } from "../expressions/nodes";
import type { FieldType } from "../schema/field";
import * as types from "../schema/types";
import { joined, parameter, sql } from "../sql/fragment";
import { named } from "./spelling";
import { asText, orBlank } from "./text";

const VECTOR: FieldType = { kind: "SearchVectorField" };
const QUERY: FieldType = { kind: "SearchQueryField" };

export const RANK_WEIGHTS: FunctionDefinition = { name: "RankWeights", template: "(%(expressions)s)::float4[]" };

export const SEARCH_CONFIG: FunctionDefinition = {
  name: "SearchConfig",
  template: "%(expressions)s::regconfig",
  ungrouped: true,
};

/** Marks which of a vector's arguments is its weight. */
export const SEARCH_WEIGHT: FunctionDefinition = { name: "SearchWeight", template: "%(expressions)s", ungrouped: true };

const isCallOf = (node: Expr, ...definitions: FunctionDefinition[]): boolean =>
  node.kind === "call" && definitions.some(({ name }) => name === node.definition.name);

/** Its arguments are the texts, then the configuration and the weight where it has them. */
export const SEARCH_VECTOR: FunctionDefinition = {
  ...named("SearchVector", "to_tsvector", VECTOR),
  write(node, writer) {
    const [config, weight] = [SEARCH_CONFIG, SEARCH_WEIGHT].map((part) =>
      node.args.find((each) => isCallOf(each, part)),
    );
    const texts = node.args.filter((each) => each !== config && each !== weight);
    const document = joined(
      texts.map((each) => writer.write(orBlank(asText(each, writer)))),
      " || ' ' || ",
    );
    const vector = sql`to_tsvector(${joined(config ? [writer.write(config), document] : [document])})`;
    return weight ? sql`setweight(${vector}, ${writer.write(weight)})` : vector;
  },
};

/** `word` is "not" for an inverted query. */
export const SEARCH_QUERY: FunctionDefinition = {
  ...named("SearchQuery", "plainto_tsquery", QUERY),
  write: (node, writer) => (node.word === "not" ? sql`!!(${writer.template(node)})` : writer.template(node)),
};

const joining = (name: string, type: FunctionDefinition["type"]): FunctionDefinition => ({
  name,
  type,
  template: "(%(expressions)s)",
  joiner: " || ",
});

export const JOINED_VECTORS = joining("CombinedSearchVector", VECTOR);
export const JOINED_QUERIES = joining("CombinedSearchQuery", ({ span }) => {
  throw new Raised("FieldError", "Joined search queries have no type. Wrap them in an ExpressionWrapper.", span);
});

export const SEARCH_RANK = named("SearchRank", "ts_rank", types.FLOAT);

/** `word` is the text of its options. */
export const SEARCH_HEADLINE: FunctionDefinition = {
  ...named("SearchHeadline", "ts_headline", types.TEXT),
  write(node, writer) {
    const given = writer.template(node, { template: "%(expressions)s" });
    return sql`ts_headline(${joined(node.word ? [given, parameter(node.word)] : [given])})`;
  },
};

/** The configuration of a vector or a query, which the other side of a match inherits. */
function configOf(node: Expr): Expr[] {
  if (node.kind !== "call") return [];
  if (isCallOf(node, JOINED_VECTORS, JOINED_QUERIES)) return node.args.slice(0, 1).flatMap(configOf);
  return isCallOf(node, SEARCH_VECTOR, SEARCH_QUERY) ? node.args.filter((each) => isCallOf(each, SEARCH_CONFIG)) : [];
}

export const vectorFor = (text: Expr, query: Expr): Expr => call(SEARCH_VECTOR, [text, ...configOf(query)]);

export function queryFor(terms: Expr, vector: Expr): Expr {
  return isCallOf(terms, SEARCH_QUERY, JOINED_QUERIES) ? terms : call(SEARCH_QUERY, [...configOf(vector), terms]);
}

const distance = (name: string, operator: string): FunctionDefinition => ({
  ...named(name, "", types.FLOAT),
  joiner: ` ${operator} `,
});

/** These take the column first; those on words take the string first. */
export const TRIGRAMS: readonly FunctionDefinition[] = [
  named("TrigramSimilarity", "SIMILARITY", types.FLOAT),
  distance("TrigramDistance", "<->"),
];

export const WORD_TRIGRAMS: readonly FunctionDefinition[] = [
  named("TrigramWordSimilarity", "WORD_SIMILARITY", types.FLOAT),
  named("TrigramStrictWordSimilarity", "STRICT_WORD_SIMILARITY", types.FLOAT),
  distance("TrigramWordDistance", "<<->"),
  distance("TrigramStrictWordDistance", "<<<->"),
];
