import { type Checked, Checking } from "./checking";
import { measureCold } from "./cold";
import { measureCompiling } from "./compiling";
import { Editing } from "./editing";
import { measurePlanning } from "./planning";
import { measureRequests } from "./requests";
import { median } from "./statistics";
import { modelsOf, type Subject } from "./subjects";
import { Table, type Yardstick } from "./table";
import type { QueriedModel } from "./views-file";

/** In the order in which they run. `check` is last, since it leaves its edits in the copy. */
export const MEASURES = [
  "cold",
  "hover",
  "diagnostics",
  "field",
  "compile",
  "request",
  "plan",
  "memory",
  "check",
] as const;

export type Measure = (typeof MEASURES)[number];

export interface Counts {
  /** Of the shell, cold `explain`, new fields, requests and plans. */
  readonly runs: number;
  /** Of hovers and diagnostics. */
  readonly samples: number;
  /** In the long session. */
  readonly edits: number;
  readonly functionEdits: number;
  readonly modelEdits: number;
  /** The seconds after which one `check` is stopped. */
  readonly checkLimit: number;
}

/** Memory is flat if the second half of a session peaks at no more than this times the first. */
const FLAT = 1.05;

/** Takes each measure of one project, and prints it beside its yardstick and its goal. */
export class Measures implements Record<Measure, () => Promise<void>> {
  readonly table: Table;
  private knownModels: QueriedModel[] | undefined;
  private knownShell: number | undefined;

  constructor(
    private readonly cli: string,
    private readonly subject: Subject,
    private readonly counts: Counts,
  ) {
    this.table = new Table(subject.name);
  }

  /** Throws where Django can't start. */
  models(): [QueriedModel, ...QueriedModel[]] {
    const [first, ...others] = (this.knownModels ??= modelsOf(this.subject));
    if (!first) throw new Error("No model has both a text field and a foreign key.");
    return [first, ...others];
  }

  async cold(): Promise<void> {
    const [model] = this.models();
    const { shell, explain } = await measureCold(this.cli, this.subject, model, this.counts.runs);
    this.knownShell = shell;
    const goal = this.subject.name === "bookshop" ? 1 : 2;
    this.table.faster("`explain` in a new process, warm cache", explain, await this.shell(), goal);
  }

  async hover(): Promise<void> {
    const ours = await this.editing((editing) => editing.hoverTime(this.counts.samples));
    const goal = this.subject.name === "bookshop" ? 30 : 50;
    this.table.faster(`Hover with rows after an edit, p95 (${this.models()[0].name})`, ours, await this.shell(), goal);
  }

  async diagnostics(): Promise<void> {
    const ours = await this.editing((editing) => editing.diagnosticsTime(this.counts.samples));
    this.table.faster("Diagnostics after an edit, p95", ours, await this.shell(), 10);
  }

  async field(): Promise<void> {
    const own = this.models().find(({ place }) => place) ?? this.models()[0];
    const models = [own, ...this.models().filter((model) => model !== own)];
    const ours = await this.editing((editing) => editing.newFieldTime(this.counts.runs), models);
    this.table.faster(`Hover after adding a field (${own.name})`, ours, await this.shell(), 10);
  }

  async compile(): Promise<void> {
    const { django, ours } = await measureCompiling(this.subject);
    this.table.faster("Evaluate and compile one query, warm", ours, { name: "Django", milliseconds: django }, 3);
  }

  async request(): Promise<void> {
    if (this.subject.name !== "library") throw new Error("Only the library has pages to measure.");
    for (const { title, ours, django } of await measureRequests(this.cli, this.subject, this.counts.runs))
      this.table.faster(title, ours, { name: "Django, restarted", milliseconds: django }, 1);
  }

  async plan(): Promise<void> {
    const { server, ours, editor } = await measurePlanning(this.cli, this.subject, this.counts.runs);
    const fill = { name: "a PostgreSQL server's fill", milliseconds: server };
    this.table.asLong("First plan of three tables, in a new process", ours, fill, 2);
    this.table.asLong("The same in the editor, with its database started", editor, fill, 2);
  }

  async memory(): Promise<void> {
    const { edits } = this.counts;
    const sizes = await this.editing((editing) => editing.memory(edits));
    this.table.memory("Memory, server and SQLite together", Math.max(...sizes), 300);
    const half = Math.ceil(sizes.length / 2);
    const growth = Math.max(...sizes.slice(-half)) / Math.max(...sizes.slice(0, half));
    const ours = `${sizes.map((size) => size.toFixed(0)).join(", ")} MB`;
    const result = `${growth.toFixed(2)} times the first half`;
    this.table.row(`Memory over ${edits} edits`, ours, "", result, `flat: at most ${FLAT}`, growth <= FLAT);
  }

  async check(): Promise<void> {
    const { functionEdits, modelEdits, checkLimit } = this.counts;
    const checking = new Checking(this.cli, this.subject, checkLimit);
    const parse = { name: "`ast.parse`", milliseconds: await checking.parseTime() };
    const first = await checking.first();
    this.table.asLong("First `check`", first.milliseconds, parse, 3);
    this.table.memory("Peak memory of that `check`, all workers", first.megabytes, 600);
    const again = (edit: string, runs: readonly Checked[]): void =>
      this.table.asLong(`\`check\` again after ${edit}`, median(runs.map((run) => run.milliseconds)), parse, 0.5);
    if (functionEdits > 0) again("an edit in a function", await checking.afterFunctionEdits(functionEdits, first));
    const pages = await checking.withPages();
    this.table.asLong("First `check` with its pages", first.milliseconds + pages.milliseconds, parse, 3);
    this.table.memory("Peak memory of tracing the pages", pages.megabytes, 600);
    if (functionEdits > 0)
      again("such an edit, with its pages", await checking.afterFunctionEdits(functionEdits, pages));
    if (modelEdits > 0) again("a new field", await checking.afterModelEdits(modelEdits));
  }

  private async shell(): Promise<Yardstick> {
    this.knownShell ??= (await measureCold(undefined, this.subject, this.models()[0], this.counts.runs)).shell;
    return { name: "Django's shell", milliseconds: this.knownShell };
  }

  private editing<Result>(
    work: (editing: Editing) => Promise<Result>,
    models: readonly QueriedModel[] = this.models(),
  ): Promise<Result> {
    return Editing.during(this.cli, this.subject, models, work);
  }
}
