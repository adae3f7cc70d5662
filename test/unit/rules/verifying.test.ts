import path from "node:path";
import { describe, expect, test } from "vitest";
import { findings } from "../../../server/src/analysis/rules";
import { BOOKSHOP, OPTIONS, PRELUDE } from "../../support/bookshop";
import { check, workspace } from "./check";

const NAIVE = "Book.objects.filter(published__gte=datetime.now())";
const AWARE = "Book.objects.filter(published__gte=timezone.now())";
const IMPORT = "from django.utils import timezone";
const HEAD = "from datetime import datetime\nfrom shop.models import Book\n";

const fixed = async (source: string, prelude = PRELUDE) => (await check(source, prelude)).flatMap((each) => each.fixed);

test.for([
  ["repeats a keyword", `Book.objects.filter(title="a", titel="b")`],
  ["repeats a lookup", `Book.objects.filter(published__date__lte=dt.date(2024, 4, 30), published__lte="2024-03-31")`],
  ["repeats a keyword of a dict", `Book.objects.filter(**{"title": "a", "titel": "b"})`],
  ["repeats a keyword that is spread", `known = {"title": "a"}\nBook.objects.filter(titel="b", **known)`],
  ["trades one error for another", `Book.objects.filter(pgaes="many")`],
  ["has no quote left", `f"{f'{[each.publisher.name for each in Book.objects.all()]}'}"`],
  ["changes what an f-string prints", `f"{[each.publisher.name for each in Book.objects.all()]=}"`],
  ["drops a comment", `Book.objects.filter(published__gte=dt.datetime  # local\n    .now())`],
  ["changes a migration", `class Migration: ...\nBook.objects.filter(titel="a")`],
])("a fix that %s is not offered", async ([, source = ""]) => {
  expect((await check(source)).map(({ fixes }) => fixes)).toEqual([[]]);
});

test("nothing in a folder of migrations is fixed", async () => {
  const file = path.join(BOOKSHOP, "shop/migrations/helpers.py");
  workspace.edit(file, `${PRELUDE}Book.objects.filter(titel="a")`);
  expect(await findings(workspace, file, { ...OPTIONS, wantsFix: () => true })).toMatchObject([{ fixes: [] }]);
});

test("only the fixes that are wanted are tried", async () => {
  const source = `Book.objects.filter(titel="a")\nBook.objects.filter(pgaes=1)`;
  const counts = async (wantsFix?: ({ line }: { line: number }) => boolean) =>
    (await check(source, PRELUDE, { wantsFix })).map(({ fixes }) => fixes.length);
  expect([await counts(), await counts(({ line }) => line === 3)]).toEqual([
    [0, 0],
    [0, 1],
  ]);
});

test.for([
  [`f"{ROWS}"`, "'"],
  [`f'{ROWS}'`, '"'],
  [`f"""{ROWS}"""`, '"'],
  [`('it is ' f'{1}' f"{ROWS}")`, "'"],
  [`("it's " f'{ROWS}')`, '"'],
])("a fix in %s quotes with %s", async ([template = "", quote = ""]) => {
  const source = (step: string) => template.replace("ROWS", `[each.publisher for each in Book.objects.all()${step}]`);
  expect(await fixed(source(""))).toEqual([source(`.select_related(${quote}publisher${quote})`)]);
});

describe("a name that a fix needs", () => {
  test.for([
    ["for a type checker", `import typing\nif typing.TYPE_CHECKING:\n    ${IMPORT}\ndef view():\n    return QUERY`],
    ["under a condition", `if datetime.now().year:\n    ${IMPORT}\ndef view():\n    return QUERY`],
    ["after its use", `QUERY\n${IMPORT}`],
  ])("is imported though it is so %s", async ([, rest = ""]) => {
    const [result] = await fixed(HEAD + rest.replace("QUERY", NAIVE), "");
    expect(result).toMatch(new RegExp(`^${IMPORT}\\n[^]*=timezone\\.now\\(\\)`, "m"));
  });

  test("is imported though a star brings it from a module that has it for a type checker", async () => {
    workspace.edit(path.join(BOOKSHOP, "common.py"), `${HEAD}import typing\nif typing.TYPE_CHECKING:\n    ${IMPORT}`);
    expect(await fixed(`from common import *\n${NAIVE}`, "")).toEqual([`from common import *\n${IMPORT}\n${AWARE}`]);
  });

  test("is imported before a use on the line of another import", async () => {
    const head = HEAD.trimEnd();
    expect(await fixed(`${head}; ${NAIVE}`, "")).toEqual([`${head}; ${IMPORT}; ${AWARE}`]);
  });

  test.for([
    ["a class's attribute", `class Form:\n    timezone = "UTC"\n    rows = ${NAIVE}`],
    ["a comprehension's variable", `rows = [${NAIVE} for timezone in "ab"]`],
    ["a caught exception", `def view():\n    try:\n        ${NAIVE}\n    except KeyError as timezone:\n        pass`],
    ["assigned in a condition", `def view(zone):\n    if timezone := zone:\n        return ${NAIVE}`],
  ])("takes an alias where it is also %s", async ([, rest = ""]) => {
    const found = (await check(`${HEAD}${IMPORT}\n${rest}`, "")).find(({ rule }) => rule === "naive-datetime");
    expect(found?.fixed).toEqual([expect.stringContaining("=django_timezone.now()")]);
  });
});

describe("a fix sends no more statements", () => {
  test("after a bare select_related(), which a name would narrow", async () => {
    const source = (step: string) => `[(each, each.editor) for each in Book.objects.select_related()${step}]`;
    expect(await fixed(source(""))).toEqual([source(`.prefetch_related("editor")`)]);
  });

  test("for rows that are prefetched, which another step would fetch again", async () => {
    const source = (step: string) =>
      `def show():\n    for author in Author.objects.prefetch_related("books")${step}:\n        for book in author.books.all():\n            print(book.publisher.name)`;
    expect(await fixed(source(""))).toEqual([source(`.prefetch_related("books__publisher")`)]);
  });
});

test.for([
  ["each.save()", true],
  ["each.publisher.save()", false],
  ["Publisher.objects.update(name=each.title)", false],
] as const)("loading relations early in a loop with %s is safe: %s", async ([write, safe]) => {
  const source = `def work():\n    for each in Book.objects.all():\n        print(each.publisher.name)\n        ${write}`;
  expect((await check(source))[0]?.fixes).toMatchObject([{ safe }]);
});

test.for([
  [`Book.objects.filter(published__lte=dt.date(2024, 3, 31)).count()`, true],
  [`Book.objects.filter(published__lte=dt.date(2024, 3, 31)).delete()`, false],
  [`old = Book.objects.filter(published__lte=dt.date(2024, 3, 31))\n    old.update(pages=0)`, false],
  [`Author.objects.exclude(pk__in=Book.objects.values("editor")).delete()`, false],
  [`Book.objects.filter(pk=1).update(published=dt.datetime.now())`, true],
] as const)("a fix is not applied unseen if it makes a write reach other rows: %s", async ([body, safe]) => {
  expect((await check(`def work():\n    ${body}`))[0]?.fixes[0]).toMatchObject({ safe });
});
