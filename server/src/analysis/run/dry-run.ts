import type { Operation, Outcome, Statement } from "../../orm/operation";
import { Placeholder } from "../../orm/placeholder";
import { assuming } from "../../values/assumptions";
import { compiledSteps } from "./stand-in";
import { type Connect, Trace } from "./trace";

const ONE_ROW_EACH = assuming("oneRowEach");

function imagined({ columns }: Statement): Outcome {
  const row = columns?.map(({ name, type }) => new Placeholder(name, { kind: "input" }, type));
  return { rows: row ? [row] : [], changed: 1 };
}

/** The statements of operations, without a database: each is answered with one row of unknown values. */
export function dryRun(operations: readonly Operation[], connect: Connect): Trace {
  const trace = new Trace();
  for (const operation of operations) {
    const before = trace.sent.length;
    trace.operations.push(operation);
    try {
      const connection = Object.assign(connect(operation, trace.assume), { probe: trace.prober(operation) });
      const steps = compiledSteps(operation, connection);
      for (let step = steps.next(); !step.done; step = steps.next(imagined(step.value))) {
        const parameters = step.value.params.map((param) =>
          param instanceof Placeholder ? { name: param.name } : { value: param },
        );
        if (trace.sent.length > before) trace.assume(ONE_ROW_EACH);
        trace.sent.push({ operation, statement: step.value, connection, parameters });
      }
    } catch (cause) {
      trace.end(cause, operation, trace.sent.length > before);
      break;
    }
  }
  if (trace.errorDependsOnRows) {
    trace.undecided = `it depends on the rows, and may be ${trace.error?.type ?? ""}`;
    trace.error = undefined;
  }
  return trace;
}
