import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";
import { Client } from "pg";
import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { explainRequest } from "../../server/src/protocol";
import { Editor } from "../lsp/editor";
import { buildForTest, temporaryFolder } from "../support/build";
import { IMPORTS, MODELS, writeProject } from "../support/project";

const socketFolder = process.env.THROWAWAY_POSTGRES;
if (!socketFolder) throw new Error("Run these tests with `npm run test:server`.");

const MORE_MODELS = `
class Ticket(models.Model):
    number = models.IntegerField(db_default=models.Func(models.Value("tickets"), function="nextval"))

class Receipt(models.Model):
    number = models.IntegerField(db_default=models.Func(models.Value("public.tickets"), function="nextval"))

class Invoice(models.Model):
    total = models.IntegerField()

    class Meta:
        db_table = '"billing"."invoice"'

class Line(models.Model):
    invoice = models.ForeignKey(Invoice, models.DB_CASCADE)
`;
const HEAD = `${IMPORTS}from shop.models import *\ndef view():\n    return `;
const raw = (sql: string) => `list(Book.objects.raw("""${sql} AS id"""))`;

const url = (database: string) => `postgresql://postgres@/${database}?host=${socketFolder}`;
const env = { QUERYSIGHT_POSTGRES_URL: url("own_objects") };
const owner = new Client({ connectionString: env.QUERYSIGHT_POSTGRES_URL });
const dist = buildForTest("cli", "server", "scratch-worker");
const projects = temporaryFolder();
const project = (query = "None") =>
  writeProject(projects, {
    "requirements.txt": "Django~=6.1.0\n",
    "shop/models.py": MODELS + MORE_MODELS,
    "q.py": HEAD + query,
  });

async function state() {
  const sequences = await owner.query("SELECT sequencename, last_value FROM pg_sequences ORDER BY 1");
  const locks = await owner.query("SELECT objid FROM pg_locks WHERE locktype = 'advisory'");
  const rows = await owner.query("SELECT id FROM log UNION ALL SELECT id FROM billing.invoice");
  return [sequences.rows, locks.rows, rows.rows];
}
let before: unknown;

beforeAll(async () => {
  const admin = new Client({ connectionString: url("postgres") });
  await admin.connect();
  await admin.query("CREATE DATABASE own_objects");
  await admin.end();
  await owner.connect();
  await owner.query(`
    CREATE SEQUENCE tickets; SELECT setval('tickets', 500);
    CREATE TABLE log (id serial); CREATE TABLE shop_book (id serial);
    CREATE SCHEMA billing; CREATE TABLE billing.invoice (id serial, total int);
    CREATE FUNCTION draw() RETURNS bigint LANGUAGE sql AS $$ SELECT nextval('public.tickets') $$`);
  before = await state();
});
afterEach(async () => expect(await state()).toEqual(before));
afterAll(() => owner.end());

const REFUSED = /own tables are read-only here/;
const CASES: [query: string, shown: RegExp][] = [
  [raw("SELECT nextval('tickets')"), /501/],
  [raw("SELECT setval('tickets', 77)"), /77/],
  [`list(Book.objects.values_list(Func(Value("tickets"), function="nextval", output_field=IntegerField())))`, /501/],
  ["Ticket.objects.create()", /"inserted":1|1 row added/],
  [`Book.objects.create(title="New", pages=1)`, /"inserted":1|1 row added/],
  ["Invoice.objects.create(total=1)", /"inserted":1|1 row added/],
  ["Invoice.objects.all().delete()", /"changed":8|8 rows changed/],
  [raw("SELECT pg_try_advisory_lock(5)::int + 40"), /41/],
  ["Receipt.objects.create()", REFUSED],
  [raw("SELECT pg_catalog.setval('public.tickets', 7)"), REFUSED],
  [raw("SELECT nextval('tick' || 'ets')"), REFUSED],
  [raw("SELECT draw()"), REFUSED],
  [raw("INSERT INTO log DEFAULT VALUES RETURNING id"), REFUSED],
];

describe("a scratch schema leaves the user's sequences, rows and locks as they are", () => {
  test.for(["explain", "trace"].flatMap((command) => CASES.map((each) => [command, ...each] as const)))(
    "in %s of %s",
    async ([command, query, shown]) => {
      const args = [command, "q.py:4", "--vendor", "postgresql", "--scratch-server", "--json"];
      const options = { cwd: project(query), env: { ...process.env, ...env } };
      const { stdout } = await promisify(execFile)(process.execPath, [path.join(dist, "cli.js"), ...args], options);
      const { statements, run } = JSON.parse(stdout) as { statements: object[]; run: object };
      expect(JSON.stringify([run, statements.map((each) => ({ ...each, sql: undefined }))])).toMatch(shown);
    },
  );

  test("in the panel", async () => {
    const editor = await Editor.start(dist, project(), {}, env);
    await editor.configure({ vendor: "postgresql", scratchServer: true, data: "sample" });
    for (const [query, shown] of CASES) {
      const place = await editor.type(`${HEAD}$0${query}`);
      const report = await editor.connection.sendRequest(explainRequest, { ...place, wait: true, explicit: true });
      if (!report || report.status === "unknown") throw new Error(`${query} was not explained.`);
      const results = report.statements.map(({ table, outcome }) => [table, outcome]);
      expect(JSON.stringify([report.data, results]), query).toMatch(shown);
      expect(await state(), query).toEqual(before);
    }
  });
});
