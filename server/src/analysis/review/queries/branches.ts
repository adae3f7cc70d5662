import type { Django } from "../../../django";
import type { Operation } from "../../../orm/operation";
import { type Expression, type Statement, Survey } from "../../../python";
import { type Fetch, fetchOf } from "../../locate/chain-values";
import { type Site, Sites } from "./sites";

/** Up to this many conditions, every combination is tried. */
const FEW = 3;
const MOST_CONDITIONS = 6;
/** No further way through a function is tried after this many steps. */
const MOST_STEPS = 30_000;

/** With many conditions: all the other way, which gives the bare query, and then each alone as it was. */
function flipsOf(conditions: readonly string[]): string[][] {
  if (conditions.length > FEW) {
    const alone = conditions.slice(0, MOST_CONDITIONS).map((kept) => conditions.filter((each) => each !== kept));
    return [[...conditions], ...alone];
  }
  const count = 2 ** conditions.length - 1;
  return Array.from({ length: count }, (_, at) => conditions.filter((_each, bit) => (count - at) & (1 << bit)));
}

/** What a function's sites send when the conditions that they rest on go other ways. */
export function otherWays(
  django: Django,
  usual: Survey<Fetch>,
  statements: readonly Statement[],
  sites: readonly Site[],
): Map<Expression, Operation[]> {
  const { py } = django;
  const varying = new Set(sites.filter(({ form, conditions }) => form !== "call" && conditions.length > 0));
  const nodes = new Set(Array.from(varying, ({ node }) => node));
  const holding = statements.filter(({ start, end }) =>
    [...nodes].some((node) => start <= node.start && node.end <= end),
  );
  const found = new Map<Expression, Operation[]>();
  const limit = py.spent + MOST_STEPS;
  for (const flipped of flipsOf([...new Set([...varying].flatMap(({ conditions }) => conditions))])) {
    if (py.spent > limit) break;
    const options = { ...usual.options, flipped: new Set(flipped) };
    const others = new Sites(django, new Survey(py, usual.source, (value) => fetchOf(django, value), options), false);
    for (const statement of holding) others.add(statement);
    for (const { node, operations } of others.finish())
      if (nodes.has(node)) found.set(node, [...(found.get(node) ?? []), ...operations]);
  }
  return found;
}
