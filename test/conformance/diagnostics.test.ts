import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Finding } from "../../server/src/analysis/answers";
import { buildForTest } from "../support/build";
import { runCli } from "../support/cli";
import { namesIn, SUITES } from "./recordings";

/** Raised because of the rows that are stored, not because of how the query is written. */
const DATA_ERRORS = ["DoesNotExist", "MultipleObjectsReturned", "IntegrityError", "ProtectedError", "IndexError"];

const dist = buildForTest("cli");

describe.each(SUITES)("$project on $vendor", ({ root, vendor, files }) => {
  async function findingsIn(folder: string): Promise<(name: string) => Finding[]> {
    const { stdout } = await runCli(dist, ["check", folder, "--vendor", vendor, "--format", "json"], root);
    const found = JSON.parse(stdout) as Finding[];
    return (name) => found.filter(({ file }) => path.basename(file) === name);
  }

  test("has an error where Django refuses a query, and nowhere else", { timeout: 300_000 }, async () => {
    const findingsOf = await findingsIn("cases");
    const wrong = files.flatMap(({ stem, cases }) => {
      const errors = findingsOf(`${stem}.py`).filter(({ severity }) => severity === "error");
      return cases.flatMap(({ id, recorded: { error, statements, line, endLine, unreached } }) => {
        // Django sent it: whether a diagnostic fits is a matter of judgement.
        if (error && (DATA_ERRORS.includes(error) || statements.length > 0)) return [];
        // The error is that of an earlier line.
        if (error && unreached) return [];
        const found = errors.find((each) => line <= each.line && each.line <= endLine);
        return Boolean(found) === Boolean(error) ? [] : `${id}: ${found?.message ?? `missed ${String(error)}`}`;
      });
    });
    expect(wrong).toEqual([]);
  });

  const traps = namesIn(root, "traps").filter((name) => name.endsWith(".py"));
  if (traps.length === 0) return;

  test("has each marked trap, and no other finding", async () => {
    const findingsOf = await findingsIn("traps");
    for (const name of traps) {
      const marked = readFileSync(path.join(root, "traps", name), "utf8")
        .split(/\r?\n/)
        .flatMap(
          (text, index) =>
            /# expect: ([\w, -]+)$/
              .exec(text)?.[1]
              ?.split(", ")
              .map((rule) => `${index + 1} ${rule}`) ?? [],
        );
      expect(new Set(findingsOf(name).map(({ line, rule }) => `${line} ${rule}`)), name).toEqual(new Set(marked));
    }
  });
});
