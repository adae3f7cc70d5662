import { expect, test } from "vitest";
import { temporaryFolder } from "../../support/build";
import { SETTINGS, writeProject } from "../../support/project";
import { Lab, scratchForTest } from "./lab";

const [projects, scratch] = [temporaryFolder(), scratchForTest()];
const QUERY = `Book.objects.filter(title__contains="dune").values_list("title")`;

function labWith(command: string): Lab {
  const settings = `${SETTINGS}DATABASES["default"]["OPTIONS"] = {"init_command": "${command}"}\n`;
  return new Lab(writeProject(projects, { "config/settings.py": settings }), scratch);
}

test.each([
  ["PRAGMA journal_mode=WAL; PRAGMA synchronous = NORMAL;", ["Dune"]],
  ["PRAGMA journal_mode=WAL; PRAGMA case_sensitive_like = true", []],
  ["pragma case_sensitive_like(1); PRAGMA case_sensitive_like=OFF", ["Dune"]],
])("init_command %s is followed", async (command, titles) => {
  const lab = labWith(command);
  expect(await lab.rows(QUERY, { data: "fixtures" })).toEqual(titles);
  expect((await lab.explain(QUERY, { data: "fixtures" })).assumptions).toEqual([]);
});

test("any other statement in init_command is an assumption, on SQLite alone", async () => {
  const lab = labWith("PRAGMA reverse_unordered_selects=1");
  expect((await lab.explain(QUERY)).assumptions).toEqual([
    "`PRAGMA reverse_unordered_selects=1` in `init_command` changes no result",
  ]);
  expect((await lab.explain(QUERY, { vendor: "postgresql", run: "never" })).assumptions).toEqual([]);
});
