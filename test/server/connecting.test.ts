import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import path from "node:path";
import { TLSSocket } from "node:tls";
import { promisify } from "node:util";
import { Client } from "pg";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { SERVER_URL_VARIABLE } from "../../server/src/analysis/options";
import { temporaryFolder } from "../support/build";
import { SETTINGS, writeProject } from "../support/project";
import { Lab, scratchForTest } from "../unit/scratch/lab";

const socketFolder = process.env.THROWAWAY_POSTGRES;
if (!socketFolder) throw new Error("Run these tests with `npm run test:server`.");

const SSL_REQUEST = 80_877_103;
const TITLES = `Book.objects.values_list("title")`;
const existing = { vendor: "postgresql", data: "server" } as const;
const url = (database: string) => `postgresql://postgres@/${database}?host=${socketFolder}`;
const [projects, scratch] = [temporaryFolder(), scratchForTest()];
const lab = new Lab(writeProject(projects), scratch);
const [KEY, CERTIFICATE] = [path.join(projects, "key.pem"), path.join(projects, "certificate.pem")];

beforeAll(async () => {
  const made = ["-keyout", KEY, "-out", CERTIFICATE, "-subj", "/CN=another.test"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...made], { stdio: "ignore" });
  for (const [database, sql] of [
    ["postgres", "CREATE DATABASE connecting"],
    [
      "connecting",
      `CREATE TABLE shop_book AS SELECT 'In public' AS title;
       CREATE SCHEMA tenant; CREATE TABLE tenant.shop_book AS SELECT 'In tenant' AS title`,
    ],
  ] as const) {
    const client = new Client({ connectionString: url(database) });
    await client.connect();
    await client.query(sql);
    await client.end();
  }
});
afterAll(() => void vi.unstubAllEnvs());

/** A port in front of the throw-away server, with or without a self-signed certificate. */
async function front(hasTls: boolean): Promise<{ port: number; used: string[] }> {
  const used: string[] = [];
  const sockets: Socket[] = [];
  const forward = (socket: Socket, how: string, first: Buffer): void => {
    used.push(how);
    const server = connect(path.join(socketFolder ?? "", ".s.PGSQL.5432")).on("error", () => socket.destroy());
    sockets.push(server);
    server.write(first);
    socket.pipe(server).pipe(socket);
  };
  const negotiate = (socket: Socket): void => {
    socket.write(hasTls ? "S" : "N");
    const options = { isServer: true, key: readFileSync(KEY), cert: readFileSync(CERTIFICATE) };
    const stream = hasTls ? new TLSSocket(socket, options).on("error", () => undefined) : socket;
    stream.once("data", (start: Buffer) => forward(stream, hasTls ? "tls" : "plain", start));
  };
  const listener = createServer((socket) => {
    sockets.push(socket.on("error", () => undefined));
    socket.once("data", (first: Buffer) => {
      if (first.readInt32BE(4) === SSL_REQUEST) negotiate(socket);
      else forward(socket, "plain", first);
    });
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  onTestFinished(() => {
    listener.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: (listener.address() as AddressInfo).port, used };
}

test.each([
  ["", true, "tls"],
  ["", false, "plain"],
  ["sslmode=disable", true, "plain"],
  ["sslmode=allow", true, "plain"],
  ["sslmode=prefer", false, "plain"],
  ["sslmode=require", true, "tls"],
  ["sslmode=require", false, /does not support SSL/],
  ["sslmode=verify-ca&sslrootcert=ROOT", true, "tls"],
  ["sslmode=verify-full&sslrootcert=ROOT", true, /does not match/],
  ["sslmode=verify-full", true, /self.signed/],
  ["sslmode=required", true, /`sslmode` must be one of/],
])("with ?%s, where TLS is %s, it does as psql does: %s", async (query, hasTls, outcome) => {
  const { port, used } = await front(hasTls);
  const address = `postgresql://postgres@127.0.0.1:${port}/connecting?${query.replace("ROOT", encodeURIComponent(CERTIFICATE))}`;
  await promisify(execFile)("psql", [address, "-Xc", "SELECT 1"]).catch(() => undefined);
  expect(used.splice(0)).toEqual(typeof outcome === "string" ? [outcome] : []);
  vi.stubEnv(SERVER_URL_VARIABLE, address);
  if (typeof outcome === "string") expect([await lab.rows(TITLES, existing), used]).toEqual([["In public"], [outcome]]);
  else expect([await lab.failure(TITLES, existing), used]).toEqual([expect.stringMatching(outcome), []]);
});

test.each([
  ["sslmode=require", "In public"],
  ["options=-c%20search_path%3Dtenant,public", "In tenant"],
  ["search_path=tenant,%20public", "In tenant"],
])("on a socket, ?%s reads %s", async (query, title) => {
  vi.stubEnv(SERVER_URL_VARIABLE, `${url("connecting")}&${query}`);
  expect(await lab.rows(TITLES, existing)).toEqual([title]);
});

test("the search path of the project's OPTIONS holds, and stays text", async () => {
  vi.stubEnv(SERVER_URL_VARIABLE, url("connecting"));
  const rowsWith = (schemas: string) => {
    const database = `{"ENGINE": "django.db.backends.postgresql", "OPTIONS": {"options": "-c search_path=${schemas}"}}`;
    const root = writeProject(projects, { "config/settings.py": `${SETTINGS}DATABASES = {"default": ${database}}\n` });
    return new Lab(root, scratch).rows(TITLES, existing);
  };
  expect(await rowsWith("tenant,public")).toEqual(["In tenant"]);
  expect(await rowsWith("o'neill,public")).toEqual(["In public"]);
});
