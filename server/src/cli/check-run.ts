import type { Analysis } from "../analysis";
import { type Checked, counted, type FileOptions, type WantedFixes } from "../analysis/api";
import type { ProjectFlags } from "./arguments";
import { type Plan, planFor } from "./check-plan";
import { checkInThreads, type Outcome } from "./check-threads";

const CLEAR_LINE = "\r\u001b[K";
const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** One line on a terminal, which the next overwrites. A pipe gets nothing. */
export function showProgress(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE + text);
}

/** The check of some files: from the cache where it has them, and the rest on as many threads as pay. */
export class CheckRun {
  readonly results = new Map<string, Checked>();
  private problems = 0;

  constructor(
    private readonly analysis: Analysis,
    private readonly files: readonly string[],
    private readonly task: { readonly flags: ProjectFlags; readonly options: FileOptions; readonly fixes: WantedFixes },
  ) {}

  async all(jobs: number | undefined): Promise<void> {
    const { options, fixes } = this.task;
    const left = this.files.filter((file) => {
      const known = this.analysis.recall(file, options, fixes);
      if (known) this.take(file, known);
      return !known;
    });
    const plan = planFor(left, jobs);
    if (plan.threads > 0) await this.inThreads(plan);
    else for (const file of left) await this.one(file);
  }

  async one(file: string): Promise<void> {
    this.show();
    this.take(file, await this.analysis.check(file, this.task.options, this.task.fixes));
  }

  private async inThreads(plan: Plan): Promise<void> {
    const interruption = new AbortController();
    const interrupt = (signal: NodeJS.Signals): void => interruption.abort(signal);
    const take = ({ file, checked, evidence }: Outcome): void => {
      if (evidence) this.analysis.remember(evidence);
      this.take(file, checked);
      this.show();
    };
    for (const signal of SIGNALS) process.once(signal, interrupt);
    showProgress("Reading the project");
    try {
      await checkInThreads(plan, this.task, take, interruption.signal);
    } finally {
      for (const signal of SIGNALS) process.off(signal, interrupt);
      if (interruption.signal.aborted) {
        showProgress("");
        await this.analysis.close();
        // Ending by the signal itself tells a shell to stop its script too.
        process.kill(process.pid, interruption.signal.reason as NodeJS.Signals);
      }
    }
  }

  private take(file: string, checked: Checked): void {
    this.results.set(file, checked);
    this.problems += checked.findings.length;
  }

  private show(): void {
    const { length } = this.files;
    const number = Math.min(this.results.size + 1, length);
    showProgress(`Checking file ${number} of ${length}, ${counted(this.problems, "problem")} so far`);
  }
}
