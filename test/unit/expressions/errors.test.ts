import { expect, test } from "vitest";
import { PRELUDE } from "../../support/bookshop";
import { check } from "../rules/check";

const IMPORTS = PRELUDE.replace(
  "\n",
  "; from django.db.models.fields.json import KT; from django.contrib.postgres.search import *; " +
    "from django.contrib.postgres.aggregates import *\n",
);

// The exception classes are in the recordings. Here, «» marks what is underlined.
test.for<[expression: string, message: string]>([
  ['Lower("title", «"status"»)', "takes 1 expression, not 2"],
  ['«Coalesce("title")»', "two or more expressions"],
  ['Lower("«titel»")', "Did you mean `title`?"],
  ['Concat("title", "« »", "status")', "has no field"],
  ['Replace("title", text=Value("a"), replacement="«b»")', "has no field `b`"],
  ['Substr("title", «0»)', "`pos` to be 1 or more"],
  ['Left("title", «length="pages"»)', "takes a number as `length`"],
  ['Collate("title", «"a b"»)', "a collation's name"],
  ['«ExtractHour("publisher__founded")»', "finds no hour in a DateField"],
  ['«TruncDay("pages")»', "needs a date or a time"],
  ['TruncDay("published", «tzinfo="Europe/Paris"»)', "ZoneInfo"],
  ['Cast("pages", «IntegerField»)', "IntegerField()"],
  ['Sum("pages", «output_field=IntegerField»)', "IntegerField()"],
  ['Max("pages", «distinct=True»)', "doesn't take `distinct`"],
  ['Count("pk", «default=0»)', "doesn't take `default`"],
  ['Count(«"*"», filter=Q(pk=1))', "can't filter"],
  ['Count("pk", «filter={"pk": 1}»)', "takes a Q, not a dict"],
  ['Count("pk", filter=Q(«pags»=1))', "Did you mean `pages`?"],
  ["Case(When(pk=1, then=1), «0»)", "only When() objects"],
  ["Case(When(«Q()», then=1))", "This Q is empty"],
  ['Case(When(pk=1, then="«cheap»"))', "has no field `cheap`"],
  ['ExpressionWrapper(«"pages"», IntegerField())', "F() or Value()"],
  ["Subquery(«Review.objects»)", "A manager needs `.all()`"],
  ['Window(«Lower("title")»)', "an aggregate or a window function"],
  ['Window(Rank(), «order_by=F("pk")»)', "needs `.asc()`"],
  ['Window(Lag("pk", «0»))', "`offset` to be 1 or more"],
  ['KT(«"title"»)', "a field and a key"],
  ['F("title")[«::2»]', "can't have a step"],
  ['«F("pages") & F("pk")»', "use `.bitand()`"],
  ['SearchQuery("sea", «search_type="fuzzy"»)', "plain, phrase, raw, websearch"],
  ['«SearchVector("title") + "status"»', "only with another"],
  ['ArrayAgg("pk", order_by="pk", «ordering="pk"»)', "not both"],
])("%s", async ([marked, message]) => {
  const found = await check(`Book.objects.annotate(x=${marked.replace(/[«»]/g, "")})`, IMPORTS);
  expect(found.map(({ underlined }) => underlined)).toEqual([/«(.*)»/.exec(marked)?.[1]]);
  expect(found[0]?.message).toContain(message);
});
