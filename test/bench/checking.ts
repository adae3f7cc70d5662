import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { Analysis } from "../../server/src/analysis";
import { Random } from "../support/random";
import { megabytesOf } from "./memory";
import { median, timed } from "./statistics";
import { pythonOf, run, type Subject } from "./subjects";

const PARSES = 3;
const POLL_MS = 100;
const MODEL_FILE = /(^|\/)models(\.py$|\/)/;
const RETURN = /^( +)return\b/gm;
const FIELD = /^( {4})\w+ = models\.\w+Field\(/gm;

export interface Checked {
  readonly milliseconds: number;
  /** The peak of all its processes together. */
  readonly megabytes: number;
  readonly output: string;
  readonly flags: readonly string[];
}

/** A new line moves those below it, in a finding's place and in its message. */
const withoutLines = (output: string): string => output.replaceAll(/(\.py:|\bline )\d+/g, "$1");

/** Runs `check` on a whole project, as a pre-commit hook would. */
export class Checking {
  private readonly files: readonly string[];
  private edits = 0;

  constructor(
    private readonly cli: string,
    private readonly subject: Subject,
    private readonly limitSeconds: number,
  ) {
    this.files = new Analysis().selection.files([subject.root]).map((file) => path.relative(subject.root, file));
  }

  /** Milliseconds for one Python process to parse the same files. */
  async parseTime(): Promise<number> {
    const script = path.resolve("test/bench/parse_files.py");
    const parse = (): string => run(this.subject, pythonOf(this.subject), [script], this.files.join("\n"));
    const samples: number[] = [];
    while (samples.length < PARSES) samples.push(await timed(parse));
    return median(samples);
  }

  first(): Promise<Checked> {
    rmSync(this.subject.variables.XDG_CACHE_HOME, { recursive: true, force: true });
    return this.check();
  }

  /** As `check` runs by default, with the site's pages. The first run leaves those out. */
  withPages(): Promise<Checked> {
    return this.check([]);
  }

  /** Each edit assigns an unused variable before a `return`, so the findings must stay those of the first run, whose flags it repeats. */
  async afterFunctionEdits(count: number, first: Checked): Promise<Checked[]> {
    const runs: Checked[] = [];
    for (const file of this.chosen(count, RETURN, (name) => !MODEL_FILE.test(name))) {
      this.insert(file, RETURN, `edited_${++this.edits} = 1`);
      const checked = await this.check(first.flags);
      if (withoutLines(checked.output) !== withoutLines(first.output))
        throw new Error(`The findings changed after an edit of ${file}.`);
      runs.push(checked);
    }
    return runs;
  }

  async afterModelEdits(count: number): Promise<Checked[]> {
    const runs: Checked[] = [];
    for (const file of this.chosen(count, FIELD, (name) => MODEL_FILE.test(name))) {
      this.insert(file, FIELD, `added_${++this.edits} = models.IntegerField(default=0)`);
      runs.push(await this.check());
    }
    return runs;
  }

  private chosen(count: number, line: RegExp, suits: (name: string) => boolean): string[] {
    const suited = this.files.filter(
      (name) => suits(name) && !name.includes("migrations/") && this.read(name).search(line) >= 0,
    );
    if (suited.length === 0) throw new Error(`No file has a line like ${String(line)} to edit.`);
    return new Random("files").shuffled(suited).slice(0, count);
  }

  private read(file: string): string {
    return readFileSync(path.join(this.subject.root, file), "utf8");
  }

  private insert(file: string, before: RegExp, statement: string): void {
    const source = this.read(file);
    const { index, 1: indent = "" } = new Random(file).pick([...source.matchAll(before)]);
    const edited = `${source.slice(0, index)}${indent}${statement}\n${source.slice(index)}`;
    writeFileSync(path.join(this.subject.root, file), edited);
  }

  private async check(flags: readonly string[] = ["--no-pages"]): Promise<Checked> {
    const { root, environment, variables } = this.subject;
    const start = performance.now();
    const child = spawn(process.execPath, [this.cli, "check", ".", "--environment", environment, ...flags], {
      cwd: root,
      env: variables,
      timeout: this.limitSeconds * 1000,
    });
    let megabytes = 0;
    const poll = setInterval(() => (megabytes = Math.max(megabytes, megabytesOf(child, "VmHWM"))), POLL_MS);
    const [output, errors] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
    const milliseconds = performance.now() - start;
    clearInterval(poll);
    if (child.killed) throw new Error(`Stopped after ${this.limitSeconds} s, at ${megabytes.toFixed(0)} MB.`);
    if (!new RegExp(` in ${this.files.length.toLocaleString("en").replace(",", ",?")} files?\\.`).test(output))
      throw new Error(`check did not report on ${this.files.length} files:\n${errors}${output.slice(-500)}`);
    return { milliseconds, megabytes, output, flags };
  }
}
