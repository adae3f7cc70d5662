import { queriedModel, queryOf, modelOf } from "../../django";
import { newQuery, type Query } from "../../orm/query/query";
import { type Argument, Class, type Expression, expressionsOf, partsOf, statementsIn, targetsOf } from "../../python";
import { calledName, type CallNode, type Code, mentions, subjectOf } from "../rules/code/code";

/** What a path may be made of. */
export type Grammar =
  /** Fields, relations and annotations, then transforms, then a lookup. */
  | "condition"
  /** The same, without the lookup. */
  | "value"
  /** Fields and relations. */
  | "field"
  /** One field of the model itself. */
  | "assignment"
  /** Relations to one row. */
  | "join"
  /** Relations, by their attributes on instances. */
  | "prefetch";

/** A field path in the source, perhaps half typed. */
export interface Site {
  readonly query: Query;
  readonly grammar: Grammar;
  /** The offset of the path's first character. */
  readonly start: number;
  readonly path: string;
  /** The `name=expression` arguments before it in its own `annotate()`. */
  readonly siblings: readonly Argument[];
}

const KEYWORD_GRAMMARS: readonly (readonly [RegExp, Grammar])[] = [
  [/^(filter|exclude|Q|When|a?get|a?(get|update)_or_create|a?get_(object|list)_or_404)$/, "condition"],
  [/^a?(create|update)$/, "assignment"],
];
const STRING_GRAMMARS: readonly (readonly [RegExp, Grammar])[] = [
  [/^(order_by|values|values_list|distinct|a?(earliest|latest)|F|OuterRef|KT|Count|Sum|Avg|Min|Max)$/, "value"],
  [/^(only|defer|FilteredRelation)$/, "field"],
  [/^select_related$/, "join"],
  [/^(prefetch_related|Prefetch)$/, "prefetch"],
];
/** Only their first argument names a field. */
const ONE_SUBJECT = /^(dates|datetimes|Trunc|Extract|Collate|StringAgg|SearchHeadline|Trigram(Similarity|Distance))$/;
const TAKES_TEXT = /^(Value|RawSQL|SearchQuery|Q)$/;
const PATH_KEYWORDS = /^(expression|partition_by|order_by|ordering|then)$/;

function grammarOf(table: typeof KEYWORD_GRAMMARS, call: CallNode): Grammar | undefined {
  return table.find(([names]) => names.test(calledName(call) ?? ""))?.[1];
}

function stringGrammar(code: Code, call: CallNode, argument: Argument): Grammar | undefined {
  const name = calledName(call) ?? "";
  if (argument.name)
    return PATH_KEYWORDS.test(argument.name.text) || (name === "Case" && argument.name.text === "default")
      ? "value"
      : undefined;
  if (ONE_SUBJECT.test(name)) return argument === call.args[0] ? "value" : undefined;
  const callee = code.valueOf(call.callee);
  const isExpression = callee instanceof Class && callee.ownerOf("resolve_expression") && !TAKES_TEXT.test(name);
  return grammarOf(STRING_GRAMMARS, call) ?? (isExpression ? "value" : undefined);
}

/** The query that a call builds on: that of the queryset or manager whose method it is, or of its first argument. */
function queryBehind(code: Code, node: Expression): Query | undefined {
  const isShortcut = node.kind === "call" && (calledName(node) ?? "").endsWith("_or_404");
  const subject = isShortcut ? node.args[0]?.value : subjectOf(node);
  const value = subject && code.valueOf(subject);
  if (value === undefined) return undefined;
  const { django } = code.file.project;
  const { py } = django;
  const model = queriedModel(django, value) ?? (isShortcut ? modelOf(django, value) : undefined);
  // A manager may add annotations.
  const own = queryOf(value) ?? (model && py.isolated(() => py.attempt(() => queryOf(py.callMethod(value, "all")))));
  return own ?? (model && newQuery(model));
}

/** The queries that the variable being set is handed to further down, as with `match = Q(…)`. */
function laterUses(code: Code, place: Expression): Query[] {
  const around = code.statementsAround(place);
  const [statement, scope] = [around.at(-1), around.findLast(({ kind }) => kind === "function")];
  const [target] = statement ? targetsOf(statement) : [];
  if (target?.kind !== "name") return [];
  for (const later of statementsIn(scope ? [scope] : code.body)) {
    const nodes = later.start < place.end ? [] : expressionsOf(later).flatMap((each) => partsOf(each));
    const users = nodes.filter(
      (node) => node.kind === "call" && node.args.some(({ value }) => mentions(value, target.name)),
    );
    const queries = users.flatMap((node) => queryBehind(code, node) ?? []);
    if (queries.length > 0) return queries;
  }
  return [];
}

export function siteAt(code: Code, offset: number): Site | undefined {
  const around = code.nodesAround(code.span({ start: offset, end: offset }));
  const calls = around.filter(
    (node): node is CallNode => node.kind === "call" && node.callee.end < offset && offset < node.end,
  );
  const call = calls.at(-1);
  if (!call) return undefined;
  const { text } = code.file.source;
  const start = offset - (/[\p{L}\p{N}_]*$/u.exec(text.slice(call.callee.end, offset))?.[0].length ?? 0);
  const path = /^[\p{L}\p{N}_]*/u.exec(text.slice(start, call.end))?.[0] ?? "";
  const lead = text.slice(call.callee.end, start).replace(/#.*\n/g, "");
  const argument = call.args.find((each) => each.start <= offset && offset <= each.end);
  const innermost = around.at(-1);

  const isInString = innermost?.kind === "constant" && /^["']-?$/.test(text.slice(innermost.start, start));
  const isKeyword = /[(,]\s*$/.test(lead) && (!argument || argument.start === start);
  const grammar =
    isInString && argument
      ? stringGrammar(code, call, argument)
      : isKeyword
        ? grammarOf(KEYWORD_GRAMMARS, call)
        : undefined;
  if (!grammar) return undefined;

  const levels = calls.filter((each) => calledName(each) === "OuterRef").length;
  const enclosing = calls.flatMap((each) => queryBehind(code, each) ?? []).reverse();
  const query = enclosing[levels] ?? laterUses(code, call)[levels === 0 ? 0 : levels - enclosing.length];
  const annotating = calls.findLast((each) => /^(annotate|alias)$/.test(calledName(each) ?? ""));
  const siblings = levels === 0 ? (annotating?.args.filter(({ name, end }) => name && end < start) ?? []) : [];
  return query && { query, grammar, start, path, siblings };
}
