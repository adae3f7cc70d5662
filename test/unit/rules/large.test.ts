import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { body, check, FERRIES, workspace } from "./ferries";

const MODELS = path.join(FERRIES, "crossings/models.py");

const SURVEY = `class Survey(models.Model):\n    port = models.ForeignKey(Port, models.CASCADE)\n    grade = models.IntegerField()\n`;
const COMMENT =
  `class Comment(models.Model):\n    by = models.ForeignKey(Passenger, models.CASCADE)\n` +
  `    port = models.ForeignKey(Port, models.CASCADE)\n    made = models.DateTimeField()\n`;

const CASES = [
  ["a table of configuration", "hint", `return [each.port for each in Survey.objects.all()]`],
  ["a table with dates", "warning", `return [each.vessel for each in Sailing.objects.all()]`],
  ["one person's rows", "hint", `return [each.port for each in Comment.objects.filter(by=x)]`],
  ["a foreign key without a name", "hint", `return Port.objects.filter(survey__grade__gt=x).count()`],
  ["a foreign key with a name", "warning", `return Route.objects.filter(sailings__cancelled=True).count()`],
  ["a link table", "warning", `return Route.objects.filter(ports__country=x).count()`],
] as const;

async function levelsWith(moreModels: number): Promise<string[]> {
  const filler = Array.from({ length: moreModels }, (_, index) => `class Table${index}(models.Model): pass\n`);
  workspace.edit(MODELS, [readFileSync(MODELS, "utf8"), SURVEY, COMMENT, ...filler].join("\n"));
  const levels: string[] = [];
  for (const [name, , line] of CASES)
    levels.push(`${name}: ${(await check(body(line))).map(({ severity }) => severity).join()}`);
  return levels;
}

test("a small project is warned of each", async () => {
  expect(await levelsWith(0)).toEqual(CASES.map(([name]) => `${name}: warning`));
});

test("a large project is warned where its schema says that the rows are many", async () => {
  expect(await levelsWith(40)).toEqual(CASES.map(([name, level]) => `${name}: ${level}`));
});
