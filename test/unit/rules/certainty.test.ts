import { describe, expect, test } from "vitest";
import { PRELUDE } from "../../support/bookshop";
import { check, type } from "./check";

test.for([
  ["sqlite", 1],
  ["postgresql", 1],
  ["mysql", 0],
  ["mariadb", 0],
  ["oracle", 0],
] as const)("integer-division on %s is reported %i times", async ([vendor, count]) => {
  const source = `Book.objects.annotate(x=ExpressionWrapper(F("pages") / 7, FloatField()))`;
  expect(await check(source, PRELUDE, { vendor })).toHaveLength(count);
});

describe("a class whose base isn't installed", () => {
  const FACTORY = `import factory\nclass Made(factory.django.DjangoModelFactory):\n    class Meta:\n        model = Publisher\n`;
  const OTHER = `import makers\nclass Made(makers.Recipe): ...\n`;
  const USES = [
    `Book.objects.create(publisher=Made())`,
    `return Book.objects.filter(publisher=Made())`,
    `return Book.objects.filter(publisher__in=[Made(), Made()])`,
    `made = Made()\n    Book.objects.update(publisher=made)`,
    `Book.objects.get(pk=1).authors.add(Made())`,
  ];

  test.for([FACTORY, OTHER].flatMap((head) => USES.map((use) => [use, head])))(
    "may give a model's instance: %s",
    async ([use = "", head = ""]) => {
      expect(await check(`${head}def make():\n    ${use}`)).toEqual([]);
    },
  );

  test("that is a factory gives a parameter", async () => {
    const file = await type(`${PRELUDE}${FACTORY}Book.objects.filter(publisher=Made())`);
    expect(file.queryAt({ file: file.source.file, line: 6 })?.kind).toBe("query");
  });

  test("doesn't hide a wrong name", async () => {
    expect(await check(`${FACTORY}Book.objects.filter(publsher=Made())`)).toMatchObject([{ underlined: "publsher" }]);
  });
});

describe("after an annotation under an if", () => {
  const view = (step: string) =>
    check(`def view(least):
    rows = Publisher.objects.all()
    if least:
        rows = rows.annotate(amount=Count("books")).filter(amount__gte=least)
    return rows.${step}`);

  test.for([`filter(colour="x")`, `order_by("colour")`, `values("colour")`, `annotate(c=F("colour"))`])(
    "a name that neither way has is an error: %s",
    async (step) => {
      expect(await view(step)).toMatchObject([{ rule: "invalid-query", underlined: "colour" }]);
    },
  );

  test("a name that one way has is none", async () => {
    expect(await view("filter(amount=1)")).toEqual([]);
  });

  test("a correction that suits one way only is not safe", async () => {
    expect(await view("filter(amuont=1)")).toMatchObject([{ fixes: [{ safe: false }] }]);
  });
});
