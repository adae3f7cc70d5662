// usage: npm run bench -- [--edits N] [PROJECT...]
import path from "node:path";
import { parseArgs } from "node:util";
import { measureCold } from "./cold";
import { measureCompiling } from "./compiling";
import { measureEditing } from "./editing";
import { modelsOf, prepare } from "./subjects";
import type { Memory } from "./typist";
import type { QueriedModel } from "./views-file";

const PROJECTS = ["bookshop", "django-oscar", "100", "1000"];

const { values, positionals } = parseArgs({
  options: { edits: { type: "string", default: "10000" }, cli: { type: "string", default: "dist/cli.js" } },
  allowPositionals: true,
});

const milliseconds = (time: number): string => `${time.toFixed(time < 1 ? 2 : time < 100 ? 1 : 0)} ms`;
const against = (theirs: number, ours: number): string => `${milliseconds(ours)}, ${(theirs / ours).toFixed(1)}×`;
const megabytes = ({ server, sqlite }: Memory): string => `${server.toFixed(0)} + ${sqlite.toFixed(0)}`;
const row = (...cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);

async function main(): Promise<void> {
  const cli = path.resolve(values.cli);
  const names = positionals.length > 0 ? positionals : PROJECTS;
  const notes: string[] = [];
  row("Project", "Django's shell", "Hover (50×)", "Diagnostics (10×)", "Cold `explain` (2×)", "Server + SQLite");
  row(...Array<string>(6).fill("---"));
  for (const name of names) {
    const subject = prepare(name);
    const models = modelsOf(subject);
    const { shell, explain } = await measureCold(cli, subject, models[0] as QueriedModel);
    const edits = name === names.at(-1) ? Number(values.edits) : 0;
    const { hover, diagnostics, memory } = await measureEditing(cli, subject, models, edits);
    const ratios = [hover, diagnostics, explain].map((ours) => against(shell, ours));
    row(subject.name, milliseconds(shell), ...ratios, `${megabytes(memory[0] as Memory)} MB`);
    if (edits > 0) {
      notes.push(`Memory over ${edits} edits, ${subject.name}: ${memory.map(megabytes).join(", ")} MB`);
    }
    if (name === "bookshop") {
      const { django, ours } = await measureCompiling(subject);
      notes.push(`One query, warm (5×): Django ${milliseconds(django)}; Querysight ${against(django, ours)}`);
    }
  }
  console.log(`\n${notes.join("\n")}`);
}

main().catch((error: unknown) => {
  console.error(error);
  process.exit(1);
});
