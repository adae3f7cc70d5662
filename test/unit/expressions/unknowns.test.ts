import { describe, expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { reportOf } from "../../../server/src/analysis/report/report";
import { Asking } from "../analysis/asking";

const asking = new Asking();

const IMPORTS = `from django.db.models import *
from django.db.models.functions import *
from psycopg.types.range import DateRange
from missing_library import Fancy
from shop.models import *
`;

const view = (query: string, before = "") => `${IMPORTS}${before}\ndef view(a, b, term: str):\n    return ${query}`;

describe("a value that isn't known", () => {
  const ask = (query: string, inputs: Record<string, string>) =>
    asking.report(view(query), { inputs: new Map(Object.entries(inputs)) });

  test("becomes both edges of a year", async () => {
    const { runnableSql } = await ask("Book.objects.filter(published__year=a)", { a: "2024" });
    expect(runnableSql).toContain("BETWEEN '2023-12-31 23:00:00' AND '2024-12-31 22:59:59.999999'");
  });

  test.for([
    ['data={"tags": [a, 1], "new": True}', `'{"tags": ["sea", 1], "new": true}'`],
    ["data=[1, a]", `'[1, "sea"]'`],
    ['data__has_any_keys=[a, "b"]', `'$."sea"'`],
  ])("takes its place in %s", async ([condition = "", sent = ""]) => {
    expect((await ask(`Note.objects.filter(${condition})`, { a: "sea" })).runnableSql).toContain(sent);
  });

  test("goes through the project's own lookup", async () => {
    const { runnableSql } = await ask("Author.objects.filter(balance__magnitude__lt=a)", { a: "15" });
    expect(runnableSql.replace(/\s+/g, " ")).toMatch(/< 15 AND .* > -\s?\(15\)/);
  });

  test.for([
    ['Book.objects.values(x=TruncDay("published", tzinfo=a))', "`a` is the current time zone"],
    ['Book.objects.values(x=Trunc("published", term))', '`term` is "day"'],
    ['Book.objects.values(x=Coalesce("rating", a))', "`a` is a value, not a field's name or an expression"],
    ["Note.objects.filter(data__colour=a)", "`a` is not None, True or False"],
    ["Note.objects.filter(data__has_keys=a)", "`a` holds one key"],
  ])("is said to be assumed in %s", async ([query = "", assumption]) => {
    expect((await asking.report(view(query), { run: "never" })).assumptions).toContain(assumption);
  });

  test("makes a range of the class that holds it", async () => {
    const source = view("Display.objects.filter(runs__contains=DateRange(a, b))");
    const report = await asking.report(source, { run: "never", vendor: "postgresql" });
    expect(report.statements[0]?.parameters.join()).toContain("DateRange(a, b)");
    expect(report.runnableSql).not.toContain("::date");
  });
});

describe("the answer is unknown", () => {
  test.for([
    ["for a name that is an argument", "Lower(term)", "", "`term` may name any field"],
    ["for a template that is an argument", 'Func("title", template=term)', "", "`template` becomes part of the SQL"],
    ["for a base class that wasn't read", 'Own("title")', "class Own(Fancy, Func): pass", "Own extends `Fancy`"],
    [
      "for SQL that comes from code that wasn't read",
      'Own("title")',
      "class Own(Func):\n    def as_sql(self, compiler, connection): return Fancy(), []",
      "`Own.as_sql` was not followed",
    ],
    [
      "for an expression that looks into its query",
      'Own("title")',
      "class Own(Func):\n    def resolve_expression(self, query, *rest): return F('pk') if query.model else self",
      "Own.resolve_expression() depends on the query",
    ],
    [
      "for a method that never ends",
      'Own("title")',
      "class Own(Func):\n    def as_sql(self, compiler, connection): return compiler.compile(self)",
      "nested more than",
    ],
  ])("%s", async ([, expression = "", before, reason = ""]) => {
    const explanation = await explain(...asking.about(view(`Book.objects.values(x=${expression})`, before)));
    expect(explanation && reportOf(explanation, 10)).toMatchObject({
      status: "unknown",
      reason: expect.stringContaining(reason) as string,
    });
  });

  test("for a lookup that may be among those that couldn't be read", async () => {
    const source = view("Book.objects.values(x=Q(title__sounds_like='sea'))", "CharField.register_lookup(Fancy)");
    const explanation = await explain(...asking.about(source));
    expect(explanation && reportOf(explanation, 10).status).toBe("unknown");
  });
});
