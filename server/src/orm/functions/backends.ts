import type { Backend } from "../connection";
import type { FunctionDefinition, WriteCall } from "../expressions/function";
import { MYSQL_FUNCTIONS } from "./mysql";
import { ORACLE_FUNCTIONS } from "./oracle";

/** How a function is written for one backend, where that differs from its template. */
export function spellingOn(backend: Backend, { name, on }: FunctionDefinition): WriteCall | undefined {
  if (backend === "mysql") return MYSQL_FUNCTIONS.get(name);
  return backend === "oracle" ? ORACLE_FUNCTIONS.get(name) : on?.[backend];
}
