import type { Expr, Keyword } from "../../../orm/expressions/nodes";
import type { Query } from "../../../orm/query/query";
import type { Member, Model } from "../../../orm/schema/model";
import { type Hop, hopsOf } from "../../../orm/schema/relations";
import { calledName, Code } from "../code/code";
import { type Suggestion, surround } from "../code/edits";
import { Names } from "../code/imports";
import { namesAnnotation, partsOf } from "../query/parts";
import type { Rule } from "../rule";

/** The start of a path, up to its first to-many relation, where the path goes on to a field of the related rows. */
function toManyPrefix(model: Model, path: string): string | undefined {
  const names = path.split("__");
  let here: Model | undefined = model;
  for (const [index, name] of names.entries()) {
    const member: Member | undefined = here?.member(name);
    const hops: Hop[] = member ? hopsOf(member) : [];
    here = hops.at(-1)?.to;
    if (!hops.some(({ toMany }) => toMany)) continue;
    return names[index + 1] === "isnull" ? undefined : names.slice(0, index + 1).join("__");
  }
  return undefined;
}

/** The keywords that became subqueries of their own, and all have to hold. */
function splitKeywords(node: Expr): Keyword[] {
  if (node.kind === "subquery") return node.keyword ? [node.keyword] : [];
  if (node.kind === "lookup") return splitKeywords(node.left);
  if (node.kind !== "where" || node.negated) return [];
  const found = node.children.flatMap(splitKeywords);
  // Behind a nullable foreign key, one keyword becomes "EXISTS or no such row".
  return node.connector === "AND" || found.length === 1 ? found : [];
}

/** `ended__isnull=False` adds nothing to `ended__lte=today`, whichever rows they match. */
function isImplied({ path, operand }: Keyword, all: readonly Keyword[]): boolean {
  const subject = /^(.*)__isnull$/.exec(path)?.[1];
  if (subject === undefined || operand.kind !== "plain" || operand.value !== false) return false;
  return all.some((other) => other.path !== path && `${other.path}__`.startsWith(`${subject}__`));
}

function* negatedGroups(node: Expr): Generator<Keyword[]> {
  if (node.kind !== "where") return;
  if (node.negated) yield splitKeywords({ ...node, negated: false });
  else for (const child of node.children) yield* negatedGroups(child);
}

function matchOneRow(code: Code, query: Query, keywords: readonly Keyword[]): Suggestion | undefined {
  const [call, ...others] = keywords.map(({ span }) => code.argumentAt(span)?.call);
  const [first, last] = [call?.args[0], call?.args.at(-1)];
  if (!call || !first || !last || others.some((other) => other !== call)) return undefined;
  // The inner query has neither the annotations nor the outer row of this one.
  const text = code.text({ start: first.start, end: last.end });
  if (query.nested || namesAnnotation(query, text)) return undefined;
  if (!/^(exclude|Q)$/.test(calledName(call) ?? "")) return undefined;
  const names = new Names(code, call);
  const edits = surround({ start: first.start, end: last.end }, `pk__in=${names.allRows(query.model)}.filter(`, ")");
  return { title: "Make the conditions hold for one related row", edits, imports: names.imports };
}

/** In `filter()` the conditions of one call hold for one related row. In `exclude()` each gets a subquery of its own. */
export const splitExclude: Rule = {
  id: "split-exclude",
  severity: "warning",
  summary: "Conditions of one exclude() match different related rows",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { query } of partsOf(checked)) {
      for (const group of negatedGroups(query.where)) {
        const prefixes = group.map(({ path }) => toManyPrefix(query.model, path));
        const relation = prefixes.find((prefix, index) => prefix && prefixes.indexOf(prefix) < index);
        const keywords = group.filter((each, index) => prefixes[index] === relation && !isImplied(each, group));
        // Two values of one field can only be meant for two rows.
        if (!relation || new Set(keywords.map(({ path }) => path)).size < 2) continue;
        yield {
          at: keywords.map(({ span }) => span).sort((a, b) => (a?.start ?? 0) - (b?.start ?? 0)),
          group: keywords[0]?.span,
          message: `Each of these conditions on \`${relation}\` may match a different row, so more is excluded than \`filter()\` would find.`,
          suggestions: [matchOneRow(code, query, keywords)],
        };
      }
    }
  },
};
