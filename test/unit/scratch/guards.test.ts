import { existsSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../../support/build";
import { writeProject } from "../../support/project";
import { Lab, scratchForTest, VENDORS } from "./lab";

const folder = temporaryFolder();
const lab = new Lab(writeProject(folder), scratchForTest());
const target = path.join(folder, "written.db");
const raw = (sql: string) => `Book.objects.raw(${JSON.stringify(sql)})`;

describe.each(VENDORS)("on %s", (vendor) => {
  test.each([
    [`ATTACH '${target}' AS other`, "ATTACH"],
    [`/* a note */ vacuum INTO '${target}'`, "VACUUM"],
    [`-- a note\nCOPY shop_book TO '${target}'`, "COPY"],
    ["EXPLAIN PRAGMA writable_schema = ON", "PRAGMA"],
    ["/* /* */ SELECT */ COMMIT", "this SQL"],
    ["COMMIT", "COMMIT"],
    ["DROP TABLE shop_book", "DROP"],
  ])("%j is not run", async (sql, what) => {
    expect(await lab.failure(raw(sql), { vendor })).toBe(
      `A preview runs only SELECT, INSERT, UPDATE and DELETE, not ${what}`,
    );
    expect(existsSync(target)).toBe(false);
  });

  test("a second statement is not run", async () => {
    const answer = await lab.explain(raw("SELECT 1 AS id; DELETE FROM shop_book; COMMIT"), { vendor });
    expect(answer).toMatchObject({ error: { type: "ProgrammingError" } });
    expect(await lab.rows("Book.objects.count()", { vendor })).toEqual(["8"]);
  });

  test("writes are rolled back, and new keys start where they did", async () => {
    for (let time = 0; time < 2; time++) {
      const made = `book = Book.objects.create(title="New", pages=1)\nBook.objects.filter(pk=book.pk).values_list("pk", "title")`;
      expect(await lab.rows(made, { vendor })).toEqual(["9|New"]);
      expect((await lab.explain("Review.objects.all().delete()", { vendor })).statements.at(-1)?.changed).toBe(8);
    }
  });
});

test("SQLite loads no extension", async () => {
  const query = raw(`SELECT load_extension('${target}') AS id`);
  expect(await lab.failure(query)).toMatch(/doesn't load SQLite extensions/);
});

test("the embedded PostgreSQL sees no file of this machine", async () => {
  const answer = await lab.explain(raw(`SELECT 1 AS id, pg_read_file('${__filename}')`), { vendor: "postgresql" });
  expect(answer).toMatchObject({ error: { message: expect.stringMatching(/No such file/) as string } });
});
