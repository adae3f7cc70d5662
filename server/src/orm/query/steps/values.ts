import { name as reference } from "../../expressions/build";
import type { Expr } from "../../expressions/nodes";
import { listedName } from "../naming";
import { selectValues } from "../projection";
import { edit, isPath, type Path, type Query } from "../query";
import { annotate, type Named, nameOf } from "./annotating";

export function values(query: Query, items: readonly (Path | Named)[]): Query {
  const expressions = items.filter((item) => "expression" in item);
  const paths = items.map((item) => ("expression" in item ? { path: nameOf(item), span: item.span } : item));
  return edit(expressions.length > 0 ? annotate(query, expressions) : query, (draft) => {
    selectValues(draft, paths);
    draft.valueNames = paths.map(({ path }) => path);
  });
}

/** Expressions, and names that come a second time, are selected under numbered names. */
export function valuesList(query: Query, items: readonly (Path | Expr)[]): Query {
  const taken = new Set(items.filter(isPath).map(({ path }) => path));
  const listed = new Set<string>();
  let number = 1;
  const named = items.map((item): Path | Named => {
    if (isPath(item) && !listed.has(item.path)) {
      listed.add(item.path);
      return item;
    }
    const stem = isPath(item) ? item.path : listedName(item);
    while (taken.has(`${stem}${number}`)) number++;
    const name = `${stem}${number}`;
    taken.add(name);
    return { name, expression: isPath(item) ? reference(item.path) : item, span: item.span };
  });
  return values(query, named);
}
