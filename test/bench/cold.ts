import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { median, timed } from "./statistics";
import { pythonOf, run, type Subject } from "./subjects";
import { importOf, type QueriedModel, queryOf } from "./views-file";

/**
 * Milliseconds from a new process to the SQL. The two take turns, each with a new query, and the first turn only fills
 * their caches. Without `cli`, only the shell is timed.
 */
export async function measureCold(
  cli: string | undefined,
  subject: Subject,
  model: QueriedModel,
  runs: number,
): Promise<{ shell: number; explain: number }> {
  const time = (expected: RegExp, program: string, ...flags: readonly string[]): Promise<number> =>
    timed(() => {
      const output = run(subject, program, flags);
      if (!expected.test(output)) throw new Error(`${program} gave no ${String(expected)}:\n${output}`);
    });
  const asked = path.join(subject.root, "asked.py");
  const flags = ["explain", "asked.py:2", "--vendor", "sqlite", "--environment", subject.environment];
  const [shell, explain]: [number[], number[]] = [[], []];
  for (let turn = 0; turn <= runs; turn++) {
    const least = 1000 + turn;
    const script = `${importOf(model)}; print(${queryOf(model, least)}.query)`;
    shell.push(await time(/SELECT/, pythonOf(subject), "manage.py", "shell", "-c", script));
    if (cli === undefined) continue;
    writeFileSync(asked, `${importOf(model)}\n${queryOf(model, least)}\n`);
    explain.push(await time(new RegExp(`-${least}\\b.*\\b[1-9]\\d* row`, "s"), process.execPath, cli, ...flags));
  }
  rmSync(asked, { force: true });
  return { shell: median(shell.slice(1)), explain: median(explain.slice(1)) };
}
