import type { Statement } from "../../orm/operation";
import type { Placeholder } from "../../orm/placeholder";
import type { Model } from "../../orm/schema/model";
import { during, Evaluation } from "../../python";
import type { Preview, ValueOf } from "../../scratch/preview";
import { type Task, finished, type Exchange } from "../../scratch/task";
import { type Executed, PreviewFailed } from "../../scratch/types";
import type { Datum } from "../../values/datum";
import { Interrupt } from "../../values/errors";

/** How long one run of the work may keep the thread waiting, in milliseconds, beside three times what it computes. */
const PATIENCE = 40;
/** With nobody else to serve, only a statement that may have to be stopped is worth not waiting for. */
const PATIENCE_ALONE = 2_000;
/** How often the sample rows are shaped anew for statements that others come before. */
const MOST_SHAPINGS = 12;
/** The same for the query that is asked about. Its new rows can change what the function read, and so the query again. */
const MOST_OWN_SHAPINGS = 3;
const MOST_MISMATCHES = 2;

/** Ends this run of the work. The next starts once `rest` is done. */
class Paused extends Interrupt {
  constructor(readonly rest: Promise<unknown>) {
    super("the work waits for its database");
  }
}

type Outcome = { readonly value: unknown } | { readonly error: unknown };

/**
 * A preview for code that can't await, as the evaluator can't. Each call blocks the thread while the database is quick.
 * Where it isn't, the work is given up, other requests are served, and the work is run again from its start: what it
 * has asked before is then answered from a log. So the work has to do the same each time.
 */
export class BlockingPreview {
  private log: { readonly key: string; readonly outcome: Outcome }[] = [];
  private position = 0;
  private clock = { started: 0, waited: 0 };
  private readonly shaped = new Set<string>();
  private readonly shapingsLeft = { earlier: MOST_SHAPINGS, own: MOST_OWN_SHAPINGS };
  private mismatches = 0;
  /** The sample rows have changed since earlier statements read them. */
  private isStale = false;

  constructor(
    readonly preview: Preview,
    /** Whether other requests may be waiting for the thread. */
    private readonly isShared: boolean,
  ) {}

  async run<Result>(work: () => Result): Promise<Result> {
    for (;;) {
      this.position = 0;
      this.clock = { started: performance.now(), waited: 0 };
      try {
        const result = work();
        if (!this.isStale) return result;
        await this.startOver();
      } catch (error) {
        if (!(error instanceof Paused)) throw error;
        await error.rest;
      }
    }
  }

  execute(statement: Statement, params: readonly Datum[]): Executed {
    return this.wait(statement.sql, this.preview.execute(statement, params));
  }

  sample(placeholder: Placeholder, statement?: Statement): Datum {
    return this.wait(placeholder.name, this.preview.sample(placeholder, statement));
  }

  contentTypeId(model: Model): bigint {
    return this.wait(model.key, this.preview.contentTypeId(model));
  }

  shape(statement: Statement, valueOf: ValueOf): void {
    this.wait("shape", this.preview.shape(statement, valueOf));
  }

  /** Shapes the sample rows once for each `site`, a name for the statement that holds from one run to the next. */
  shapeOnce(site: string, statement: Statement, valueOf: ValueOf, isWanted: boolean): void {
    if (this.preview.data.kind !== "sample") return;
    if (this.wait(site, this.shaping(site, statement, valueOf, isWanted))) throw new Paused(this.startOver());
  }

  /** Where the work will have to start over, does so now and not at its end. */
  startOverIfStale(): void {
    if (this.isStale) throw new Paused(this.startOver());
  }

  block(action: "begin" | "commit" | "rollBack"): void {
    this.wait(action, this.preview.block(action));
  }

  private *shaping(site: string, statement: Statement, valueOf: ValueOf, isWanted: boolean): Task<boolean> {
    const kind = isWanted ? "own" : "earlier";
    if (this.shaped.has(site) || this.shapingsLeft[kind] === 0) return false;
    this.shaped.add(site);
    const change = yield* this.preview.shapeFor(statement, valueOf, isWanted);
    if (change !== "kept") this.shapingsLeft[kind]--;
    this.isStale ||= change === "changed";
    return change === "restarted";
  }

  private async startOver(): Promise<void> {
    this.log = [];
    this.isStale = false;
    await finished(this.preview.restart());
  }

  private wait<Result>(key: string, task: Task<Result>): Result {
    // A field's own methods may run meanwhile, and are no part of the code that is waiting.
    const { key: asked, outcome } =
      this.log[this.position++] ?? during(new Evaluation(), () => this.perform(key, task));
    if (asked !== key) {
      if (++this.mismatches > MOST_MISMATCHES) throw new PreviewFailed("the code kept changing while it was run");
      throw new Paused(this.startOver());
    }
    if ("error" in outcome) throw outcome.error;
    return outcome.value as Result;
  }

  private perform(key: string, task: Task<unknown>): BlockingPreview["log"][number] {
    const note = (outcome: Outcome): BlockingPreview["log"][number] => (this.log[this.log.length] = { key, outcome });
    let late: Exchange | undefined;
    try {
      while (!late) {
        const step = task.next();
        if (step.done) return note({ value: step.value });
        if (!this.waitsFor(step.value)) late = step.value;
      }
    } catch (error) {
      return note({ error });
    }
    throw new Paused(
      finished(task, late).then(
        (value) => note({ value }),
        (error: unknown) => note({ error }),
      ),
    );
  }

  private waitsFor(exchange: Exchange): boolean {
    const { clock } = this;
    const before = performance.now();
    const computed = before - clock.started - clock.waited;
    const isAnswered = exchange.waitFor(this.isShared ? PATIENCE + 3 * computed - clock.waited : PATIENCE_ALONE);
    clock.waited += performance.now() - before;
    return isAnswered;
  }
}
