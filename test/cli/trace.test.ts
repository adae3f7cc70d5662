import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { buildForTest, ROOT, temporaryFolder } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { IMPORTS, writeProject } from "../support/project";

const dist = buildForTest("cli", "scratch-worker");
const projects = temporaryFolder();

const VIEWS = `${IMPORTS}def view():
    for book in Book.objects.all():
        book.reviews.count()
    elsewhere.save()
`;

test("prints a tree, and JSON with each statement's lines", async () => {
  const root = writeProject(projects, { "shop/views.py": VIEWS });
  const { stdout, code } = await runCli(dist, ["trace", "shop/views.py:2", "--data", "fixtures"], root);
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /views\.py:4 {2}│ {2}└─ 2 × SELECT COUNT\(\*\) AS __count FROM shop_review WHERE book_id = %s +2 rows/,
  );
  expect(stdout).toContain("3 statements, 1 of them a repeat, 1 gap");

  const json = await runCli(
    dist,
    ["trace", "shop/views.py:2", "shop/views.py:1", "--data", "fixtures", "--json"],
    root,
  );
  const at = (line: number) => ({ file: "shop/views.py", line });
  expect(jsonLines(json.stdout)).toMatchObject([
    {
      status: "ok",
      statements: [{ stack: [at(3)] }, { stack: [at(4)], params: [1] }, { stack: [at(4)], params: [2] }],
      tree: [{ statements: [0] }, { kind: "loop", count: 2, children: [{ statements: [1, 2] }] }, { kind: "gap" }],
      gaps: [at(5)],
    },
    { status: "unknown", reason: expect.stringContaining("There is no function") as string },
  ]);
  expect(json.code).toBe(1);
});

test("no answer depends on which others are asked for, or on their order", async () => {
  const root = path.join(ROOT, "test/recorded/clinic");
  const positions = ["instances", "managers"].flatMap((stem) =>
    jsonLines<{ line: number }>(readFileSync(path.join(root, `expected/sqlite/${stem}.jsonl`), "utf8")).map(
      ({ line }) => `cases/${stem}.py:${line}`,
    ),
  );
  const answers = async (order: string[]) => {
    const flags = ["--json", "--data", "fixtures", "--vendor", "sqlite", "--now", "2024-11-05T12:00Z"];
    const all = jsonLines<{ statements?: object[] }>(
      (await runCli(dist, ["explain", ...order, ...flags], root)).stdout,
    );
    // Django's own check of a connection comes with whichever query needs it first.
    return all.map((answer) => ({
      ...answer,
      statements: answer.statements?.filter((each) => !("oncePerConnection" in each)),
    }));
  };
  const forwards = await answers(positions);
  expect(forwards).toHaveLength(positions.length);
  expect((await answers(positions.toReversed())).reverse()).toEqual(forwards);
});

test("a receiver that one file connects doesn't reach the queries of a file that never imports it", async () => {
  const listening = `${IMPORTS}from django.db.models.signals import post_delete
post_delete.connect(lambda **_: None, sender=Review)
def first():
    Review.objects.all().delete()
`;
  const root = writeProject(projects, {
    "a.py": listening,
    "b.py": `${IMPORTS}def second():\n    Review.objects.all().delete()\n`,
  });
  const { stdout } = await runCli(dist, ["explain", "a.py:5", "b.py:3", "--json"], root);
  const commands = jsonLines<{ statements: { sql: string }[] }>(stdout).map(({ statements }) =>
    statements.map(({ sql }) => sql.slice(0, 6)),
  );
  expect(commands).toEqual([["SELECT", "DELETE"], ["DELETE"]]);
});
