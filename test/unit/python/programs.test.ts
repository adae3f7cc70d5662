import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { evaluated } from "./evaluate";

const FOLDER = path.join(__dirname, "programs");

// record.py writes the `# =>` comments, from CPython.
test.each(readdirSync(FOLDER))("%s gives what CPython gives", (name) => {
  const program = readFileSync(path.join(FOLDER, name), "utf8");
  expect(program).toContain("# => ");
  expect(evaluated(program)).toBe(program);
});
