/** What version 0.1.0 gave its users. More may come, but none of this may go. */

import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { RULES } from "../../server/src/analysis/rules/catalog";
import { buildForTest, ROOT, temporaryFolder } from "../support/build";
import { jsonLines, runCli } from "../support/cli";
import { IMPORTS, writeProject } from "../support/project";

const words = (text: string): string[] => text.trim().split(/\s+/);

const QUERIES = [
  `Book.objects.filter(published__year=2024)`,
  `Book.objects.filter(pagez=1)`,
  `print("no query")`,
  `Book.objects.update(pages=1)`,
  `Book.objects.create(title="Emma", pages=1)`,
  `Book.objects.annotate(j=JSONObject(a="pages"))`,
  `Book.objects.annotate(t=Value(dt.datetime(2024, 11, 5, 23, 30, tzinfo=dt.UTC)))`,
  `def search(least, sort):`,
  `    books = Book.objects.filter(pages__gt=least)`,
  `    if sort:`,
  `        books = books.order_by("title")`,
  `    return books.values("id")`,
];

const dist = buildForTest("cli", "scratch-worker");
const root = writeProject(temporaryFolder(), {
  "q.py": IMPORTS + QUERIES.join("\n"),
  "clean.py": `${IMPORTS}Book.objects.all()`,
  "trap.py": `${IMPORTS}Book.objects.filter(published__lte="2024-03-31")`,
});
const run = (line: string) => runCli(dist, words(line), root);

/** Each key at any depth, as a dotted path. The items of an array share its path. */
function keyPaths(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(keyPaths);
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => [key, ...keyPaths(item).map((inner) => `${key}.${inner}`)]);
}

const under = (parent: string, keys: string): string[] => words(keys).map((key) => `${parent}.${key}`);

function expectAll(present: readonly unknown[], released: readonly string[]): void {
  expect(released.filter((each) => !present.includes(each))).toEqual([]);
}

describe("the command line", () => {
  const COMMON = "--project --settings --environment --vendor --django --db-version";
  const DATA_KINDS = `"auto" "sample" "fixtures" "snapshot" "server" "empty"`;

  test.each([
    ["", "--version --help explain check models lsp"],
    ["explain", `${COMMON} --fixture --data --snapshot --scratch-server --input --now --zone --limit --no-run --json`],
    ["explain", `${DATA_KINDS} sqlite postgresql mysql mariadb oracle`],
    ["check", `${COMMON} --format --fix "text" "json" "github" "sarif"`],
    ["models", `${COMMON} --json`],
    ["lsp", "--stdio --clientProcessId"],
  ])("%j has %s", async (command, released) => {
    const { code, stdout } = await run(`${command} --help`);
    expect(code).toBe(0);
    expectAll(stdout.split(/[\s,()]+/), words(released));
  });

  test.each([
    ["explain q.py:2 q.py:3 --no-run", 0],
    ["explain q.py:2 q.py:4 --no-run", 1],
    ["explain absent.py:1", 2],
    ["explain q.py:2 --no-such-flag", 2],
    ["check clean.py", 0],
    ["check trap.py", 1],
    ["check q.py", 1],
    ["check absent.py", 2],
    ["models", 0],
  ])("%s exits %i", async (line, code) => {
    expect((await run(line)).code).toBe(code);
  });

  test("explain --json has its keys", async () => {
    const positions = [2, 3, 4, 5, 6, 7, 8, 13].map((line) => `q.py:${line}`).join(" ");
    const answers = jsonLines<{ status: string }>((await run(`explain ${positions} --json --data fixtures`)).stdout);
    expect(answers.map(({ status }) => status)).toEqual(words("ok error unknown ok ok ok ok ok"));
    expectAll(keyPaths(answers), [
      ...words("reason source vendor assumptions notes problems run.kind error.type error.message"),
      ...under("region", "file line column endLine endColumn"),
      ...under("statements", "sql params names columns rows rowCount changed inserted oncePerConnection"),
      ...under("statements.marks", "row column kind message"),
      ...under("inputs", "name value"),
      ...under("branches", "condition taken"),
      ...under("timeZones", "severity message subject steps.stage steps.nature steps.text"),
    ]);
  });

  test("check --format json has its keys", async () => {
    const findings: unknown = JSON.parse((await run("check trap.py --format json")).stdout);
    expectAll(keyPaths(findings), words("file line column endLine endColumn rule severity message"));
  });

  test("models --json has its keys", async () => {
    expectAll(keyPaths(JSON.parse((await run("models --json")).stdout)), [
      ...words("root settingsModule settingsSource djangoVersion djangoVersionSource followedVersion"),
      ...words("useTz timeZone apps problems"),
      ...under("databases", "alias engine vendor"),
      ...under("models", "label name module span table proxy managed"),
      ...under("models", "reverseRelations ordering uniqueTogether constraints managers"),
      ...under("models.fields", "name kind column columnType null unique primaryKey relation"),
    ]);
  });
});

describe("the extension", () => {
  interface Contributions {
    readonly commands: readonly { readonly command: string }[];
    readonly configuration: {
      readonly properties: Record<string, { readonly type: string; readonly enum?: readonly string[] } | undefined>;
    };
  }
  const manifest = readFileSync(path.join(ROOT, "package.json"), "utf8");
  const { commands, configuration } = (JSON.parse(manifest) as { contributes: Contributions }).contributes;

  test("has its commands", () => {
    const released = `explainQuery copySql newScratchpad selectVendor selectData setServer forgetServer
      showStatus showLog restart`;
    expectAll(
      commands.map(({ command }) => command),
      under("querysight", released),
    );
  });

  test.each([
    ["string", "vendor data snapshot timeZone now settingsModule djangoVersion environment"],
    ["boolean", "scratchServer inlayHints codeLens"],
    ["array", "fixtures"],
    ["object", "rules"],
  ])("has its settings of type %s", (type, released) => {
    const { properties } = configuration;
    expectAll(
      Object.keys(properties).filter((name) => properties[name]?.type === type),
      under("querysight", released),
    );
  });

  test.each([
    ["vendor", "auto sqlite postgresql mysql mariadb oracle"],
    ["data", "auto sample fixtures snapshot server empty"],
  ])("has the choices of querysight.%s", (name, released) => {
    expectAll(configuration.properties[`querysight.${name}`]?.enum ?? [], words(released));
  });
});

test("the rules have their ids", () => {
  const released = `invalid-query trunc-timezone naive-datetime date-bound utc-date json-null exclude-drops-null
    join-fanout order-splits-groups not-in-null scalar-subquery window-distinct split-exclude integer-division
    n-plus-one discarded-queryset`;
  expectAll(
    RULES.map(({ id }) => id),
    words(released),
  );
});
