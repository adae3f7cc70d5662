import { writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Range } from "vscode-languageserver";
import type { PageDigest, Route } from "../../../server/src/analysis/api";
import { Background } from "../../../server/src/lsp/pages/background";
import { JobQueue } from "../../../server/src/lsp/pages/job-queue";
import { countText, lensesIn } from "../../../server/src/lsp/pages/lenses";
import type { Job, Urgency } from "../../../server/src/lsp/pages/messages";
import { mayServePages } from "../../../server/src/lsp/pages/outline";
import { shifted } from "../../../server/src/lsp/pages/shift";
import { temporaryFolder } from "../../support/build";

/** Stands in for the tracing thread. It answers with the texts that it has, unless the folder tells it to misbehave. */
const THREAD = `
const { parentPort } = require("node:worker_threads");
const texts = {};
parentPort.on("message", ({ kind, file, text, job }) => {
  if (kind === "close") process.exit();
  if (kind === "edit") texts[file] = text;
  if (kind !== "job") return;
  if (job.call.args[0] === "crash") throw new Error("The thread has crashed.");
  while (job.call.args[0] === "hang");
  parentPort.postMessage({ kind: "done", id: job.id, answer: texts });
});`;

describe("the thread", () => {
  const file = path.join(temporaryFolder(), "thread.cjs");
  writeFileSync(file, THREAD);
  const start = (idleLimit?: number) => {
    const log = vi.fn();
    const background = new Background({ file, idleLimit, log, pollsDisk: false, changedOnDisk: vi.fn() });
    onTestFinished(() => background.stop());
    const ask = (folder: string, signal = new AbortController().signal) =>
      background.ask("shown", signal, "routes", folder, {});
    return { background, ask, log };
  };

  test("starts on first need, stops when idle, and is given the unsaved texts again", async () => {
    const { background, ask } = start(1);
    background.edit("a.py", "first");
    background.edit("a.py", "second");
    expect(background.isRunning).toBe(false);
    expect(await ask("")).toEqual({ "a.py": "second" });
    await vi.waitUntil(() => !background.isRunning, 20_000);
    expect(await ask("")).toEqual({ "a.py": "second" });
  });

  test("that crashes is logged, and the next question gets another", async () => {
    const { ask, log } = start();
    expect(await ask("crash")).toBeUndefined();
    expect(String(log.mock.calls)).toContain("The thread has crashed.");
    expect(await ask("")).toEqual({});
  });

  test("that hangs keeps no cancelled question waiting, and can be stopped", async () => {
    const { background, ask } = start();
    const request = new AbortController();
    const [cancelled, other] = [ask("hang", request.signal), ask("")];
    request.abort();
    expect(await cancelled).toBeUndefined();
    await background.stop();
    expect(await other).toBeUndefined();
    expect(await ask("")).toEqual({});
  });
});

test("a command goes before other jobs, even in the pause of a long one, and a cancelled job never starts", async () => {
  const events: string[] = [];
  const job = (id: number, urgency: Urgency): Job => ({ id, urgency, call: { method: "routes", args: ["", {}] } });
  const queue: JobQueue = new JobQueue(
    async ({ id }, _, pause) => {
      events.push(`start ${id}`);
      if (id !== 1) return;
      for (const each of [job(4, "ahead"), job(5, "command")]) queue.add(each);
      events.push(`wanted: ${await pause()}`);
      queue.cancel(1);
      events.push(`wanted: ${await pause()}`);
    },
    (id) => events.push(`dropped ${id}`),
  );
  for (const each of [job(1, "ahead"), job(2, "shown"), job(3, "shown")]) queue.add(each);
  queue.cancel(3);
  await vi.waitUntil(() => events.includes("start 4"), 20_000);
  expect(events).toEqual(["dropped 3", "start 2", "start 1", "start 5", "wanted: true", "wanted: false", "start 4"]);
});

test.each([
  ["a line above", "new\na\nb\nc", [1, 3]],
  ["a line between", "a\nb\nnew\nc", [0, 3]],
  ["an edit of its line", "edited\nb\nc", [2]],
  ["no lines left", "", []],
])("a page's diagnostics follow their lines past %s", (_, now, lines) => {
  const diagnostics = [0, 2].map((line) => ({ range: Range.create(line, 0, line, 1), message: "" }));
  expect(shifted(diagnostics, "a\r\nb\r\nc", now).map(({ range }) => range.start.line)).toEqual(lines);
});

test("a lens stands over its view as the text is now, and the admin's dull pages have none", () => {
  const region = { file: "/p/admin.py", line: 1, column: 7, endLine: 1, endColumn: 16 };
  const route = (name?: string): Route => ({ pattern: "", name, view: "admin.BookAdmin", region, url: "/x/" });
  const routes = ["changelist", "history", "delete", "change"].map((page) => route(`admin:shop_book_${page}`));
  const text = "class Book: ...\n\n@admin.register(Book)\nclass BookAdmin(ModelAdmin): ...\n";
  expect(lensesIn("", region.file, text, [...routes, route()])).toMatchObject([
    { range: Range.create(3, 6, 3, 15), data: { label: "changelist" } },
    { range: Range.create(3, 6, 3, 15), data: { label: "change" } },
  ]);
});

test.each([
  [{ statements: 1, repeats: 0, gaps: 0 }, 200, "1 query"],
  [{ statements: 0, repeats: 0, gaps: 0 }, 405, "takes no GET"],
  [{ statements: 14, repeats: 10, gaps: 1 }, 500, "at least 14 queries, 10 repeated"],
  [{ statements: 1, repeats: 0, gaps: 0 }, 404, "1 query (status 404)"],
])("a count says what it is worth: %j, %s", (counts, status, text) => {
  expect(countText({ counts, response: { url: "/", status } } as PageDigest)).toBe(text);
});

test.each([
  ["/p/shop/views/books.py", "", true],
  ["/p/shop/rest.py", "class Books(\n    viewsets.ModelViewSet): ...", true],
  ["/p/shop/templates/a.html", "{{ book }}", true],
  ["/p/docs/a.html", "<p>", false],
  ["/p/shop/models.py", "class Book(Model): ...", false],
  ["/p/shop/test_views.py", "request = factory.get()", false],
  ["/p/.venv/lib/site-packages/django/views/base.py", "request", false],
])("opening %s with %j may start a site: %s", (file, text, expected) => {
  expect(mayServePages(file, text)).toBe(expected);
});
