// Built as `mcp.js`, so that no other command has to read the SDK.
import { once } from "node:events";
import { McpServer } from "@modelcontextprotocol/sdk/server/mcp.js";
import { StdioServerTransport } from "@modelcontextprotocol/sdk/server/stdio.js";
import type { RequestHandlerExtra } from "@modelcontextprotocol/sdk/shared/protocol.js";
import type { CallToolResult, ServerNotification, ServerRequest } from "@modelcontextprotocol/sdk/types.js";
import * as z from "zod";
import { version } from "../../../../package.json";
import { DEFAULT_ROWS, MOST_ROWS_IN_TABLE } from "../../analysis/api";
import type { Answers } from "./questions";

type Call = RequestHandlerExtra<ServerRequest, ServerNotification>;

const HEARTBEAT_MS = 5_000;
const MOST_ROWS = 20;
const READ_ONLY = { readOnlyHint: true, openWorldHint: false };

const count = z.number().int().min(1).max(10_000_000);
const file = z.string().optional().describe("A Python file, absolute or relative to the project");
const inputs = z
  .record(z.string(), z.string())
  .optional()
  .describe("Values for the named parameters that an earlier answer listed");
const QUERY = {
  file,
  line: count.optional().describe("The line on which the query's statement starts, from 1"),
  column: count.optional().describe("Picks one of several queries on the line"),
  code: z
    .string()
    .optional()
    .describe("Instead of file and line: Python that ends in a query. Every model, Q, F and the like are imported"),
  inputs,
};

const EXPLAIN = {
  title: "Explain a query",
  description:
    "Shows the SQL that a Django ORM query sends, or the exception that it raises, with its known traps. Use it after writing or changing a query.",
  inputSchema: z.strictObject({
    ...QUERY,
    rows: z.number().int().min(0).max(MOST_ROWS).optional().describe("How many sample rows to show. Default: 0"),
  }),
};

const TRACE = {
  title: "Trace a function or a request",
  description:
    "Lists every SQL statement that a function or a GET request sends, under its loops, calls and template lines. Use it to count queries and to find N+1.",
  inputSchema: z.strictObject({
    file,
    line: count.optional().describe("Any line of the function, from 1"),
    url: z.string().optional().describe("Instead of file and line: a path such as /books/?page=2"),
    user: z.string().optional().describe("With url: the name of the user who is signed in"),
    inputs,
  }),
};

const PLAN = {
  title: "Plan a query",
  description:
    "Plans a query on synthetic tables of real size, and tries indexes for it. Use it before adding an index. It may take many seconds.",
  inputSchema: z.strictObject({
    ...QUERY,
    tableRows: count.max(MOST_ROWS_IN_TABLE).optional().describe(`The rows of each table. Default: ${DEFAULT_ROWS}`),
  }),
};

const CHECK = {
  title: "Check queries",
  description:
    "Reports Django queries that fail, mislead or repeat, as `querysight check` does in CI. Name the files that you changed: a first check of a large project takes minutes.",
  inputSchema: z.strictObject({
    paths: z.array(z.string()).optional().describe("Files and folders. Default: the whole project"),
    since: z.string().optional().describe("A git ref, such as HEAD. Findings that were there already are left out"),
  }),
};

const FIND = {
  title: "Find a query from its SQL",
  description: "Ranks the lines of Python that can send a SQL statement.",
  inputSchema: z.strictObject({
    sql: z.string().describe("As a log, pg_stat_statements, Sentry or the debug toolbar printed it"),
  }),
};

const MODELS = {
  title: "List models",
  description:
    "Lists the project's settings, databases and models. With a name, gives a model's fields and relations, the inherited and reverse ones too.",
  inputSchema: z.strictObject({
    name: z.string().optional().describe("A model such as Book or shop.Book, a table, or an app's label"),
  }),
};

/** Tells a client that asked for progress that the work goes on, so that it need not give up. */
async function resultOf(answer: Promise<string>, { _meta, sendNotification }: Call): Promise<CallToolResult> {
  const progressToken = _meta?.progressToken;
  let progress = 0;
  const timer = setInterval(() => {
    if (progressToken === undefined) return;
    const params = { progressToken, progress: ++progress };
    // A client that has gone needs no news.
    sendNotification({ method: "notifications/progress", params }).catch(() => undefined);
  }, HEARTBEAT_MS);
  try {
    return { content: [{ type: "text", text: await answer }] };
  } finally {
    clearInterval(timer);
  }
}

/** Ends when the client closes standard input. */
export async function serve(answers: Answers): Promise<void> {
  const instructions = `Querysight shows the SQL of the Django project in ${answers.root}, from the files as they are saved now. It runs no Python and never touches the project's database: rows are sample data. An answer is exact unless it says what it assumed, or has a gap.`;
  const server = new McpServer({ name: "querysight", title: "Querysight", version }, { instructions });
  const annotations = READ_ONLY;
  server.registerTool("explain", { ...EXPLAIN, annotations }, (asked, call) =>
    resultOf(answers.explain(asked, call.signal), call),
  );
  server.registerTool("trace", { ...TRACE, annotations }, (asked, call) =>
    resultOf(answers.trace(asked, call.signal), call),
  );
  server.registerTool("check", { ...CHECK, annotations }, (asked, call) =>
    resultOf(answers.check(asked, call.signal), call),
  );
  server.registerTool("plan", { ...PLAN, annotations }, (asked, call) =>
    resultOf(answers.plan(asked, call.signal), call),
  );
  server.registerTool("find", { ...FIND, annotations }, (asked, call) =>
    resultOf(answers.find(asked, call.signal), call),
  );
  server.registerTool("models", { ...MODELS, annotations }, (asked, call) =>
    resultOf(answers.models(asked, call.signal), call),
  );
  const ended = once(process.stdin, "end");
  await server.connect(new StdioServerTransport());
  await ended;
  await server.close();
}
