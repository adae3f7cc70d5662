import path from "node:path";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { DEFAULT_ROWS } from "../../server/src/analysis/options";
import { fillDialect } from "../../server/src/scratch/fill/dialects";
import { tableFill } from "../../server/src/scratch/fill/table-fill";
import { median, timed } from "./statistics";
import { run, type Subject } from "./subjects";
import { Typist } from "./typist";

const WITH_POSTGRES = path.resolve("test/conformance/oracle/with-postgres");
const QUERY = `Review.objects.filter(book__publisher__name="Tor")`;
const MODELS = ["shop.review", "shop.book", "shop.publisher"];
const CLOCK = "SELECT extract(epoch FROM clock_timestamp()) * 1000";

/** The statements with which Querysight fills the query's tables. */
async function fillSql({ root, environment }: Subject): Promise<string[]> {
  const [workspace, name] = [new Workspace(root), path.join(root, "planned.py")];
  workspace.edit(name, "");
  const file = await workspace.open(name, { vendor: "postgresql", environment });
  await workspace.close();
  if (!file) throw new Error(`${name} could not be opened.`);
  const { django } = file.project;
  const connection = django.connection({ database: "default", vendor: "postgresql", assume: () => undefined });
  const models = django.schema.models.filter(({ key }) => MODELS.includes(key));
  if (models.length < MODELS.length) throw new Error("This measure needs the bookshop's models.");
  const options = { connection, sizes: () => DEFAULT_ROWS, missingCollations: new Set<string>(), isPlain: false };
  const steps = models.flatMap((model) => tableFill(model, options).steps);
  return [...fillDialect("postgresql").settings, ...steps.map(({ sql }) => sql)];
}

/** The plan of another table comes first, so that the editor's database is up, as the server is. */
async function inEditor(cli: string, subject: Subject): Promise<number> {
  const typist = await Typist.open(
    cli,
    subject,
    `from shop.models import *\nAuthor.objects.all()\n${QUERY}\n`,
    "postgresql",
  );
  const plan = async (line: number): Promise<void> => {
    const answer = await typist.plan(line);
    if (answer?.kind !== "plan" || answer.costUnit !== "planner")
      throw new Error(`There is no plan:\n${JSON.stringify(answer)}`);
  };
  try {
    await plan(1);
    return await timed(() => plan(2));
  } finally {
    await typist.quit();
  }
}

/** Milliseconds to the plan of three tables, from a new process and in the editor, and those of a running server for the same fill. */
export async function measurePlanning(
  cli: string,
  subject: Subject,
  runs: number,
): Promise<{ server: number; ours: number; editor: number }> {
  const script = [CLOCK, ...(await fillSql(subject)), CLOCK].join(";\n");
  const flags = ["explain", "-e", QUERY, "--vendor", "postgresql", "--environment", subject.environment];
  // The first start prepares PostgreSQL's data directory, once for each installation.
  run(subject, process.execPath, [cli, ...flags]);
  const [server, ours, editor]: [number[], number[], number[]] = [[], [], []];
  while (ours.length < runs) {
    const clocks = run(subject, WITH_POSTGRES, ["psql", "-XqAt", "-v", "ON_ERROR_STOP=1"], script);
    const [start = NaN, end = NaN] = clocks.split("\n").map(Number);
    server.push(end - start);
    editor.push(await inEditor(cli, subject));
    ours.push(
      await timed(() => {
        const output = run(subject, process.execPath, [cli, ...flags, "--plan"]);
        if (!output.includes("Plan: Reads")) throw new Error(`There is no plan:\n${output}`);
      }),
    );
  }
  return { server: median(server), ours: median(ours), editor: median(editor) };
}
