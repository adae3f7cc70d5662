import { readFileSync } from "node:fs";
import path from "node:path";
import { beforeAll, expect, test } from "vitest";
import { ROOT, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";
import { installPacked, run, TOOLS } from "./outside";

const folder = temporaryFolder();
const manual = readFileSync(path.join(ROOT, "docs/getting-started.md"), "utf8");
const [current = "", older = ""] = manual.match(/(?<=```lua\n)[^`]*/g) ?? [];

let bin: string;
beforeAll(async () => void (bin = await installPacked(folder)));

test.each([
  ["A current Neovim", path.join(TOOLS, "neovim/bin/nvim"), current],
  ["Debian's Neovim", "nvim", older],
])("%s, set up as the manual says, gets diagnostics, a hover with rows and a definition", async (_, nvim, setup) => {
  const root = writeProject(folder, { "init.lua": setup, "q.py": `${IMPORTS}Book.objects.filter(titel="Dune")\n` });
  const script = `luafile ${path.join(__dirname, "neovim.lua")}`;
  const home = ["CONFIG", "DATA", "STATE", "CACHE"].map((kind) => `XDG_${kind}_HOME=${folder}`);
  // The script quits by itself, unless it fails.
  await run(
    root,
    ["env", ...home, nvim, "--headless", "-n", "-u", "init.lua", "q.py", "-c", script, "-c", "cquit"],
    bin,
  );
  const answers = JSON.parse(readFileSync(path.join(root, "answers.json"), "utf8")) as Record<string, string>;
  expect(answers.diagnostic).toMatch(/FieldError.*titel/);
  expect(answers.hover).toMatch(/WHERE "shop_book"."title" = %s[^]*\| Dune/);
  expect(answers.definition).toMatch(/shop\/models\.py$/);
});
