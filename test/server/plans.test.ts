import { Client } from "pg";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { SERVER_URL_VARIABLE } from "../../server/src/analysis/options";
import { temporaryFolder } from "../support/build";
import { writeProject } from "../support/project";
import { flat, Planning } from "../unit/plans/planning";

const socketFolder = process.env.THROWAWAY_POSTGRES;
if (!socketFolder) throw new Error("Run these tests with `npm run test:server`.");

const url = (database: string) => `postgresql://postgres@/${database}?host=${socketFolder}`;
const admin = new Client({ connectionString: url("plans") });
const planning = new Planning();
const root = writeProject(temporaryFolder());
const plan = (source: string) => planning.plan(source, { vendor: "postgresql", serverStatistics: true }, root);
const state = async () =>
  (await admin.query<object>("SELECT (SELECT count(*) FROM pg_class) AS objects, (SELECT sum(pages) FROM shop_book)"))
    .rows;

beforeAll(async () => {
  const first = new Client({ connectionString: url("postgres") });
  await first.connect();
  await first.query("CREATE DATABASE plans");
  await first.end();
  await admin.connect();
  await admin.query(`
    CREATE TABLE shop_book (id serial PRIMARY KEY, title text, pages int, published timestamptz);
    INSERT INTO shop_book (title, pages) SELECT 'Dune', n FROM generate_series(1, 5000) n; ANALYZE shop_book`);
  vi.stubEnv(SERVER_URL_VARIABLE, url("plans"));
});

afterAll(() => admin.end());

test("a server's plan has its own estimates, and leaves it as it was", async () => {
  const before = await state();
  const { plans, advice, caveat } = await plan(
    `Book.objects.filter(title="Dune")\nBook.objects.filter(pages=7).update(pages=0)`,
  );
  expect(plans.map(({ summary }) => summary)).toEqual([
    "Scans the books to return about 5,000.",
    "Scans the books to update about 1.",
  ]);
  expect(plans.flatMap(({ nodes }) => flat(nodes)).filter(({ rows }) => rows !== undefined)).toEqual([]);
  expect([advice, await state()]).toEqual([[], before]);
  expect(caveat).toMatch(/your server's plan/);
});

test("the query is not run there", async () => {
  // Its seventh row would divide by zero.
  const { plans } = await plan(`Book.objects.annotate(n=1 / (F("pages") - 7)).filter(n=1)`);
  expect(plans.map(({ reason, nodes }) => [reason, nodes.length])).toEqual([[undefined, 1]]);
});

test("a table that the server lacks is named, and not made", async () => {
  const { plans } = await plan("Review.objects.all()");
  expect(plans[0]?.reason).toMatch(/"shop_review" does not exist/);
});

test("hand-written SQL doesn't reach it unasked", async () => {
  const { plans } = await plan(`Book.objects.raw("SELECT id FROM shop_book")`);
  expect(plans[0]?.reason).toMatch(/hand-written SQL/);
});
