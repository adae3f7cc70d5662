import { Measures } from "./measures";
import { type Plan, readPlan, USAGE } from "./plan";
import { prepare } from "./subjects";
import { Table } from "./table";

const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error)).trim();

function whyDjangoFails(measures: Measures): string | undefined {
  try {
    measures.models();
    return undefined;
  } catch (error) {
    return messageOf(error).split("\n").at(-1);
  }
}

/** A measure that fails gets a row that says so, and the others are still taken. */
async function measureAll({ cli, counts, projects }: Plan): Promise<void> {
  const notes: string[] = [];
  Table.printHeading();
  for (const { name, given, measures: wanted } of projects) {
    const measures = new Measures(cli, prepare(name, given), counts);
    const failure = wanted.some((measure) => measure !== "check") ? whyDjangoFails(measures) : undefined;
    if (failure !== undefined) notes.push(`Django does not start on ${name}, so only check applies: ${failure}`);
    for (const measure of wanted.filter((each) => failure === undefined || each === "check")) {
      try {
        await measures[measure]();
      } catch (error) {
        measures.table.row(measure, "failed: see below", "", "", "", false);
        notes.push(`${measure} of ${name}: ${messageOf(error)}`);
        process.exitCode = 1;
      }
    }
  }
  for (const note of notes) console.log(`\n${note}`);
}

async function main(): Promise<void> {
  if (process.argv.includes("--help")) console.log(USAGE);
  else await measureAll(readPlan());
}

main().catch((error: unknown) => {
  console.error(`${messageOf(error)}\n\n${USAGE}`);
  process.exit(2);
});
