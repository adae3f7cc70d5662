import { type MessagePort, Worker } from "node:worker_threads";
import { Raised, Undecidable } from "../../values/errors";
import type { EngineChoice, Reply, Request, Results } from "../messages";
import type { Engine } from "./engine";

/** An endless query blocks this thread, which then can't notice that its parent has died. Another thread can. */
const WATCHDOG = `
  const parent = require("node:worker_threads").workerData;
  setInterval(() => {
    try {
      process.kill(parent, 0);
      if (process.ppid === parent) return;
    } catch {}
    process.kill(process.pid, "SIGKILL");
  }, 500);
`;

async function start(choice: EngineChoice): Promise<Engine> {
  if (choice.kind === "server")
    return (await import("./postgres/server")).connectToServer(choice.url, choice.timeLimit);
  if (choice.kind === "pglite") return (await import("./postgres/embedded")).startEmbedded(choice.cacheFolder);
  return (await import("./sqlite/engine")).startSqlite();
}

async function complaintAbout(run: () => unknown): Promise<string | null> {
  try {
    await run();
    return null;
  } catch (error) {
    if (error instanceof Raised || error instanceof Undecidable) return error.message;
    throw error;
  }
}

async function perform(request: Request, held: { engine?: Engine }): Promise<Results[keyof Results]> {
  if (request.kind === "start") held.engine = await start(request.engine);
  const started = held.engine;
  if (!started) throw new Error("The database hasn't started");
  if (request.kind === "execute") {
    const start = performance.now();
    return { ...(await started.execute(request.sql, request.params)), milliseconds: performance.now() - start };
  }
  if (request.kind === "reset") await started.reset(request);
  if (request.kind === "savepoint") await started.savepoint(request.action, `block${request.id}`);
  if (request.kind === "rollBack") await started.rollBack();
  if (request.kind !== "build") return undefined;
  const complaints = [];
  for (const sql of request.statements) {
    complaints.push(await complaintAbout(() => (request.lasting ? started.build(sql) : started.execute(sql, []))));
  }
  return complaints;
}

async function answer(request: Request, held: { engine?: Engine }): Promise<Reply> {
  try {
    return { kind: "result", result: await perform(request, held) };
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    if (error instanceof Raised && request.kind === "execute")
      return { kind: "raised", exception: error.type, message };
    return { kind: "failure", message, isFatal: !(error instanceof Undecidable) };
  }
}

/** Holds a database, and answers the messages of `source`. Each comes only after the reply to the last. */
export function serve(source: Pick<MessagePort, "on"> | NodeJS.Process, send: (reply: Reply) => void): void {
  const held = {};
  source.on("message", (request: Request) => void answer(request, held).then(send));
}

/** Makes this process a database's. */
export function serveParent(): void {
  serve(process, (reply) => process.send?.(reply));
  process.on("disconnect", () => process.exit());
  new Worker(WATCHDOG, { eval: true, workerData: Number(process.argv[2]) }).unref();
}
