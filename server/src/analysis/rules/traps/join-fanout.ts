import type { Call } from "../../../orm/expressions/nodes";
import { hasAggregate, isAggregate } from "../../../orm/expressions/properties";
import type { Query } from "../../../orm/query/query";
import type { TableRef } from "../../../orm/query/table-ref";
import { listed } from "../../report/words";
import { Code } from "../code/code";
import { addArgument, applyEdits, quoted, type Suggestion, removeArgument, replace } from "../code/edits";
import { MODELS, Names } from "../code/imports";
import { seemsToPickOne } from "../query/field-roles";
import { isToMany, relationName, tablesRead, toManyJoins } from "../query/joins";
import { annotationName, bare, groupKeysOf, namesAnnotation, nodesOf, partsOf } from "../query/parts";
import { demands, DeterminedValues } from "../query/uniqueness";
import type { Rule } from "../rule";

function aggregatesOf(query: Query): Call[] {
  const nodes = nodesOf(query);
  const windowed = new Set(nodes.flatMap((node) => (node.kind === "window" ? node.inner : [])));
  return nodes.filter((node): node is Call => isAggregate(node) && !windowed.has(node));
}

/** Nothing, however often, is nothing. */
function mustBeZero({ span }: Call, { where }: Query): boolean {
  return demands(where).some(
    ({ definition, left, right }) =>
      definition.name === "exact" && bare(left).span === span && right.kind === "plain" && right.value === 0n,
  );
}

/** The to-many joins that make an aggregate see one of its rows more than once in a group. */
function multipliers(aggregate: Call, query: Query): TableRef[] {
  const { name } = aggregate.definition;
  const own = tablesRead(query, [aggregate]);
  if (!["Count", "Sum", "Avg"].includes(name) || (name === "Count" && aggregate.distinct) || own.size === 0) return [];
  // A count that is named as a flag is only asked whether it is zero.
  if (name === "Count" && /^(has|is)_/.test(annotationName(query, aggregate) ?? "")) return [];
  if (name === "Count" && mustBeZero(aggregate, query)) return [];
  const keys = groupKeysOf(query);
  const [inGroup, inRow] = [new DeterminedValues(query, keys), new DeterminedValues(query, keys, own)];
  const grouped = tablesRead(query, keys);
  const found = toManyJoins(query).filter((ref) => !own.has(ref) && !grouped.has(ref) && !inRow.picksRow(ref));
  const parentOf = (ref: TableRef): TableRef => ref.join?.parent ?? ref;
  // Where each row is repeated equally often, an average stays the same.
  if (name === "Avg")
    return aggregate.distinct ? [] : found.filter((ref) => own.has(parentOf(ref)) && !inGroup.hasRow(parentOf(ref)));
  if (name === "Sum" || [...own].some(isToMany)) return found;
  // `filter(reviews__stars=5).annotate(Count("pk"))` is a way to count those reviews.
  const aggregated = tablesRead(query, aggregatesOf(query));
  return found.filter((ref) => aggregated.has(ref));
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
  const filtered = tablesRead(
    query,
    query.where.children.filter((each) => !hasAggregate(each)),
  );
  const isNarrowed = [...tablesRead(query, [aggregate])].some(
    (ref) => ref.join?.filtered ?? (isToMany(ref) && filtered.has(ref)),
  );
  const isPerRow = new DeterminedValues(query, groupKeysOf(query)).hasRow(query.from.root);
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
        const relations = listed([...new Set(joins.map((ref) => `\`${relationName(query, ref)}\``))]);
        const users = nodesOf(query).filter(
          (node) =>
            (node.kind === "lookup" || node.kind === "call") && joins.some((ref) => tablesRead(query, [node]).has(ref)),
        );
        const harm = aggregate.distinct
          ? "`distinct=True` doesn't undo that: it also drops equal values of different rows"
          : `The result is ${aggregate.definition.name === "Avg" ? "weighted by their number" : "too large"}`;
        yield {
          at: [aggregate.span, ...users.map(({ span }) => span)],
          atMost: joins.every((ref) => seemsToPickOne(query, ref)) ? "hint" : undefined,
          message: `This ${aggregate.definition.name} sees each of its rows once for every row of another join, to ${relations}. ${harm}.`,
          suggestions: [countDistinct(code, aggregate), moveToSubquery(code, aggregate, query)],
        };
      }
    }
  },
};
