import fc from "fast-check";
import { expect, test } from "vitest";
import { where } from "../../../server/src/orm/expressions/build";
import { nullRejection } from "../../../server/src/orm/query/null-rejection";
import type { Predicate } from "../../../server/src/orm/query/predicate";
import type { TableRef } from "../../../server/src/orm/query/table-ref";

const [A, B] = [{ table: "a" }, { table: "b" }];
const on = (ref: TableRef, whenMissing: boolean | null = null): Predicate => ({
  kind: "test",
  clause: where([]),
  refs: [ref],
  whenMissing,
});
const and = (...parts: Predicate[]): Predicate => ({ kind: "group", connector: "AND", negated: false, parts });
const or = (...parts: Predicate[]): Predicate => ({ kind: "group", connector: "OR", negated: false, parts });
const not = (...parts: Predicate[]): Predicate => ({ kind: "group", connector: "AND", negated: true, parts });

test.each<[string, Predicate, TableRef[], TableRef[]]>([
  ["a.x = 1", on(A), [A], []],
  ["a.x IS NULL", on(A, true), [], []],
  ["NOT a.x IS NULL", not(on(A, true)), [A], []],
  ["NOT (a.x = 1 AND a.x IS NOT NULL)", not(on(A, false)), [], []],
  ["a.x = 1 AND b.x = 1", and(on(A), on(B)), [A, B], []],
  ["a.x = 1 OR b.x = 1", or(on(A), on(B)), [], [A, B]],
  ["a.x = 1 OR (a.x = 2 AND b.x = 1)", or(on(A), and(on(A), on(B))), [A], [B]],
  ["NOT (a.x IS NULL AND b.x IS NULL)", not(on(A, true), on(B, true)), [], [A, B]],
])("%s", (_, predicate, always, sometimes) => expect(nullRejection(predicate)).toEqual({ always, sometimes }));

/** SQL's three-valued logic, in a row that lacks `missing`. A test of another table has the value `others`. */
function valueOf(predicate: Predicate, missing: TableRef, others: boolean): boolean | null {
  if (predicate.kind === "test") return predicate.refs.includes(missing) ? predicate.whenMissing : others;
  const values = predicate.parts.map((part) => valueOf(part, missing, others));
  const decisive = predicate.connector === "OR";
  const value = values.includes(decisive) ? decisive : values.includes(null) ? null : !decisive;
  return value === null ? null : value !== predicate.negated;
}

test("without XOR, no row that lacks a rejected table meets the condition", () => {
  const { predicate } = fc.letrec<{ predicate: Predicate }>((tie) => ({
    predicate: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(fc.constantFrom(A, B), fc.constantFrom(true, false, null)).map(([ref, value]) => on(ref, value)),
      fc
        .tuple(fc.constantFrom(and, or, not), fc.array(tie("predicate"), { minLength: 1, maxLength: 3 }))
        .map(([group, parts]) => group(...parts)),
    ),
  }));
  const holds = (each: Predicate, others: boolean): boolean =>
    nullRejection(each).always.every((ref) => valueOf(each, ref, others) !== true);
  fc.assert(fc.property(predicate, fc.boolean(), holds), { seed: 15, numRuns: 500 });
});
