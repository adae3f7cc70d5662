import type { Possibility } from "../inference/usages";
import type { Interpreter } from "../interpreter";
import { NONE, restOn } from "../objects/assumptions";
import { Deferred } from "../objects/namespace";
import { Unknown, type Value } from "../objects/value";

/** A part of an import that waits until its value is first read. It is unknown if it fails. `name` tells it from all others. */
export function onFirstUse(py: Interpreter, name: string, work: () => Value): Deferred {
  let known: Possibility | undefined;
  const failure = (reason: string): Possibility => ({
    value: new Unknown(name, reason, { failed: true }),
    assumptions: NONE,
  });
  const { graph } = py.modules;
  const module = graph.current;
  const run = (): Possibility => {
    known = failure(`${name} are read while they are being made`);
    try {
      return { value: module ? graph.during(module, py.evaluation, work) : work(), assumptions: py.assumptions };
    } catch (error) {
      return failure(py.reasonFor(error));
    }
  };
  return new Deferred(() => {
    const { ledger } = py.sources;
    const reading = ledger?.reading(name);
    if (reading) ledger?.include(reading);
    known ??= py.isolated(() => (ledger && reading ? ledger.into(reading, run) : run()));
    restOn(known.assumptions);
    return known.value;
  });
}
