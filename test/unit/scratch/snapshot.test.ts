import { spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { temporaryFolder } from "../../support/build";
import { SETTINGS, writeProject } from "../../support/project";
import { Lab, scratchForTest } from "./lab";

const scratch = scratchForTest();
const parent = temporaryFolder();
const TITLES = `Book.objects.order_by("pk").values_list("title")`;
const options = { data: "snapshot" } as const;

function project(): { lab: Lab; file: string } {
  const settings = `from pathlib import Path\n${SETTINGS.replace('"db.sqlite3"', 'Path(__file__).parent.parent / "db.sqlite3"')}`;
  const root = writeProject(parent, { "config/settings.py": settings });
  return { lab: new Lab(root, scratch), file: path.join(root, "db.sqlite3") };
}

const filesBeside = (file: string) =>
  readdirSync(path.dirname(file))
    .filter((name) => name.startsWith("db."))
    .map((name) => [name, readFileSync(path.join(path.dirname(file), name)).toString("hex")]);

/** Copied while a connection was open: "Dune" is in the file, "Emma" in the log, and "Uncommitted" in its last frames. */
function copyLoggedDatabase(file: string): void {
  for (const suffix of ["", "-wal"])
    copyFileSync(path.join(__dirname, "dumps", `logged.sqlite3${suffix}`), file + suffix);
}

test("a snapshot holds what was committed to the log, and no write reaches the files", async () => {
  const { lab, file } = project();
  copyLoggedDatabase(file);
  const before = filesBeside(file);
  expect((await lab.explain(`Book.objects.update(title="Changed")`, options)).statements[0]?.changed).toBe(2);
  expect(await lab.rows(TITLES, options)).toEqual(["Dune", "Emma"]);
  expect(filesBeside(file)).toEqual(before);
});

// better-sqlite3, which plays the running site, needs N-API 10.
test.runIf(Number(process.versions.napi) >= 10)("a snapshot follows a database that is in use", async () => {
  const { lab, file } = project();
  const script = `const db = new (require("better-sqlite3"))(process.argv[1]); process.on("message", (sql) => process.send(Boolean(db.exec(sql))));`;
  const site = spawn(process.execPath, ["-e", script, file], { stdio: ["ignore", "ignore", "inherit", "ipc"] });
  onTestFinished(() => void site.kill());
  const run = (sql: string) => (site.send(sql), once(site, "message"));
  await run("PRAGMA journal_mode = WAL; CREATE TABLE shop_book (id integer PRIMARY KEY, title text)");
  await run("INSERT INTO shop_book VALUES (1, 'Dune'); BEGIN IMMEDIATE; INSERT INTO shop_book VALUES (2, 'Emma')");
  expect(await lab.rows(TITLES, options)).toEqual(["Dune"]);
  await run("COMMIT");
  expect(await lab.rows(TITLES, options)).toEqual(["Dune", "Emma"]);
});

test("a table that isn't migrated yet fails as it would in Django", async () => {
  const { lab, file } = project();
  copyLoggedDatabase(file);
  const answer = await lab.explain("Review.objects.all()", options);
  expect(answer).toMatchObject({ error: { type: "OperationalError", message: "no such table: shop_review" } });
});

test("a file that is missing, is no database or is in the middle of a write says so", async () => {
  const { lab, file } = project();
  expect(await lab.failure(TITLES, options)).toMatch(/There is no SQLite file at .*db\.sqlite3/);
  writeFileSync(file, "Some notes");
  expect(await lab.failure(TITLES, options)).toMatch(/is not a SQLite file/);
  copyLoggedDatabase(file);
  writeFileSync(`${file}-journal`, "hot");
  expect(await lab.failure(TITLES, options)).toMatch(/in the middle of a write/);
  expect(await lab.failure(TITLES, { ...options, vendor: "postgresql" })).toMatch(/only be previewed on SQLite/);
});
