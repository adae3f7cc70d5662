import type { Datum } from "../../values/datum";
import { pythonRepr } from "../../values/repr";
import type { Connection } from "../connection";
import type { Operation, Outcome, Steps } from "../operation";
import { type Param, Placeholder } from "../placeholder";

/** Operations that run inside another one, such as the two halves of `get_or_create()`, and read each other's results. */
export class Sequence {
  private readonly results = new Map<Operation, unknown>();
  /** Resolves the results of the operations that have run here, too. */
  readonly connection: Connection;

  constructor(outer: Connection) {
    const resolve = (placeholder: Placeholder): Param => {
      const value = this.valueOf(placeholder);
      return value === placeholder && outer.resolve ? outer.resolve(placeholder) : value;
    };
    this.connection = { ...outer, resolve };
  }

  *run<Result>(operation: Operation<Result>): Steps<Result> {
    const steps = operation.steps(this.connection);
    let step = steps.next();
    while (!step.done) {
      let outcome: Outcome;
      try {
        outcome = yield { ...step.value, params: step.value.params.map((param) => this.valueOf(param)) };
      } catch (error) {
        step = steps.throw(error);
        continue;
      }
      step = steps.next(outcome);
    }
    this.results.set(operation, step.value);
    return step.value;
  }

  private valueOf(param: Param): Param {
    if (!(param instanceof Placeholder) || param.provenance.kind !== "result") return param;
    const { operation, read } = param.provenance;
    if (!this.results.has(operation)) return param;
    const value = read(this.results.get(operation)) ?? null;
    if (!(value instanceof Placeholder)) return param.convert(value);
    return new Placeholder(value.name, value.provenance, value.type, (raw) => param.convert(value.convert(raw)));
  }
}

/** What an operation has to be given for these to run inside it. */
export function needsFromOutside(operations: readonly Operation[]): Placeholder[] {
  const isOwn = ({ provenance }: Placeholder): boolean =>
    provenance.kind === "result" && operations.includes(provenance.operation);
  return operations.flatMap(({ needs }) => needs ?? []).filter((placeholder) => !isOwn(placeholder));
}

/** An operation that only works something out. */
// eslint-disable-next-line require-yield -- It has no statement to yield.
export function* withoutStatements<Result>(result: Result): Steps<Result> {
  return result;
}

/** Several values as one array parameter, which is a placeholder if any of them is. */
export function arrayOf(items: readonly Param[]): Param {
  const needs = items.filter((item) => item instanceof Placeholder);
  if (needs.length === 0) return items as readonly Datum[];
  const operation: Operation = {
    database: "default",
    needs,
    steps: ({ resolve }) =>
      withoutStatements(items.map((item) => (item instanceof Placeholder ? resolve?.(item) : item))),
  };
  const name = `[${items.map((item) => (item instanceof Placeholder ? item.name : pythonRepr(item))).join(", ")}]`;
  return new Placeholder(name, { kind: "result", operation, read: (values) => values as Datum });
}
