import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import * as lsp from "vscode-languageserver-protocol";
import { vendorRequest } from "../../server/src/protocol";
import { buildForTest, temporaryFolder } from "../support/build";
import { databasesOf } from "../support/processes";
import { ENDLESS_QUERY, IMPORTS, MODELS, writeProject } from "../support/project";
import { Editor, PATIENCE, VIEWS } from "./editor";

const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();

const TITLES = `${IMPORTS}Book.objects.val$0ues("title")`;
const SLOW_VIEW = "(request):\n  for n in range(900): str(n)\n  return Book.objects.filter(titel=1)\n";
const SLOW_FILE = IMPORTS + Array.from({ length: 1000 }, (_, at) => `def view${at}${SLOW_VIEW}`).join("");

test("a hover overtakes the diagnostics of a long file, which still arrive whole", async () => {
  const editor = await Editor.start(dist, writeProject(projects), { trusted: false });
  await editor.hover(TITLES);
  await editor.type(SLOW_FILE, "slow.py");
  const place = await editor.type(TITLES);
  // The file that was edited last is checked first, and the long one straight after it.
  await editor.diagnostics();
  expect(await editor.connection.sendRequest(lsp.HoverRequest.type, place)).not.toBeNull();
  expect(editor.latestDiagnostics("slow.py")).toBeUndefined();
  expect(await editor.diagnostics("slow.py")).toHaveLength(1000);
});

test("a hover doesn't wait for a PostgreSQL that never answers, nor for one that has failed", async () => {
  const sockets: Socket[] = [];
  const silent = createServer((socket) => sockets.push(socket)).listen(0, "127.0.0.1");
  onTestFinished(() => void silent.close());
  await once(silent, "listening");
  const QUERYSIGHT_POSTGRES_URL = `postgresql://me@127.0.0.1:${(silent.address() as AddressInfo).port}/shop`;
  const editor = await Editor.start(dist, writeProject(projects), {}, { QUERYSIGHT_POSTGRES_URL });
  await editor.configure({ vendor: "postgresql", data: "server" });
  expect(await editor.hover(TITLES)).toMatch(/SELECT[^]*PostgreSQL is starting/);

  await expect.poll(() => sockets, PATIENCE).toHaveLength(1);
  sockets[0]?.destroy();
  // The next connection stays silent, so a hover that waited for it would tell of a timeout.
  await expect.poll(() => editor.hover(TITLES), PATIENCE).toMatch(/SELECT[^]*terminated unexpectedly/);
  await expect.poll(() => sockets, PATIENCE).toHaveLength(2);
  expect(await editor.hover(TITLES)).toContain("terminated unexpectedly");
});

test("requests that the editor gives up on are answered with nothing, whether they run or wait", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  await editor.hover(TITLES);
  const place = await editor.type(IMPORTS + ENDLESS_QUERY);
  const stale = new lsp.CancellationTokenSource();
  // Run one after another to their time limit, these would take longer than a test may.
  const hovers = Array.from({ length: 30 }, () =>
    editor.connection.sendRequest(lsp.HoverRequest.type, place, stale.token),
  );
  await editor.diagnostics();
  stale.cancel();
  expect(new Set(await Promise.all(hovers))).toEqual(new Set([null]));
  expect(await editor.hover(TITLES)).toContain("Dune");
  expect(editor.errors).toEqual([]);
});

test("a query that takes long shows progress, and cancelling that leaves its SQL without rows", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  const answer = editor.explain(IMPORTS + ENDLESS_QUERY);
  const running = () => [...editor.cancellable].find(([, message]) => message === "Running the query")?.[0];
  await editor.diagnostics();
  await expect.poll(running, PATIENCE).toBeDefined();
  await editor.connection.sendNotification(lsp.WorkDoneProgressCancelNotification.type, { token: running() ?? "" });
  expect(JSON.stringify(await answer)).toMatch(/(?=.*RECURSIVE).*The preview was cancelled/);
  await expect.poll(running, PATIENCE).toBeUndefined();
  expect(await editor.hover(TITLES)).toContain("Dune");
});

test("an edit of a function or a plain field reads no models again, and a new model does", async () => {
  const editor = await Editor.start(dist, writeProject(projects));
  const models = (stars: number) =>
    `${MODELS}    def alike(self):\n        return Review.objects.fil$0ter(stars=${stars})\n`;
  for (const stars of [1, 2, 3]) expect(await editor.hover(models(stars), "shop/models.py")).toContain(`\`${stars}\``);
  expect(editor.progress).toHaveLength(1);
  await editor.hover(models(3).replace("200", "300"), "shop/models.py");
  expect(editor.progress).toHaveLength(1);
  await editor.hover(`${models(3)}class Shelf(models.Model):\n    pass\n`, "shop/models.py");
  expect(editor.progress).toHaveLength(2);
});

test.skipIf(process.platform === "win32")("a folder without Django has no database, and none starts", async () => {
  const files = { "manage.py": null, "config/settings.py": null, "shop/models.py": "" };
  const editor = await Editor.start(dist, writeProject(projects, files));
  expect(await editor.hover("def f(rows):\n  return rows.fil$0ter(a=1)")).toBeUndefined();
  expect(await editor.connection.sendRequest(vendorRequest, { uri: editor.uri(VIEWS) })).toBeNull();
  expect(await editor.diagnostics()).toEqual([]);
  expect(databasesOf(editor.server.pid)).toEqual([]);
});
