import type { Project } from "../../django";
import { Ledger, type Reading } from "../../python";
import { Answers } from "./digests";
import type { InputLog } from "./input-log";
import type { Recorder } from "./recorder";

/** What one project has read since it was opened. It ends with the first change to a file. */
export class ProjectRecord {
  readonly ledger = new Ledger();
  readonly answers: Answers;
  /** The file whose check has the ledger to itself. */
  checking: { readonly file: string; readonly reading: Reading } | undefined;
  /** A record serves the options that it was first used with. */
  use: { readonly options: string; readonly key: string; readonly recorder: Recorder } | undefined;

  constructor(
    readonly project: Project,
    readonly log: InputLog,
  ) {
    project.sources.ledger = this.ledger;
    this.answers = new Answers(project.sources);
  }

  get isCurrent(): boolean {
    return this.log.isSteady;
  }

  /** Work on another file, in the middle of a check, leaves reads in that check's reading which others will need. */
  opening(file: string): void {
    if (this.checking && this.checking.file !== file) this.ledger.share();
  }

  end(): void {
    this.log.isSteady = false;
    this.project.sources.ledger = undefined;
  }
}
