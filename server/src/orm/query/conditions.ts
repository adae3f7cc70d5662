import { blaming, Raised } from "../../values/errors";
import { q } from "../expressions/build";
import type { Expr, Keyword, Q, Where } from "../expressions/nodes";
import { isCondition } from "../expressions/types";
import { asExistence } from "./exclusion";
import { narrowed, widened } from "./join-types";
import { fieldKeyword, testAnnotation, testExpression, testField } from "./keywords";
import { nullRejection } from "./null-rejection";
import { annotationAtStart, SEPARATOR } from "./paths";
import { clauseOf, type Group, type Predicate, type Test } from "./predicate";
import type { Position, Scope } from "./scope";

function testOf(position: Position, keyword: Keyword): Test {
  const annotation = annotationAtStart(position.draft, keyword.path.split(SEPARATOR));
  if (annotation) return testAnnotation(position, keyword, annotation.name, annotation.rest);
  const given = fieldKeyword(position, keyword);
  const asksOfMany = position.excluding && given.route.legs.some(({ hop }) => hop.toMany);
  return asksOfMany ? asExistence(position, given) : testField(position, given);
}

/** What a group says about the joins holds from its closing bracket on, and shows in how the rest of the condition is written. */
function groupOf(position: Position, { connector, negated, children, span }: Q): Group {
  const inside: Position = Object.assign({}, position, {
    negated: negated !== (position.negated ?? false),
    excluding: position.purpose === "filter" && (position.excluding === true || negated),
  });
  const parts = children.map((child) => predicateOf(inside, child));
  const group: Group = { kind: "group", connector, negated, parts, span };
  const { draft } = position;
  if (!position.leavesJoinTypes) draft.from = narrowed(draft.from, nullRejection(group, !position.negated));
  return group;
}

function predicateOf(position: Position, node: Expr): Predicate {
  if (node.kind === "q") return groupOf(position, node);
  if (node.kind === "keyword") return blaming(node.span, () => testOf(position, node));
  if (isCondition(node)) return testExpression(position, node);
  const message =
    "This expression isn't known to be true or false, so it can't be a filter. Compare it with something, or give it `output_field=BooleanField()`.";
  throw new Raised("TypeError", message, node.span);
}

export const bindPredicate = (position: Position, node: Expr): Group =>
  groupOf(position, node.kind === "q" ? node : q([node]));

/** A Q inside an expression. */
export function bindQ(scope: Scope, node: Expr): Where {
  const { binder, draft, joins, shared, reads, summary } = scope;
  const predicate = bindPredicate({ binder, draft, joins, shared, reads, summary, purpose: "value" }, node);
  draft.from = widened(draft.from, nullRejection(predicate));
  return clauseOf(predicate);
}

export function bindJoinCondition(scope: Scope, node: Expr): Where {
  return clauseOf(predicateOf({ ...scope, purpose: "join", leavesJoinTypes: true }, node));
}
