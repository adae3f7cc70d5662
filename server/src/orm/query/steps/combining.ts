import { Raised } from "../../../values/errors";
import { keyword } from "../../expressions/build";
import type { Connector } from "../../expressions/nodes";
import { merged } from "../merging";
import { isEmpty, isSliced, newQuery, type Query } from "../query";
import { columnPaths, shownAnnotations, shownExtras } from "../selection";
import { filter } from "./filtering";
import { values } from "./values";

const SYMBOLS: Readonly<Record<Connector, string>> = { AND: "&", OR: "|", XOR: "^" };

function selectedNames(query: Query): string {
  const groups = [columnPaths(query), shownExtras(query).keys(), shownAnnotations(query).keys()];
  return JSON.stringify(groups.map((names) => [...new Set(names)].sort()));
}

const distinctness = ({ distinct, distinctOn }: Query): string =>
  JSON.stringify([distinct, distinctOn.map(({ path }) => path)]);

function mismatch(left: Query, right: Query): string | undefined {
  if (left.model !== right.model) return `one is of ${left.model.name} and the other of ${right.model.name}`;
  if (isSliced(left)) return "the left one is sliced";
  return distinctness(left) === distinctness(right) ? undefined : "they differ in distinct()";
}

/** A slice can't be merged, so it is asked for by its keys. */
function unsliced(query: Query): Query {
  if (!isSliced(query)) return query;
  const base = query.model.declaration.managers?.baseSelection().query ?? newQuery(query.model);
  return filter(
    base,
    keyword("pk__in", { kind: "subquery", form: "queryset", query: values(query, [{ path: "pk" }]) }),
  );
}

/** `left & right`, `left | right` or `left ^ right`. */
export function combine(left: Query, connector: Connector, right: Query): Query {
  const refuse = (reason: string, exception = "TypeError"): never => {
    throw new Raised(exception, `These querysets can't be combined with \`${SYMBOLS[connector]}\`: ${reason}.`);
  };
  if (left.setOperation ?? right.setOperation) refuse("one comes from union(), intersection() or difference()");
  if (left.valueNames && selectedNames(left) !== selectedNames(right)) refuse("they select different values");
  if (connector === "AND" && (isEmpty(left) || isEmpty(right))) return isEmpty(right) ? right : left;
  if (isEmpty(left) || isEmpty(right)) return isEmpty(left) ? right : left;

  const [first, second] = connector === "AND" ? [left, right] : [unsliced(left), unsliced(right)];
  const reason = mismatch(first, second);
  if (reason !== undefined) refuse(reason);
  if (connector === "OR" && first.extraSelect.size > 0 && second.extraSelect.size > 0) {
    refuse("both use extra(select=…)", "ValueError");
  }
  return merged(first, connector, second);
}
