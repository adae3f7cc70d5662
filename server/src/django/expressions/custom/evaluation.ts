import { Verdict } from "../../../orm/sql/verdict";
import type { Connection } from "../../../orm/connection";
import { tentatively } from "../../../python";
import { Raised, Undecidable } from "../../../values/errors";
import type { Django } from "../../context";
import { AssumptionSet } from "../../../values/assumptions";

const VERDICTS = new Map([
  ["EmptyResultSet", Verdict.never],
  ["FullResultSet", Verdict.always],
]);

/** Runs the project's code for the compiler, and takes back what it changed. `connection` is told what it assumed. */
export function evaluate<T>(dj: Django, connection: Connection | undefined, work: () => T): T {
  const { py } = dj;
  return py.nested(() => {
    const before = new AssumptionSet(py.assumptions);
    try {
      const result = tentatively(work);
      if (connection) for (const each of py.assumptions) if (!before.has(each)) connection.assume(each);
      return result;
    } catch (error) {
      throw (error instanceof Raised && VERDICTS.get(error.type)) || error;
    }
  });
}

/** Runs the compiler for the project's code, which knows its verdicts as exceptions. */
export function catchable<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Verdict)) throw error;
    throw new Raised(error.holds ? "FullResultSet" : "EmptyResultSet", `The condition is ${error.message}.`);
  }
}

export const notFollowed = (method: string, cause: string): Undecidable =>
  new Undecidable(`\`${method}\` was not followed: ${cause}`);
