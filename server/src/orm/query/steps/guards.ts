import { Raised } from "../../../values/errors";
import { isSliced, type Query } from "../query";

const METHODS = { UNION: "union", INTERSECT: "intersection", EXCEPT: "difference" } as const;

export function refuseCombined({ setOperation }: Query, method: string): void {
  if (!setOperation) return;
  const message = `${method}() can't follow ${METHODS[setOperation.operator]}(). Apply it to each part first.`;
  throw new Raised("NotSupportedError", message);
}

export function refuseSliced(query: Query, method: string): void {
  if (isSliced(query)) throw new Raised("TypeError", `${method}() can't follow a slice. Take the slice last.`);
}

export function refuseValues(query: Query, method: string): void {
  if (query.readsCte)
    throw new Raised("TypeError", `${method}() can't be used on the rows of a common table expression.`);
  if (!query.valueNames) return;
  throw new Raised(
    "TypeError",
    `${method}() decides how instances are loaded, so it can't follow values() or values_list().`,
  );
}
