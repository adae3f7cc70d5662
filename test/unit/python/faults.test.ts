import { expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { fn } from "../../../server/src/python";
import { temporaryFolder } from "../../support/build";
import { IMPORTS, writeProject } from "../../support/project";

const projects = temporaryFolder();

test.each([
  ["in a query", "  return Book.objects.filter(pages=bug.run())"],
  ["in a call that may be one", "  return bug.run()"],
  ["on a path that isn't taken", "  if False:\n    return bug.run()"],
])("a bug of ours %s makes the answer unknown, and is reported", async (_, body) => {
  const source = `${IMPORTS}import bug\ndef view():\n${body}`;
  const file = `${writeProject(projects, { "views.py": source })}/views.py`;
  const faults: unknown[] = [];
  const workspace = new Workspace(undefined, { fault: (error) => faults.push(error) });
  const { django } = await workspace.project(file, {});
  const bug = new TypeError("x is undefined");
  const run = fn(() => {
    throw bug;
  });
  django.define("bug", () => ({ run }));
  const answer = await explain(workspace, { file, line: source.split("\n").length }, { run: "never", limit: 1 });
  expect(answer).toMatchObject({ status: "unknown", reason: "internal error in Querysight: x is undefined" });
  expect(faults).toContain(bug);
});
