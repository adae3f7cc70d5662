import { once } from "node:events";
import { mkdtempSync, readdirSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { Editor, PATIENCE } from "../lsp/editor";
import { buildForTest, temporaryFolder } from "../support/build";
import { databasesOf, VENDORS_WITH_PROCESS } from "../support/processes";
import { ENDLESS_QUERY, IMPORTS, writeProject } from "../support/project";

const dist = buildForTest("cli", "server", "scratch-worker");
const folder = temporaryFolder();
const COUNT = `${IMPORTS}Book.objects.co$0unt()`;

describe.skipIf(process.platform === "win32")("with both databases up and one in an endless query", () => {
  test.each<[string, (editor: Editor) => unknown]>([
    ["the editor quits", (editor) => editor.quit()],
    ["the editor dies", ({ server }) => server.stdin?.end()],
    ["the server is killed", ({ server }) => server.kill("SIGKILL")],
  ])("no process and no file is left after %s", async (_, end) => {
    const [root, temporary] = [writeProject(folder), mkdtempSync(path.join(folder, "temporary"))];
    const files = readdirSync(root, { recursive: true });
    const editor = await Editor.start(dist, root, {}, { TMPDIR: temporary });
    await editor.explain(COUNT);
    await editor.configure({ vendor: "postgresql" });
    await editor.explain(COUNT);
    const place = await editor.type(IMPORTS + ENDLESS_QUERY);
    editor.connection.sendRequest(lsp.HoverRequest.type, place).catch(() => undefined);
    await editor.diagnostics();
    expect(databasesOf(editor.server.pid)).toHaveLength(VENDORS_WITH_PROCESS.length);

    await Promise.all([once(editor.server, "exit"), end(editor)]);
    await expect.poll(() => databasesOf(editor.server.pid), PATIENCE).toEqual([]);
    expect(readdirSync(temporary)).toEqual([]);
    expect(readdirSync(root, { recursive: true })).toEqual(files);
  });
});
