import path from "node:path";
import { describe, expect, test } from "vitest";
import { completions, definitionAt } from "../../../server/src/analysis/completion";
import { bookshop, PRELUDE } from "../../support/bookshop";

const { type } = bookshop();

async function at(marked: string) {
  const text = PRELUDE + marked;
  return [await type(text.replace("$0", "")), text.indexOf("$0")] as const;
}

describe("completion", () => {
  // The source, some names that are offered, and some that aren't.
  test.for([
    [`Book.objects.filter($0)`, "title publisher publisher_id reviews pk", "exact"],
    [`Book.objects.filter(pages=1, ti$0)`, "title", ""],
    [`Book.objects.filter(publisher__$0)`, "name owner isnull in", "title"],
    [`Book.objects.filter(publisher_id__$0)`, "gt", "name"],
    [`Book.objects.filter(publisher__name__ic$0="x")`, "icontains", "year name"],
    [`Book.objects.filter(published__date__$0)`, "year gte", "hour"],
    [`Note.objects.filter(data__a__$0)`, "has_key isnull", "data"],
    [`Author.objects.filter(name__$0)`, "differs folded", ""],
    [`Book.objects.with_stars().filter(Q(pages=1) | ~Q($0))`, "stars votes title", ""],
    [`Book.objects.annotate(n=Count("reviews")).exclude(n__$0)`, "gte", "title"],
    [`Book.objects.annotate(n=Count("reviews"), m=F("$0"))`, "n pages", "m"],
    [`Book.objects.annotate(n=Count("reviews", filter=Q(reviews__$0)))`, "stars", ""],
    [`Book.objects.annotate(x=Coalesce("rating", "$0"))`, "pages", ""],
    [`Book.objects.annotate(x=Window(Rank(), partition_by=["$0"]))`, "status", ""],
    [`Book.objects.annotate(good=FilteredRelation("reviews")).values("good__$0")`, "stars", "title"],
    [`Book.objects.filter(Exists(Review.objects.filter($0)))`, "stars", "title"],
    [`Book.objects.filter(Exists(Review.objects.filter(book=OuterRef("$0"))))`, "title", "stars"],
    [`Book.objects.order_by("-published__$0")`, "year", "gte"],
    [`Book.objects.select_related("$0")`, "publisher ebook", "title authors publisher_id"],
    [`Book.objects.prefetch_related("$0")`, "stock_set reviews publisher", "stock title"],
    [`Book.objects.only("publisher__$0")`, "name", "isnull"],
    [`Book.objects.create($0)`, "title", "reviews authors"],
    [`Author.objects.get(pk=1).books.filter($0)`, "title", "age"],
    [`from django.shortcuts import get_object_or_404\nget_object_or_404(Book, $0)`, "title", ""],
    [`def view():\n    match = Q($0)\n    return Review.objects.filter(match)`, "stars", ""],
    // Half typed.
    [`Book.objects.filter(publisher__na$0`, "name", ""],
    [`Book.objects.order_by("publisher__$0`, "name", ""],
    [`Book.objects.order_by("publisher__$0)`, "name", ""],
    [
      `def view():\n    found = Review.objects.all()\n    found = found.filter(Q(book__$0\n    return found`,
      "title",
      "",
    ],
    [`def view():\n    for each in Review.objects.filter(book__$0\n        print(each)`, "title", ""],
    [`Book.objects.filter(\n    pages=1,  # (thin\n    publisher__$0\n    title="x",\n)`, "name", ""],
    [`class View:\n    model = Review\n    def get(self):\n        return self.model.objects.values("$0`, "stars", ""],
  ])("%s", async ([marked = "", wanted = "", unwanted = ""]) => {
    const names = completions(...(await at(marked)))?.choices.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(wanted.split(" ")));
    expect(names?.filter((name) => unwanted.split(" ").includes(name))).toEqual([]);
  });

  test.for([
    `Book.objects.filter(title="$0")`,
    `Book.objects.filter(title=ti$0)`,
    `Book.objects.annotate(x=Value("$0"))`,
    `Book.objects.dates("published", "$0")`,
    `Book.objects.filter(  # ti$0\n)`,
    `{"a": 1}.get("$0")`,
    `print($0)`,
    `Book.objects.$0`,
  ])("offers nothing in %s", async (marked) => {
    expect(completions(...(await at(marked)))).toBeUndefined();
  });

  test("replaces one part of a path", async () => {
    const found = completions(...(await at(`Review.objects.filter(book__pu$0blsher__name="x")`)));
    expect(found).toMatchObject({ written: "publsher", region: { column: 29, endColumn: 37 } });
  });
});

describe("definition", () => {
  test.for([
    [`Review.objects.filter(bo$0ok__title="x")`, "models.py", /book = models.ForeignKey\(Book.*"reviews"/],
    [`Review.objects.filter(book__$0title__contains="x")`, "models.py", /title = /],
    [`Book.objects.order_by("-revi$0ews__stars")`, "models.py", /related_name="reviews"/],
    [`Ebook.objects.values("crea$0ted")`, "models.py", /created = /],
    [`Book.objects.with_stars().filter(vot$0es=1)`, "models.py", /votes=Count/],
    [`found = Book.objects.annotate(n=Count("id"))\nfound.order_by("n$0")`, "draft.py", /n=Count/],
    [`Author.objects.filter(name__dif$0fers="x")`, "lookups.py", /class Differs/],
    [`Author.objects.filter(name__fol$0ded__in=[])`, "lookups.py", /class Folded/],
  ] as const)("%s", async ([marked, name, line]) => {
    const [file, offset] = await at(marked);
    const target = definitionAt(file, offset);
    expect(path.basename(target?.file ?? "")).toBe(name);
    const source = file.project.sources.read(target?.file.replaceAll(path.sep, "/") ?? "");
    expect(source?.split("\n")[(target?.line ?? 0) - 1]).toMatch(line);
  });

  test("of a name that doesn't exist is nowhere", async () => {
    expect(definitionAt(...(await at(`Book.objects.filter(ti$0tel="x")`)))).toBeUndefined();
  });
});
