import { describe, expect, test } from "vitest";
import { check } from "./check";

/** `[[old|new]]` marks what the first fix changes. */
const CHANGE = /\[\[([^|]*)\|(.*?)\]\](?!\])/g;

test.for([
  ["invalid-query", `Review.objects.filter(book__[[titel|title]]__contains="titel")`],
  ["invalid-query", `Book.objects.order_by("-[[pgaes|pages]]")`],
  ["invalid-query", `Book.objects.select_related("[[publsher|publisher]]")`],
  [
    "trunc-timezone",
    `Book.objects.alias(t=TruncDay("published")).filter(t__gt=[[F("created")|TruncSecond(F("created"))]])`,
  ],
  ["naive-datetime", `Book.objects.filter(published__gte=[[dt.datetime.utcnow()|timezone.now()]])`],
  ["naive-datetime", `Book.objects.filter(published__gte=[[|timezone.make_aware(]]dt.datetime(2024, 1, 1)[[|)]])`],
  ["naive-datetime", `Book.objects.filter(published[[|__date]]__lt=dt.date.today())`],
  ["naive-datetime", `Book.objects.update(published=[[dt.datetime|timezone]].now())`],
  ["date-bound", `Author.objects.exclude(books__published[[|__date]]__lte="2024-03-31")`],
  ["utc-date", `Order.objects.filter(due__lt=timezone.[[now().date|localdate]]() - dt.timedelta(days=7))`],
  ["utc-date", `today = timezone.[[now().date|localdate]]()\nOrder.objects.filter(due=today)`],
  ["utc-date", `Book.objects.values(day=[[Cast|TruncDate]]("published"[[, DateField()|]]))`],
  ["json-null", `Note.objects.filter(data__a[[__exact=None|__isnull=True]])`],
  ["exclude-drops-null", `Note.objects.exclude(data__a__gt=1[[|, data__a__isnull=False]])`],
  ["join-fanout", `Book.objects.annotate(n=Count("reviews"[[|, distinct=True]])).filter(authors__age=41)`],
  ["order-splits-groups", `Review.objects.values("stars")[[|.order_by()]].distinct()`],
  ["order-splits-groups", `Book.objects.values("status").annotate(Count("id")).order_by([["title", |]]"status")`],
  ["not-in-null", `Author.objects.exclude(pk__in=Book.objects[[|.filter(editor__isnull=False)]].values("editor"))`],
  [
    "not-in-null",
    `ids = Book.objects.values("editor")\nAuthor.objects.exclude(pk__in=ids[[|.filter(editor__isnull=False)]])`,
  ],
  ["scalar-subquery", `Book.objects.annotate(s=Subquery(Review.objects.values("stars")[[|[:1]]]))`],
  [
    "window-distinct",
    `Book.objects.filter(authors__age=41).annotate(n=Window([[RowNumber|DenseRank]](), order_by="id")).distinct()`,
  ],
  [
    "split-exclude",
    `Book.objects.exclude([[|pk__in=Book.objects.filter(]]reviews__stars=1, reviews__hidden=False[[|)]])`,
  ],
  ["integer-division", `Book.objects.annotate(x=Cast((F("pages") + 1) [[|* 1.0 ]]/ 7, FloatField()))`],
  ["n-plus-one", `[each.book.publisher for each in Review.objects.all()[[|.select_related("book__publisher")]][:5]]`],
  ["n-plus-one", `for each in Author.objects.all()[[|.prefetch_related("books")]]:\n    print(each.books.count())`],
  ["discarded-queryset", `def view():\n    found = Book.objects.all()\n    [[|found = ]]found.order_by("title")`],
])("%s: %s", async ([rule, marked = ""]) => {
  const [before, after] = [marked.replace(CHANGE, "$1"), marked.replace(CHANGE, "$2")];
  expect((await check(before)).map((found) => [found.rule, found.fixed[0]])).toEqual([[rule, after]]);
  expect(await check(after)).toEqual([]);
});

describe("imports", () => {
  const QUERY = `Book.objects.filter(published__gte=datetime.now())`;
  const fixed = async (source: string) => (await check(source, ""))[0]?.fixed[0];

  test("go beside Django's own, with the file's line ending", async () => {
    const lines = [
      `"""Views."""`,
      "from datetime import datetime",
      "from django.db import models  # noqa",
      "from shop.models import Book",
    ];
    expect(await fixed([...lines, QUERY].join("\r\n"))).toBe(
      [...lines.toSpliced(3, 0, "from django.utils import timezone"), QUERY.replace("datetime", "timezone")].join(
        "\r\n",
      ),
    );
  });

  test.for([
    ["another import", `from datetime import datetime, timezone\nfrom shop.models import Book\n${QUERY}`],
    [
      "a parameter",
      `from datetime import datetime\nfrom shop.models import Book\ndef view(timezone):\n    return ${QUERY}`,
    ],
  ])("take an alias where the name is %s", async ([, source = ""]) => {
    const result = await fixed(source);
    expect(result).toContain("from django.utils import timezone as django_timezone\n");
    expect(result).toContain("=django_timezone.now()");
  });

  test("use `models.` and the quotes that the file uses", async () => {
    const source = `from django.db import models\nfrom shop.models import Book\nBook.objects.annotate(n=models.Sum('stock__quantity'), m=models.Max('reviews__stars'))`;
    expect(await fixed(source)).toContain(
      `Book\nBook.objects.annotate(n=models.Subquery(Book.objects.filter(pk=models.OuterRef('pk')).annotate(result=models.Sum('stock__quantity')).values('result')), m=`,
    );
  });
});

test.for([
  [`Book.objects.filter(**{"published__lte": dt.date(2024, 1, 1)})`],
  [`Book.objects.aggregate(Sum("stock__quantity"), Max("authors__age"))`],
])("no fix is offered where the source has no place for one: %s", async ([source = ""]) => {
  expect((await check(source)).at(-1)?.fixes).toEqual([]);
});
