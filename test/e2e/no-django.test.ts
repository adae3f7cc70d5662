import { expect, test } from "vitest";
import { commandsInGroup } from "../support/processes";
import { eventually, shows, textOf, Workbench } from "./workbench";

const code = new Workbench({
  hasBookshop: false,
  files: { "tool.py": "rows = session.query(Row).filter(Row.id > 1)\n" },
});
const ours = () => commandsInGroup(code.server.group).filter((command) => command.includes("querysight.querysight"));

test("in a workspace without Django nothing starts, until a file mentions it", async () => {
  await code.showFile("tool.py");
  await code.command("Querysight: Show Log");
  const log = code.page.locator(".part.panel .view-lines");
  await shows(log).toContain("tool.py doesn't look like Django's");
  expect(ours()).toEqual([]);
  expect(await textOf(code.statusItem)).toBe("");

  await code.replace("rows =", "rows", "django");
  await code.page.keyboard.press("Control+S");
  await shows(log).toContain("The language server has started.");
  await eventually(ours).toEqual([expect.stringContaining("server.js")]);
});
