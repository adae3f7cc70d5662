import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";
import path from "node:path";
import { Client } from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { SERVER_URL_VARIABLE } from "../../server/src/analysis/options";
import { temporaryFolder } from "../support/build";
import { MODELS, writeProject } from "../support/project";
import { Lab, rowsOf, scratchForTest } from "../unit/scratch/lab";

// Runs only beside the throw-away server that `npm run test:server` starts, which listens on a socket in this folder.
const socketFolder = process.env.THROWAWAY_POSTGRES;
if (!socketFolder) throw new Error("Run these tests with `npm run test:server`.");

const OWN_SQL = `
@models.IntegerField.register_lookup
class Unlike(models.Lookup):
    lookup_name = "unlike"

    def as_sql(self, compiler, connection):
        return self.process_lhs(compiler, connection)[0] + " <> %s", [self.rhs]

class Ticket(models.Model):
    number = models.IntegerField(db_default=models.Func(function="pg_backend_pid"))

class Odd(models.Model):
    number = models.IntegerField(db_column='n" integer DEFAULT length(pg_sleep(0)::text), "m')
`;

const url = (user: string) => `postgresql://${user}:hunter2@/postgres?host=${socketFolder}`;
const admin = new Client({ connectionString: url("postgres") });
const scratch = scratchForTest({ timeLimit: 1500 });
const lab = new Lab(writeProject(temporaryFolder(), { "shop/models.py": MODELS + OWN_SQL }), scratch);
const TITLES = `Book.objects.order_by("pk").values_list("title")`;
const existing = { vendor: "postgresql", data: "server" } as const;
const ownSchema = { vendor: "postgresql", scratchServer: true } as const;

const column = async (text: string) =>
  (await admin.query<unknown[]>({ text, rowMode: "array" })).rows.map(([cell]) => cell);
const useServer = (address: string) => {
  vi.stubEnv(SERVER_URL_VARIABLE, address);
  onTestFinished(() => void vi.stubEnv(SERVER_URL_VARIABLE, url("postgres")));
};

beforeAll(async () => {
  vi.stubEnv(SERVER_URL_VARIABLE, url("postgres"));
  await admin.connect();
  await admin.query(`
    CREATE TABLE shop_book (id serial PRIMARY KEY, title text, pages int, published timestamptz);
    INSERT INTO shop_book (title, pages, published) VALUES ('Kept', 10, '2024-10-27 00:30:00.000001Z'), ('Also kept', 20, NULL);
    CREATE ROLE reader LOGIN; GRANT SELECT ON shop_book TO reader;
    ALTER DATABASE postgres SET DateStyle = German; ALTER DATABASE postgres SET TimeZone = 'Asia/Tokyo'`);
});

afterAll(() => admin.end());

describe("the server's own tables", () => {
  test("are read, whatever the server's styles and zone", async () => {
    useServer(url("reader"));
    expect(await lab.rows("Book.objects.filter(pages=10)", existing)).toEqual([
      "1|Kept|10|2024-10-27 00:30:00.000001+00:00",
    ]);
  });

  test("give unknown arguments their values", async () => {
    expect(await lab.rows(`Book.objects.filter(title=term).values_list("pages")`, existing)).toEqual(["10"]);
  });

  test.each([
    "Book.objects.update(pages=0)",
    `Book.objects.create(title="New", pages=1)`,
    `Book.objects.raw("WITH gone AS (DELETE FROM shop_book RETURNING id) SELECT id FROM gone")`,
  ])("are not written by %s, which is still compiled", async (query) => {
    const { run, statements } = await lab.explain(query, { ...existing, allowsRawSql: true });
    expect(run).toEqual({ kind: "failed", reason: expect.stringMatching(/read-only/) as string });
    expect(statements).toHaveLength(1);
    expect(await column("SELECT pages FROM shop_book ORDER BY id")).toEqual([10, 20]);
  });

  test("are not written by a function", async () => {
    await lab.explain(`Book.objects.raw("SELECT nextval('shop_book_id_seq') AS id")`, {
      ...existing,
      allowsRawSql: true,
    });
    expect(await column("SELECT last_value FROM shop_book_id_seq")).toEqual(["2"]);
  });
});

describe("a scratch schema", () => {
  test("holds the same sample rows as SQLite, and leaves nothing behind", async () => {
    const query = `Book.objects.filter(pages__gt=900, reviews__stars=2).order_by("pk")`;
    expect(await lab.rows(query, ownSchema)).toEqual(await lab.rows(query));
    expect((await lab.explain("Book.objects.all().delete()", ownSchema)).statements.at(-1)?.changed).toBe(8);
    expect(await column("SELECT nspname FROM pg_namespace WHERE nspname LIKE 'querysight%'")).toEqual([]);
    expect(await column("SELECT title FROM shop_book ORDER BY id")).toEqual(["Kept", "Also kept"]);
  });

  test("holds fixtures", async () => {
    expect(await lab.rows(TITLES, { ...ownSchema, data: "fixtures" })).toEqual(["Dune", "O'Neill's Atlas"]);
  });

  test("gets the extensions that a query needs, for as long as it runs", async () => {
    const query = `from django.contrib.postgres.search import TrigramSimilarity\nBook.objects.values_list(TrigramSimilarity("title", "Dune")).order_by("pk")[:1]`;
    expect(await lab.rows(query, { ...ownSchema, data: "fixtures" })).toEqual(["1.0"]);
    expect(await column("SELECT extname FROM pg_extension")).toEqual(["plpgsql"]);
  });

  test("that the user may not create says so", async () => {
    useServer(url("reader"));
    expect(await lab.failure(TITLES, ownSchema)).toMatch(/refused the preview: permission denied/);
  });
});

describe.each([existing, ownSchema])("hand-written SQL with %o", (options) => {
  test.each([
    `Book.objects.raw("SELECT id FROM shop_book")`,
    `Book.objects.extra(where=["pages > 0"])`,
    `Book.objects.annotate(n=RawSQL("1", []))`,
    `Book.objects.extra(where=["pages > 0"]).distinct().count()`,
    `Book.objects.all()[:2].aggregate(n=Max(RawSQL("1", [], output_field=IntegerField())))`,
    `Book.objects.order_by(RawSQL("1 + 1", [])).union(Book.objects.all())`,
    `Book.objects.filter(pages__unlike=0)`,
    `Book.objects.annotate(n=Func("pages", function="abs"))`,
    `Book.objects.filter(pk__in=Book.objects.annotate(n=Abs("id", template="%(expressions)s")).values("n"))`,
  ])("%s runs only on request", async (query) => {
    expect(await lab.failure(query, options)).toMatch(/only through the Explain Query command/);
    expect(rowsOf(await lab.explain(query, { ...options, allowsRawSql: true }))).not.toEqual([]);
  });
});

test.each([`Book.objects.update(pages=RawSQL("1", []))`, `Book.objects.create(title="New", pages=RawSQL("1", []))`])(
  "%s reaches a scratch schema only on request",
  async (query) => {
    expect(await lab.failure(query, ownSchema)).toMatch(/only through the Explain Query command/);
    expect(await lab.failure(query, { ...ownSchema, allowsRawSql: true })).toBeUndefined();
  },
);

test.each([
  ["Ticket", /The table of shop.Ticket holds hand-written SQL/],
  ["Odd", /calls pg_sleep\(\), which may have side effects/],
])("the table of %s is built on the server only on request", async (model, message) => {
  expect(await lab.failure(`${model}.objects.count()`, ownSchema)).toMatch(message);
  expect(await lab.failure(`${model}.objects.count()`, { ...ownSchema, allowsRawSql: true })).toBeUndefined();
});

describe("a fault", () => {
  const SLEEP = `Book.objects.raw("SELECT 1 AS id, pg_sleep(30)")`;
  const asked = { ...existing, allowsRawSql: true };

  test("such as a slow query is cancelled on the server", async () => {
    expect(await lab.failure(SLEEP, asked)).toMatch(/stopped after 1.5 s/);
    expect(
      await column(
        "SELECT state FROM pg_stat_activity WHERE datname = 'postgres' AND application_name = 'querysight' AND state <> 'idle'",
      ),
    ).toEqual([]);
  });

  test("such as a connection that is cut during a query is named, and the next preview connects again", async () => {
    const sockets: Socket[] = [];
    const relay = createServer((near) => {
      const far = connect(path.join(socketFolder, ".s.PGSQL.5432"));
      sockets.push(near, far);
      near.on("data", (bytes) =>
        bytes.includes("pg_sleep") ? sockets.forEach((each) => each.destroy()) : far.write(bytes),
      );
      far.pipe(near).on("error", () => undefined);
    }).listen(0, "127.0.0.1");
    await once(relay, "listening");
    onTestFinished(() => void relay.close());
    useServer(`postgresql://postgres@127.0.0.1:${(relay.address() as AddressInfo).port}/postgres`);
    expect(await lab.failure(SLEEP, asked)).toMatch(/dropped the connection/);
    expect(await lab.rows(TITLES, existing)).toEqual(["Kept", "Also kept"]);
  });

  test("such as a connection that was closed while idle goes unnoticed", async () => {
    await lab.rows(TITLES, existing);
    await admin.query(
      "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = 'postgres' AND application_name = 'querysight'",
    );
    await expect.poll(() => scratch.isReady("postgresql", url("postgres")), { timeout: 10_000 }).toBe(false);
    expect(await lab.rows(TITLES, existing)).toEqual(["Kept", "Also kept"]);
  });

  test.each([
    [url("nobody"), /role "nobody" does not exist/],
    [`${url("postgres")}/missing`, /ENOENT/],
    ["mysql://root:hunter2@/shop", /must start with postgresql/],
  ])("in the URL is named without the password", async (address, message) => {
    useServer(address);
    const reason = await lab.failure(TITLES, existing);
    expect(reason).toMatch(message);
    expect(reason).not.toContain("hunter2");
  });
});
