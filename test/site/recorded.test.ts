import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT } from "../support/build";
import { ENVIRONMENT, LIBRARY, siteTracer } from "../support/site";

interface Page {
  readonly url: string;
  readonly user: string | null;
  readonly status: number;
  readonly statements: readonly { readonly sql: string; readonly cause: string | null }[];
}

// test/conformance/projects/pages.py recorded these from Django.
const PAGES = readFileSync(path.join(ROOT, "test/recorded/library/pages.jsonl"), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line) as Page);

const { trace, workspace } = siteTracer(LIBRARY, ENVIRONMENT);
const FIXTURE = { data: "fixtures", fixtures: [path.join(LIBRARY, "lending/fixtures/common.json")] } as const;

test.each(PAGES)("$url as $user sends what Django sends, with no gap and no guess", async (page) => {
  const { statements, gaps, assumptions, response } = await trace(page.url, page.user ?? undefined, FIXTURE);
  const sent = statements.filter(({ plumbing }) => !plumbing);
  expect(sent.map(({ sql }) => sql)).toEqual(page.statements.map(({ sql }) => sql));
  for (const [at, { cause }] of page.statements.entries())
    if (cause !== null) expect(sent[at]?.stack.map(({ file, line }) => `${file}:${line}`)).toContain(cause);
  expect({ status: response.status, gaps, assumptions }).toEqual({ status: page.status, gaps: [], assumptions: [] });
});

describe("with sample data", () => {
  test("a URL's key finds a row, and its lists have several", async () => {
    const { response, statements } = await trace("/authors/41/");
    expect(response).toMatchObject({ status: 200 });
    expect(statements.find(({ sql }) => sql.includes('FROM "lending_book"'))?.rowCount).toBeGreaterThan(1);
  });

  test.each(["/loans/overdue/", "/admin/lending/author/1/delete/"])("%s gets a user who may see it", async (url) => {
    const { response, gaps, assumptions } = await trace(url);
    expect({ ...response, gaps }).toMatchObject({ status: 200, user: "a made-up superuser", gaps: [] });
    expect(assumptions.join()).toContain("superuser");
  });

  test.each([
    ["/api/loans/", "api", "permissions.IsAuthenticated]", "~permissions.AllowAny]"],
    [
      "/genres/",
      "views",
      '@permission_required("lending.change_genre")',
      "from django.contrib.auth import decorators\n@decorators.user_passes_test(lambda user: False)",
    ],
  ])("%s lets that user past a check of its own, and says so", async (url, module, from, to) => {
    const file = path.join(LIBRARY, `lending/${module}.py`);
    workspace.edit(file, readFileSync(file, "utf8").replace(from, to));
    const { response, assumptions } = await trace(url);
    workspace.edit(file, undefined);
    expect(response.status).toBe(200);
    expect(assumptions.join()).toContain("passes the view's checks");
  });
});
