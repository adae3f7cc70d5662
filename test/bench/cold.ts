import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import path from "node:path";
import { median, timed } from "./statistics";
import { pythonOf, type Subject } from "./subjects";
import { importOf, type QueriedModel, queryOf } from "./views-file";

const RUNS = 7;

/** Milliseconds from a new process to the SQL. The two take turns, and the first turn only fills their caches. */
export async function measureCold(
  cli: string,
  subject: Subject,
  model: QueriedModel,
): Promise<{ shell: number; explain: number }> {
  const run = (expected: string, program: string, ...flags: readonly string[]): Promise<number> =>
    timed(() => {
      const output = execFileSync(program, flags, { cwd: subject.root, encoding: "utf8" });
      if (!output.includes(expected)) throw new Error(`${program} gave no "${expected}":\n${output}`);
    });
  writeFileSync(path.join(subject.root, "asked.py"), `${importOf(model)}\n${queryOf(model, 1)}\n`);
  const script = `${importOf(model)}; print(${queryOf(model, 1)}.query)`;
  const flags = ["--vendor", "sqlite", "--environment", subject.environment];
  const [shell, explain]: [number[], number[]] = [[], []];
  for (let turn = 0; turn <= RUNS; turn++) {
    shell.push(await run("SELECT", pythonOf(subject), "manage.py", "shell", "-c", script));
    explain.push(await run(" row", process.execPath, cli, "explain", "asked.py:2", ...flags));
  }
  return { shell: median(shell.slice(1)), explain: median(explain.slice(1)) };
}
