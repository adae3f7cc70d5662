import path from "node:path";
import { expect, test } from "vitest";
import { Analysis } from "../../../server/src/analysis";
import { temporaryFolder } from "../../support/build";
import { IMPORTS, writeProject } from "../../support/project";

const file = path.join(writeProject(temporaryFolder()), "q.py");
const analysis = new Analysis();
const TRAP = `Book.objects.filter(published__lte="2024-03-31")`;

async function messages(source: string, levels: object = {}): Promise<string[]> {
  analysis.edit(file, IMPORTS + source);
  const options = { levels: Analysis.readLevels(levels, "").levels };
  // The second check skips the functions that the first found clean.
  await analysis.findings(file, options);
  return (await analysis.findings(file, options)).map(({ message }) => message);
}

test.for([
  [`def f():\n    return ${TRAP}  # querysight: ignore[date-bound]`, []],
  [`# querysight: ignore\n${TRAP}`, []],
  [`def f():\n    return Book.objects.all()  # querysight: ignore`, ["This comment hides nothing."]],
  [`${TRAP}  # querysight: ignore[json-null, date-bound]`, ["There is no `json-null` here to hide."]],
  [`x = 1  # querysight: ignore[date-bond]`, ["`date-bond` is no rule."]],
  [`x = 1  # querysight: ignore[date-bound, unused-ignore]`, []],
  [`x = """\n# querysight: ignore\n"""`, []],
] as const)("%s", async ([source, expected]) => {
  expect(await messages(source)).toEqual(expected);
});

test("a comment may be for a rule that is off", async () => {
  const source = `${TRAP}  # querysight: ignore\n${TRAP}  # querysight: ignore[date-bound]`;
  expect(await messages(source, { "date-bound": "off" })).toEqual([]);
});
