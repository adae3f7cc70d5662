import { spawnSync } from "node:child_process";
import path from "node:path";
import { expect, test } from "vitest";
import { findRequest, sqlChangesRequest } from "../../server/src/protocol";
import { Editor } from "../lsp/editor";
import { buildForTest } from "../support/build";
import { temporaryFolder } from "../unit/review/repository";
import { IMPORTS, Shop } from "../unit/review/shop";

const dist = buildForTest("cli", "server", "scratch-worker");
const VIEWS = `${IMPORTS}Book.objects.count()\n`;
const COUNT = `SELECT COUNT(*) AS "__count" FROM "shop_author"`;

function run(cwd: string, args: readonly string[], input = "") {
  return spawnSync(process.execPath, [path.join(dist, "cli.js"), ...args], { cwd, input, encoding: "utf8" });
}

test("`diff` compiles an old tree on threads, and `find` reads standard input", () => {
  const shop = new Shop({ "shop/views.py": VIEWS });
  shop.write({ "shop/views.py": VIEWS.replace("Book.objects", "Author.objects") });
  const diff = run(shop.root, ["diff", "HEAD", "--format", "json", "--exit-code", "--jobs", "2"]);
  // A query of another table is another query.
  expect(JSON.parse(diff.stdout)).toMatchObject([
    { file: "shop/views.py", line: 2, change: "removed", after: [] },
    { file: "shop/views.py", line: 2, change: "added", after: [COUNT] },
  ]);
  expect(diff.status).toBe(1);
  const found = run(path.join(shop.root, "shop"), ["find", "-", "--format", "json"], `LOG:  statement: ${COUNT}`);
  expect([found.status, JSON.parse(found.stdout)]).toMatchObject([
    0,
    [{ file: "shop/views.py", line: 2, exact: true }],
  ]);
});

test("bad input ends with its cause", () => {
  const folder = temporaryFolder();
  expect(run(folder, ["diff", "HEAD"])).toMatchObject({
    status: 2,
    stderr: `error: ${folder} is not in a git repository.\n`,
  });
  expect(run(folder, ["find", "hello"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is not SQL") as string,
  });
});

test("in the editor unsaved text counts, and git runs only in a trusted workspace", async () => {
  const shop = new Shop({ "shop/views.py": VIEWS });
  const editor = await Editor.start(dist, shop.root, { trusted: false });
  const [{ connection }, uri] = [editor, editor.uri("shop/views.py")];
  const changes = (ref: string) => connection.sendRequest(sqlChangesRequest, { uri, ref });
  await editor.type(`${VIEWS}Author.objects.count()\n`, "shop/views.py");
  expect(await connection.sendRequest(findRequest, { uri, sql: COUNT })).toMatchObject({ matches: [{ line: 3 }] });
  expect(await changes("HEAD")).toEqual({ refusal: expect.stringContaining("trust") as string });
  await connection.sendNotification("querysight/workspaceTrusted");
  expect(await changes("HEAD")).toMatchObject({ changes: [{ change: "added", line: 3 }] });
  expect(await changes("nowhere")).toEqual({ refusal: expect.stringContaining('"nowhere"') as string });
});
