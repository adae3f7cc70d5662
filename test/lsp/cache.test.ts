import { spawnSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, writeProject } from "../support/project";
import { Editor, VIEWS } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const folder = temporaryFolder();
const MISSPELT = `${IMPORTS}Book.objects.filter(titel=1)\n`;

function freshProject() {
  const root = writeProject(folder, { [VIEWS]: MISSPELT });
  const env = { XDG_CACHE_HOME: mkdtempSync(path.join(folder, "cache")), QUERYSIGHT_NO_CACHE: "" };
  const check = () =>
    spawnSync(process.execPath, [path.join(dist, "cli.js"), "check", path.join(root, VIEWS)], {
      env: { ...process.env, ...env },
    });
  const open = async (settings: object = {}) => {
    const editor = await Editor.start(dist, root, {}, env);
    await editor.configure(settings);
    await editor.type(MISSPELT);
    expect(JSON.stringify(await editor.diagnostics())).toContain("titel");
    return editor;
  };
  return { check, open };
}

test("a file that `check` has seen is underlined without reading the project, until it is edited", async () => {
  const { check, open } = freshProject();
  expect(check().status).toBe(1);
  const editor = await open();
  expect(editor.progress).toEqual([]);
  await editor.type(MISSPELT.replace("titel", "title"));
  expect(await editor.diagnostics()).toEqual([]);
  expect(editor.errors).toEqual([]);
});

test("the editor fills the cache and reads it, unless the setting is off", async () => {
  const { open } = freshProject();
  const readsProject = async (cache: boolean) => {
    const editor = await open({ cache });
    await editor.quit();
    return editor.progress.length > 0;
  };
  expect(await readsProject(false)).toBe(true);
  expect(await readsProject(true)).toBe(true);
  expect(await readsProject(true)).toBe(false);
  expect(await readsProject(false)).toBe(true);
});
