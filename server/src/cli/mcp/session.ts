import { existsSync, realpathSync, statSync } from "node:fs";
import path from "node:path";
import type { Analysis } from "../../analysis";
import type { DiskChange, Position, QueryOptions, Report } from "../../analysis/api";
import type { ProjectFlags } from "../arguments";
import { explanationText } from "../explanation-text";
import { preparePlans } from "../plan-flags";
import { planText } from "../plan-text";
import { analysisFor, projectOptions } from "../project-flags";
import { placeText, shortPath } from "../terminal";
import { traceText } from "../trace-text";
import { namedModelsText, overviewText } from "./models-text";
import type { Answers, CheckQuestion, ExplainQuestion, PlanQuestion, QueryQuestion, TraceQuestion } from "./questions";
import { shortened, withoutPadding } from "./shorten";
import { type Printed, runSubcommand } from "./subcommand";

/** Wide, since each break and its indent cost tokens. */
const WIDTH = 400;
const MOST_MATCHES = 8;

const isFolder = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isDirectory() === true;

/** A folder that comes or goes is reported without the files in it. */
function mayBeFolder({ file, kind }: DiskChange): boolean {
  if (/^(\.|__pycache__$|node_modules$)/.test(path.basename(file))) return false;
  return kind === "created" ? isFolder(file) : kind === "deleted" && ["", ".dist-info"].includes(path.extname(file));
}

function printedText({ output, notes }: Printed, advice: string): string {
  return shortened([notes, output].filter(Boolean).join("\n"), advice);
}

/** One agent's questions about one project, which stays loaded between them. */
export class Session implements Answers {
  readonly root: string;
  private readonly analysis: Analysis;
  private readonly diskChanges: () => DiskChange[];
  private last: Promise<unknown> = Promise.resolve();

  constructor(private readonly flags: ProjectFlags) {
    // Paths in questions and answers are relative to the working folder.
    if (flags.project !== undefined) process.chdir(flags.project);
    this.root = process.cwd();
    this.analysis = analysisFor(flags);
    this.diskChanges = this.analysis.trackDisk();
  }

  explain(question: ExplainQuestion, signal: AbortSignal): Promise<string> {
    const limit = question.rows ?? 0;
    return this.inTurn(signal, async () => {
      const options = { ...this.options(question, signal), limit, findings: "proven" } as const;
      const report = await this.report(question, options);
      const shown =
        limit > 0 || report.status === "unknown"
          ? report
          : { ...report, statements: report.statements.map((each) => ({ ...each, table: undefined })) };
      return shortened(explanationText(shown), "`querysight explain` prints all.");
    });
  }

  plan(question: PlanQuestion, signal: AbortSignal): Promise<string> {
    return this.inTurn(signal, async () => {
      const report = await this.report(question, {
        ...this.options(question, signal),
        plan: { rows: question.tableRows },
      });
      const isPlanned = report.status !== "unknown" && report.plan !== undefined && report.plan.plans.length > 0;
      const text = isPlanned
        ? [planText(report.plan), ...report.assumptions.map((each) => `Assumed: ${each}`)].join("\n")
        : explanationText(report);
      return shortened(text, "`querysight explain --plan` prints all.");
    });
  }

  trace(question: TraceQuestion, signal: AbortSignal): Promise<string> {
    const { file, line, url, user } = question;
    return this.inTurn(signal, async () => {
      if (url === undefined ? file === undefined || line === undefined : (file ?? line) !== undefined)
        throw new Error("Give either file and line, or url.");
      if (url === undefined && user !== undefined) throw new Error("user is for a request: give a url.");
      if (url !== undefined && !/^(\/|https?:\/\/)/.test(url))
        throw new Error("url is a path that starts with a slash.");
      const options = this.options(question, signal);
      const report =
        url === undefined
          ? await this.analysis.trace(this.position(question), options)
          : await this.analysis.traceRequest({ folder: this.root, url, user }, options);
      if (!report) throw new Error(`There is no function at ${placeText(this.position(question))}.`);
      return shortened(withoutPadding(traceText(report)), "Trace one of the functions that it calls.");
    });
  }

  async check({ paths = [], since }: CheckQuestion, signal: AbortSignal): Promise<string> {
    const chosen = paths.length > 0 ? paths.map((each) => this.pathOf(each)) : [this.root];
    const words = [...(since === undefined ? [] : [`--since=${since}`]), "--", ...chosen];
    return printedText(await runSubcommand(["check", ...words], this.flags, signal), "Check fewer paths.");
  }

  async find({ sql }: { readonly sql: string }, signal: AbortSignal): Promise<string> {
    const printed = await runSubcommand(["find", `--limit=${MOST_MATCHES}`, "-"], this.flags, signal, sql);
    const output = printed.output.replace(/^--limit /m, "`querysight find` with $&");
    return printedText({ ...printed, output }, "`querysight find` prints all.");
  }

  models({ name }: { readonly name?: string }, signal: AbortSignal): Promise<string> {
    const [file, options] = [path.join(this.root, "manage.py"), projectOptions(this.flags)];
    return this.inTurn(signal, async () => {
      const models = await this.analysis.models(file, options);
      const text = name
        ? namedModelsText(name, models)
        : overviewText(await this.analysis.project(file, options), models);
      return shortened(text, "Ask for one model by its name.");
    });
  }

  async close(): Promise<void> {
    await this.last;
    await this.analysis.close();
  }

  /** Agents ask several things at once. Each waits for the last, and then sees the files as they are. */
  private inTurn(signal: AbortSignal, answer: () => Promise<string>): Promise<string> {
    const result = this.last.then(() => {
      signal.throwIfAborted();
      const changes = this.diskChanges();
      if (changes.some(mayBeFolder)) this.analysis.forgetProjects();
      else for (const { file } of changes) this.analysis.changedOnDisk(file);
      return answer();
    });
    this.last = result.catch(() => undefined);
    return result;
  }

  /** No question can choose a snapshot or a server, so the user's own rows never reach an agent. */
  private options({ inputs = {} }: Pick<QueryQuestion, "inputs">, signal: AbortSignal): QueryOptions {
    const named = new Map(Object.entries(inputs));
    return { ...projectOptions(this.flags), data: "sample", run: "always", limit: 0, inputs: named, signal };
  }

  private async report(question: QueryQuestion, options: QueryOptions): Promise<Report> {
    const { file, line, code } = question;
    if (code === undefined ? file === undefined || line === undefined : (file ?? line) !== undefined)
      throw new Error("Give either file and line, or code.");
    const position =
      code === undefined ? this.position(question) : await this.analysis.expression(code, this.root, options);
    await preparePlans(this.analysis, position.file, options);
    const report = await this.analysis.explain(position, options, WIDTH);
    if (report) return report;
    throw new Error(
      code === undefined
        ? `There is no query at ${placeText(position)}. Give the line on which its statement starts.`
        : "The code does not end in a query, or is not valid Python.",
    );
  }

  private position({ file = "", line = 1, column }: QueryQuestion): Position {
    const found = this.pathOf(file);
    if (isFolder(found)) throw new Error(`${shortPath(found) || found} is a folder. Name a Python file.`);
    return { file: found, line, column };
  }

  private pathOf(name: string): string {
    const file = path.resolve(this.root, name);
    if (!existsSync(file)) throw new Error(`There is no ${name} in ${this.root}.`);
    const relative = path.relative(realpathSync(this.root), realpathSync(file));
    if (relative.split(path.sep)[0] === ".." || path.isAbsolute(relative))
      throw new Error(`${name} is outside the project, which is ${this.root}.`);
    return path.join(this.root, relative);
  }
}
