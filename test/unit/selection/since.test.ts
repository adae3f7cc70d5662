import { execFileSync } from "node:child_process";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { Analysis } from "../../../server/src/analysis";
import { temporaryFolder } from "../../support/build";
import { IMPORTS, MODELS, writeProject } from "../../support/project";

const parent = temporaryFolder();
const trap = (day: number): string => `Book.objects.filter(published__lte="2024-03-${day}")\n`;

test("only the findings that a commit didn't have are new, also in a file that wasn't touched", async () => {
  const root = writeProject(parent, {
    "edited.py": IMPORTS + trap(11) + trap(12),
    "moved.py": IMPORTS + trap(13),
    "untouched.py": `${IMPORTS}${trap(14)}Book.objects.filter(pages=1)\n`,
  });
  const git = (...args: string[]) =>
    execFileSync("git", ["-c", "user.name=a", "-c", "user.email=a@example.com", ...args], { cwd: root });
  git("init", "-q");
  git("add", ".");
  git("commit", "-q", "--no-gpg-sign", "-m", "Start");
  const at = (name: string): string => path.join(root, name);
  writeFileSync(at("edited.py"), IMPORTS + trap(21) + trap(11));
  writeFileSync(at("added.py"), IMPORTS + trap(12) + trap(14));
  renameSync(at("moved.py"), at("renamed.py"));
  writeFileSync(at("shop/models.py"), MODELS.replace("pages", "length"));

  const analysis = new Analysis({ cache: { folder: path.join(parent, "cache") } });
  const files = analysis.selection.files([root]);
  const found = [];
  for (const file of files) found.push(...(await analysis.check(file, {}, "none")).findings);
  const keepNew = await analysis.newSince({ ref: "HEAD", files, flagged: found.map(({ file }) => file) }, {});
  const lines = keepNew(found).map(({ file, line }) => [
    path.basename(file),
    readFileSync(file, "utf8").split(/^/m)[line - 1],
  ]);
  expect(lines).toEqual([
    ["added.py", trap(14)],
    ["edited.py", trap(21)],
    ["untouched.py", "Book.objects.filter(pages=1)\n"],
  ]);
  await expect(analysis.newSince({ ref: "nowhere", files, flagged: [] }, {})).rejects.toThrow(
    `no branch, tag or commit "nowhere"`,
  );
  await analysis.close();
});
