import type { Connection } from "../../orm/connection";
import { DIALECTS } from "../../orm/dialects/dialects";
import type { Operation, Outcome, Statement, Steps } from "../../orm/operation";
import { isRunnable } from "../../scratch/engines";
import { PreviewFailed } from "../../scratch/types";
import { Raised, Undecidable } from "../../values/errors";

/** The connection of the scratch database that gives the rows. SQLite stands in for the databases that we don't run. */
export function scratchConnection(connection: Connection): Connection {
  if (isRunnable(connection.vendor)) return connection;
  return {
    ...connection,
    vendor: "sqlite",
    version: undefined,
    probe: undefined,
    history: undefined,
    assume: () => undefined,
  };
}

export function cannotStandIn(cause: unknown): unknown {
  const isRefusal = cause instanceof Raised || cause instanceof Undecidable;
  return isRefusal ? new PreviewFailed(`SQLite can't give this query's rows. ${cause.message}`) : cause;
}

/** An operation's statements, as far as we can write them for its database. */
export function* compiledSteps(operation: Operation, connection: Connection): Steps {
  const steps = operation.steps(connection);
  if (isRunnable(connection.vendor)) return yield* steps;
  for (let step = steps.next(); ; step = steps.next(yield step.value)) {
    if (step.done) return step.value;
    if (step.value.kind !== "select" && step.value.kind !== "raw") {
      throw new Undecidable(`for ${DIALECTS[connection.vendor].title}, only statements that read are compiled`);
    }
  }
}

/** As `compiledSteps`. Where SQLite stands in, each carries the statement that gives its rows. */
export function* runnableSteps(operation: Operation, connection: Connection): Steps {
  if (isRunnable(connection.vendor)) return yield* compiledSteps(operation, connection);
  // The two runs have to keep in step, so neither is a part of the function's history.
  const own = compiledSteps(operation, { ...connection, history: undefined });
  const shadow = operation.steps(scratchConnection(connection));
  const follow = (outcome: Outcome | undefined): Statement => {
    try {
      const step = outcome ? shadow.next(outcome) : shadow.next();
      if (!step.done) return step.value;
    } catch (cause) {
      throw cannotStandIn(cause);
    }
    throw new PreviewFailed(`SQLite needs other statements for this than ${DIALECTS[connection.vendor].title}`);
  };
  let outcome: Outcome | undefined;
  for (let step = own.next(); ; step = own.next(outcome)) {
    if (step.done) return step.value;
    outcome = yield { ...step.value, standIn: follow(outcome) };
  }
}
