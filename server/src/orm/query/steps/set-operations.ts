import { Raised } from "../../../values/errors";
import { clearIdleOrdering, clearOrdering } from "../ordering";
import { type Draft, edit, isEmpty, type Query, type SetOperation } from "../query";

/** django-cte writes the common table expressions of all parts once, in front. */
function hoistCtes(draft: Draft, parts: readonly Query[]): Query[] {
  for (const cte of parts.flatMap(({ ctes }) => ctes)) {
    const namesake = draft.ctes.find(({ name }) => name === cte.name);
    if (!namesake) draft.ctes = [...draft.ctes, cte];
    else if (namesake !== cte) {
      throw new Raised("ValueError", `Two different common table expressions are called \`${cte.name}\`.`);
    }
  }
  return parts.map((part) => ({ ...part, ctes: [] }));
}

function ofParts(first: Query, operator: SetOperation["operator"], others: readonly Query[], all: boolean): Query {
  return edit(first, (draft) => {
    clearOrdering(draft);
    draft.offset = 0n;
    draft.limit = null;
    const { ordersSetOperations = false } = first.model.release;
    draft.usesMetaOrdering = ordersSetOperations;
    const unordered = (part: Query): Query => edit(part, (each) => clearIdleOrdering(each, true));
    const parts = [first, ...(ordersSetOperations ? others.map(unordered) : others)];
    draft.setOperation = {
      operator,
      all,
      parts: first.ctes.length > 0 || first.readsCte ? hoistCtes(draft, parts) : parts,
    };
  });
}

export function setOperation(
  query: Query,
  operator: SetOperation["operator"],
  others: readonly Query[],
  all = false,
): Query {
  if (operator !== "UNION") {
    const empty = [query, ...(operator === "INTERSECT" ? others : [])].find(isEmpty);
    return empty ?? ofParts(query, operator, others, false);
  }
  const [first = query, ...rest] = isEmpty(query) ? others.filter((other) => !isEmpty(other)) : [query, ...others];
  return rest.length === 0 ? first : ofParts(first, operator, rest, all);
}
