import type { Call } from "../../../orm/expressions/nodes";
import { hasAggregate, isAggregate } from "../../../orm/expressions/properties";
import type { Query } from "../../../orm/query/query";
import { firstAlias } from "../../../orm/query/sources";
import { listed } from "../../report/words";
import { Code } from "../code/code";
import { addArgument, applyEdits, quoted, type Suggestion, removeArgument, replace } from "../code/edits";
import { MODELS, Names } from "../code/imports";
import { aliasesRead, isToMany, relationName, toManyJoins } from "../query/joins";
import { annotationName, bare, groupKeysOf, namesAnnotation, nodesOf, partsOf } from "../query/parts";
import { DeterminedValues } from "../query/uniqueness";
import type { Rule } from "../rule";

function aggregatesOf(query: Query): Call[] {
  const nodes = nodesOf(query);
  const windowed = new Set(nodes.flatMap((node) => (node.kind === "window" ? node.inner : [])));
  return nodes.filter((node): node is Call => isAggregate(node) && !windowed.has(node));
}

/** The to-many joins that make an aggregate see one of its rows more than once in a group. */
function multipliers(aggregate: Call, query: Query): string[] {
  const { name } = aggregate.definition;
  const own = aliasesRead(query, [aggregate]);
  if (!["Count", "Sum", "Avg"].includes(name) || (name === "Count" && aggregate.distinct) || own.size === 0) return [];
  // A count that is named as a flag is only asked whether it is zero.
  if (name === "Count" && /^(has|is)_/.test(annotationName(query, aggregate) ?? "")) return [];
  const keys = groupKeysOf(query);
  const [inGroup, inRow] = [new DeterminedValues(query, keys), new DeterminedValues(query, keys, own)];
  const grouped = aliasesRead(query, keys);
  const found = toManyJoins(query).filter((alias) => !own.has(alias) && !grouped.has(alias) && !inRow.picksRow(alias));
  const parentOf = (alias: string): string => query.sources.get(alias)?.join?.parent ?? "";
  // Where each row is repeated equally often, an average stays the same.
  if (name === "Avg")
    return aggregate.distinct
      ? []
      : found.filter((alias) => own.has(parentOf(alias)) && !inGroup.hasRow(parentOf(alias)));
  if (name === "Sum" || [...own].some((alias) => isToMany(query, alias))) return found;
  // `filter(reviews__stars=5).annotate(Count("pk"))` is a way to count those reviews.
  const aggregated = aliasesRead(query, aggregatesOf(query));
  return found.filter((alias) => aggregated.has(alias));
}

function countDistinct(code: Code, aggregate: Call): Suggestion | undefined {
  const node = code.callAt(aggregate.span, /^Count$/);
  const counted = aggregate.args[0] && bare(aggregate.args[0]);
  const isRow =
    counted?.kind === "column" && (counted.field.primaryKey ?? counted.field.model.madeFor ?? counted.related);
  if (!node || !isRow || node.args.some(({ name }) => name?.text === "distinct")) return undefined;
  return { title: "Count each row once", edits: [addArgument(node, "distinct=True")], isSafe: true };
}

/** Only for one value per row of the model, and where no filter narrows the aggregate's own joins. */
function moveToSubquery(code: Code, aggregate: Call, query: Query): Suggestion | undefined {
  const node = code.callAt(aggregate.span, /^(Count|Sum|Avg)$/);
  const filtered = aliasesRead(
    query,
    query.where.children.filter((each) => !hasAggregate(each)),
  );
  const isNarrowed = [...aliasesRead(query, [aggregate])].some(
    (alias) => query.sources.get(alias)?.join?.filtered ?? (isToMany(query, alias) && filtered.has(alias)),
  );
  const isPerRow = new DeterminedValues(query, groupKeysOf(query)).hasRow(firstAlias(query) ?? "");
  const isNamed = code.nodesAround(aggregate.span).at(-2);
  const hasAlias = isNamed?.kind !== "call" || isNamed.args.some(({ name, value }) => name && value === node);
  if (!node || isNarrowed || !isPerRow || !hasAlias || aggregate.summary || namesAnnotation(query, code.text(node)))
    return undefined;
  const names = new Names(code, node);
  const distinct = node.args.findIndex(({ name }) => name?.text === "distinct");
  const removal = distinct < 0 ? [] : [removeArgument(node, distinct)];
  const plain = applyEdits(
    code.text(node),
    removal.map((edit) => ({ ...edit, start: edit.start - node.start, end: edit.end - node.start })),
  );
  const rows = `${names.allRows(query.model)}.filter(pk=${names.of(MODELS, "OuterRef")}(${quoted(code, "pk")}))`;
  const text = `${names.of(MODELS, "Subquery")}(${rows}.annotate(result=${plain}).values(${quoted(code, "result")}))`;
  return { title: "Compute it in a subquery", edits: [replace(node, text)], imports: names.imports };
}

/** Two to-many joins give every pair of their rows, and an aggregate sees them all. */
export const joinFanout: Rule = {
  id: "join-fanout",
  severity: "warning",
  summary: "A second to-many join multiplies a Count, Sum or Avg",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query } of partsOf(checked)) {
      for (const aggregate of aggregatesOf(query)) {
        const joins = multipliers(aggregate, query);
        if (joins.length === 0) continue;
        const relations = listed([...new Set(joins.map((alias) => `\`${relationName(query, alias)}\``))]);
        const users = nodesOf(query).filter(
          (node) =>
            (node.kind === "lookup" || node.kind === "call") &&
            joins.some((alias) => aliasesRead(query, [node]).has(alias)),
        );
        const harm = aggregate.distinct
          ? "`distinct=True` doesn't undo that: it also drops equal values of different rows"
          : `The result is ${aggregate.definition.name === "Avg" ? "weighted by their number" : "too large"}`;
        yield {
          at: [aggregate.span, ...users.map(({ span }) => span)],
          message: `This ${aggregate.definition.name} sees each of its rows once for every row of another join, to ${relations}. ${harm}.`,
          suggestions: [countDistinct(code, aggregate), moveToSubquery(code, aggregate, query)],
        };
      }
    }
  },
};
