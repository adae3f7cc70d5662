import { type Call, fn, type Interpreter, type Members, NativeContextManager, Unknown, type Value } from "../../python";
import { Raised } from "../../values/errors";
import { sessionOf } from "./session";
import type { Transactions } from "./transactions";

/** Django makes a write of several statements whole, in a block that has no savepoint. */
export function asOneWrite<T>(py: Interpreter, statements: "one" | "several", work: () => T): T {
  const transactions = sessionOf(py)?.transactions;
  if (!transactions) return work();
  return statements === "one" ? transactions.single(work) : transactions.block({ savepoint: false }, work);
}

/** A block of Django's own, whose failure leaves the transaction around it usable. */
export function inSavepoint<T>(py: Interpreter, work: () => T): T {
  const transactions = sessionOf(py)?.transactions;
  return transactions ? transactions.block({ savepoint: true }, work) : work();
}

function atomic(py: Interpreter, savepoint: boolean, isDurable: boolean): NativeContextManager {
  return new NativeContextManager((body) => {
    const session = sessionOf(py);
    if (!session) {
      body(null);
      return;
    }
    const { transactions } = session;
    if (isDurable && transactions.depth > transactions.testDepth) {
      throw new Raised("RuntimeError", "A durable atomic() block has to be the outermost one.");
    }
    session.within("transaction", "atomic", (scope) =>
      transactions.block({ savepoint, undone: () => (scope.isRolledBack = true) }, () => body(null)),
    );
  });
}

function onCommit(call: Call): null {
  const { py } = call;
  const session = sessionOf(py);
  if (!session) return null;
  const [callback, , isRobust] = call.bind("func", "using?", "robust?");

  const { place } = session;
  const run = (): void => {
    if (place) session.moveTo(place.source, place);
    try {
      py.call(callback);
    } catch (error) {
      if (!(error instanceof Raised && py.isTrue(isRobust))) throw error;
    }
  };
  session.transactions.onCommit({ callback, run });
  return null;
}

/** `django.db.transaction`. Its blocks matter only where code is traced. */
export function transactionMembers(py: Interpreter): Members {
  const inBlock = (call: Call, use: (transactions: Transactions) => Value): Value => {
    const transactions = sessionOf(py)?.transactions;
    if (!transactions) return call.unknown("it depends on the transaction");
    if (transactions.depth > 0) return use(transactions);
    py.tracer?.skip(`\`${call.site.name ?? ""}()\` needs an atomic() block, which a caller would have to open`, true);
    return null;
  };
  return {
    atomic: fn((call) => {
      const [first = null] = call.args;
      // It is also a bare decorator.
      if (typeof first === "object" && first !== null && !(first instanceof Unknown))
        return py.call(atomic(py, true, false), [first]);
      const [savepoint = call.args[1], durable = call.args[2]] = ["savepoint", "durable"].map((name) =>
        call.keywords.get(name),
      );
      return atomic(py, savepoint === undefined || py.truth(savepoint) !== false, durable === true);
    }),
    on_commit: fn(onCommit),
    get_rollback: fn((call) => inBlock(call, ({ mustRollBack }) => mustRollBack)),
    set_rollback: fn((call) =>
      inBlock(
        call,
        (transactions) => ((transactions.mustRollBack = py.isTrue(call.bind("rollback", "using?")[0])), null),
      ),
    ),
  };
}
