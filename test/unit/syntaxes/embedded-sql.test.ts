import { readFileSync } from "node:fs";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";
import { expect, test } from "vitest";
import { contributes } from "../../../package.json";

const FILES = new Map([
  ["source.python", require.resolve("tm-grammars/grammars/python.json")],
  ["source.sql", require.resolve("tm-grammars/grammars/sql.json")],
  ...contributes.grammars.map(({ scopeName, path }) => [scopeName, require.resolve(`../../../${path}`)] as const),
]);

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(() => ({
    createOnigScanner,
    createOnigString,
  })),
  loadGrammar: (scope) => {
    const file = FILES.get(scope);
    return Promise.resolve(file === undefined ? null : parseRawGrammar(readFileSync(file, "utf8"), file));
  },
  getInjections: (scope) =>
    contributes.grammars.filter((each) => each.injectTo?.includes(scope)).map((each) => each.scopeName),
});

/** The pieces of the source that have a scope which matches. */
async function pieces(source: string, scope: RegExp, language = "source.python"): Promise<string[]> {
  const grammar = await registry.loadGrammar(language);
  let state = INITIAL;
  return source.split("\n").flatMap((line) => {
    const result = grammar?.tokenizeLine(line, state);
    state = result?.ruleStack ?? state;
    const matching = result?.tokens.filter(({ scopes }) => scopes.some((name) => scope.test(name))) ?? [];
    return matching.map(({ startIndex, endIndex }) => line.slice(startIndex, endIndex));
  });
}

const SQL_KEYWORD = /^keyword\.other.*\.sql$/;

test.each([
  `Book.objects.raw("SELECT id FROM shop_book")`,
  `Book.objects.annotate(n=RawSQL('SELECT id FROM shop_book', []))`,
  `cursor.execute(r"SELECT id FROM shop_book", ["WHERE"])`,
  `cursor.execute("""\n  SELECT "id"\n  FROM shop_book\n""")`,
  `Book.objects.raw(\n  # every book\n  "SELECT id "\n  f"FROM {table}",\n  ["WHERE"],\n)`,
])("colours the SQL of %s", async (source) => {
  expect(await pieces(source, SQL_KEYWORD)).toEqual(["SELECT", "FROM"]);
});

test.each([
  `print("SELECT 1")`,
  `task.execute("SELECT 1")`,
  `# Book.objects.raw("SELECT 1")`,
  `raw_rows(sql, "SELECT")`,
])("leaves %s alone", async (source) => expect(await pieces(source, /sql/)).toEqual([]));

test.each([
  `cursor.execute("SELECT 'open")`,
  `cursor.execute("SELECT 1 -- note")`,
  `cursor.execute("""SELECT /* open""")`,
  `cursor.execute(sql)`,
  `cursor.execute(\n  sql\n)`,
])("Python resumes after %s", async (source) => {
  expect(await pieces(`${source}; return`, /^keyword\.control\.flow\.python$/)).toEqual(["return"]);
});

test("marks placeholders", async () => {
  expect(await pieces(`cursor.execute("SELECT %s, %(name)s")`, /placeholder/)).toEqual(["%s", "%(name)s"]);
});

test("a scratchpad is Python, with SQL in its raw queries", async () => {
  const source = `# books\nfor book in Book.objects.raw("""\n  SELECT id\n  FROM shop_book\n"""):\n    pass`;
  expect(await pieces(source, /^keyword\.control\.flow\.python$/, "source.querysight")).toEqual(["for", "in", "pass"]);
  expect(await pieces(source, /^comment\.line/, "source.querysight")).toEqual(["#", " books"]);
  expect(await pieces(source, SQL_KEYWORD, "source.querysight")).toEqual(["SELECT", "FROM"]);
});
