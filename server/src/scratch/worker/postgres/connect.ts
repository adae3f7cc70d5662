import { Client } from "pg";

const TIME_LIMIT = 10_000;

/** For each of libpq's values of `sslmode`: the modes for pg to try, in order. pg never tries a second one itself. */
const ATTEMPTS = new Map([
  ["disable", ["disable"]],
  ["allow", ["disable", "prefer"]],
  ["prefer", ["prefer", "disable"]],
  ["require", ["require"]],
  ["verify-ca", ["verify-ca"]],
  ["verify-full", ["verify-full"]],
]);

/** The URLs that pg needs in order to connect as libpq would with this one. */
function urlsToTry(url: string): string[] {
  const [, address = url, query] = /^([^?]*)\?(.*)$/s.exec(url) ?? [];
  const parameters = new URLSearchParams(query);
  const schemas = parameters.get("search_path");
  // Not libpq's, but other drivers have it, and pg would drop it without a word.
  if (schemas !== null) {
    const option = `-c search_path=${schemas.replace(/[\s\\]/g, "\\$&")}`;
    parameters.set("options", `${parameters.get("options") ?? ""} ${option}`.trim());
  }
  const stated = parameters.get("sslmode") ?? process.env.PGSSLMODE;
  // These two are pg's own words, and keep its meaning.
  if (stated === "no-verify" || (stated === undefined && parameters.has("ssl")))
    return [`${address}?${parameters.toString()}`];
  const modes = ATTEMPTS.get(stated ?? "prefer");
  if (!modes) throw new Error(`\`sslmode\` must be one of ${[...ATTEMPTS.keys()].join(", ")}`);
  const isSocket = parameters.get("host")?.startsWith("/") ?? /^[^/]*\/\/([^/]*@)?%2F/i.test(address);
  parameters.set("uselibpqcompat", "true");
  return (isSocket ? ["disable"] : modes).map((mode) => {
    parameters.set("sslmode", mode);
    return `${address}?${parameters.toString()}`;
  });
}

/** Whether the server was reached, and may take the connection with or without TLS instead. */
function mayBeAboutTls(error: unknown): boolean {
  const { code = "", message } = error as NodeJS.ErrnoException;
  return code === "28000" || /SSL|TLS/.test(code + message);
}

export async function connect(url: string): Promise<Client> {
  const failures: unknown[] = [];
  for (const connectionString of urlsToTry(url)) {
    const client = new Client({
      connectionString,
      connectionTimeoutMillis: TIME_LIMIT,
      application_name: "querysight",
    });
    client.on("error", () => undefined);
    try {
      await client.connect();
      return client;
    } catch (error) {
      failures.push(error);
      if (!mayBeAboutTls(error)) break;
    }
  }
  throw failures.findLast((error) => !/does not support SSL/.test((error as Error).message)) ?? failures[0];
}
