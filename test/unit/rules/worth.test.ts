// Kinds of finding from real projects, each beside its near miss. `h` marks a hint.

import path from "node:path";
import { expect, test } from "vitest";
import { PRELUDE } from "../../support/bookshop";
import { check as checkBookshop } from "./check";
import { body, check as checkFerries, FERRIES, workspace } from "./ferries";

const summary = (found: readonly { rule: string; severity: string }[]): string =>
  found.map(({ rule, severity }) => (severity === "hint" ? `h:${rule}` : rule)).join(" ");

const NORWAY = `Route.objects.filter(ports__country="NO")`;
const inTransaction = (...lines: string[]): string => `@transaction.atomic\n${body(...lines)}`;

test.for([
  ["repeated-rows", body(`total = 0`, `for each in ${NORWAY}:`, `    total = total + each.pk`, `return total`)],
  ["repeated-rows", body(`for each in ${NORWAY}:`, `    x[each.name] = x.get(each.name, 0) + 1`)],
  ["", body(`for each in ${NORWAY}:`, `    x[each.pk] = each.name`)],
  ["", body(`for each in ${NORWAY}:`, `    each.seasonal = True`, `    each.save()`)],
  ["repeated-rows", body(`for each in ${NORWAY}:`, `    fare = Fare(route=each)`, `    fare.save()`)],
  ["", body(`for each in ${NORWAY}:`, `    if each.name == x:`, `        return True`)],
  ["repeated-rows", body(`for name in ${NORWAY}.values_list("name", flat=True):`, `    x.send(name)`)],
  ["repeated-rows", body(`return [*${NORWAY}]`)],
  ["", body(`return {*${NORWAY}}`)],
  ["repeated-rows", body(`x.extend(${NORWAY})`)],
  ["repeated-rows", body(`return ", ".join(map(str, ${NORWAY}))`)],
  ["", body(`rows = list(${NORWAY})`, `return set(rows + x)`)],
  ["", body(`return Fare.objects.filter(route__in=[each.pk for each in ${NORWAY}]).exists()`)],
  ["", body(`try:`, `    return ${NORWAY}.get(name=x)`, `except Route.MultipleObjectsReturned:`, `    return None`)],
  ["", body(`x.logger.info("%s routes", ${NORWAY}.count())`)],
  ["", body(`return Vessel.objects.get(pk=x, crew__in=[Sailor.objects.get(pk=y)])`)],
  ["h:repeated-rows", body(`return list(Route.objects.filter(sailings__departs__lte=x, sailings__arrived__gte=x))`)],
  ["unstable-paging", body(`return list(Ticket.objects.order_by("price")[x:][:y])`)],
  ["", body(`return Ticket.objects.all()[x : x + 1][0]`)],
  ["null-first", body(`return list(Sailing.objects.order_by("-arrived")[:10])`)],
  ["h:null-first", body(`return list(Sailing.objects.filter(route=x).order_by("-arrived")[:10])`)],
  ["h:defeated-index", body(`return Passenger.objects.get(Q(email__iexact=x) | Q(login=x))`)],
  ["", body(`return Port.objects.get(Q(code__iexact=x) | Q(name=x))`)],
  ["utc-as-local", body(`return (Sailing.objects.get(pk=x).departs + dt.timedelta(hours=1)).hour`)],
  ["utc-as-local", body(`return Sailing.objects.get(pk=x).departs.replace(hour=0, minute=0)`)],
  ["h:utc-as-local", body(`return Sailing.objects.get(pk=x).departs.date().isoformat() + ".pdf"`)],
  ["h:frozen-clock", `def season(day):\n    return day.year - 1\nclass Form:\n    first = season(timezone.now())\n`],
  [
    "lost-update",
    inTransaction(
      `card = TravelCard.objects.get(pk=x)`,
      `TravelCard.objects.select_for_update().get(pk=x)`,
      `card.balance += 1`,
      `card.save()`,
    ),
  ],
  [
    "",
    inTransaction(
      `card = TravelCard.objects.get(pk=x)`,
      `TravelCard.objects.select_for_update().get(pk=x)`,
      `card.refresh_from_db()`,
      `card.balance += 1`,
      `card.save()`,
    ),
  ],
  ["", body(`return [each.vessel for each in Sailing.objects.filter(pk=x)]`)],
  ["n-plus-one", body(`return [each.vessel for each in Sailing.objects.filter(pk__in=[row.pk for row in x])]`)],
  ["h:n-plus-one", body(`for each in Sailing.objects.all():`, `    x.logger.debug("%s", each.vessel)`)],
  ["h:n-plus-one", body(`if x:`, `    names = [each.vessel for each in Sailing.objects.all()]`, `    raise y(names)`)],
])("%s in %s", async ([expected, source = ""]) => {
  expect(summary(await checkFerries(source))).toBe(expected);
});

test.for([
  ["", `Book.objects.annotate(a=Count("authors"), r=Count("reviews")).filter(a=0, r=0)`],
  ["", `Publisher.objects.exclude(books__published__isnull=False, books__published__lte=timezone.now())`],
  ["split-exclude", `Publisher.objects.exclude(books__published__isnull=False, books__pages=3)`],
  ["", `Order.objects.annotate(day=Cast(F("due") - dt.timedelta(days=1), DateField()))`],
  ["h:date-bound", `Book.objects.filter(published__lte=timezone.localdate() - dt.timedelta(days=365))`],
  ["date-bound", `Book.objects.filter(published__lte=timezone.localdate() - dt.timedelta(days=1))`],
  ["h:date-bound", `Book.objects.filter(published__range=(dt.date(2024, 3, 1), dt.date(2024, 3, 2)))`],
  ["h:naive-datetime", `Book.objects.filter(published__range=(timezone.now(), dt.datetime.max))`],
  [
    "",
    `Book.objects.annotate(n=Sum(Case(When(reviews__hidden=False, then="reviews__stars"), default=0))).exclude(n=1)`,
  ],
  [
    "h:exclude-drops-null",
    `Book.objects.annotate(n=Case(When(editor=None, then=0), When(editor__age__gt=0, then=1))).exclude(n=1)`,
  ],
  ["exclude-drops-null", `Book.objects.annotate(n=Case(When(pages=1, then=0), When(pages=2, then=1))).exclude(n=1)`],
  [
    "utc-date h:utc-date",
    body(`today = timezone.now().date()`, `return Order.objects.filter(Q(due=today) | Q(due__gt=today)).count()`),
  ],
])("%s in %s", async ([expected, source = ""]) => {
  expect(summary(await checkBookshop(source))).toBe(expected);
});

test.for([
  ["is a hint where the manager shows it too", "timezone.localdate()", "h:date-bound"],
  ["is a warning where only its user's value makes it", "day", "date-bound"],
])("a manager's fault %s", async ([, bound = "", expected]) => {
  workspace.edit(
    path.join(FERRIES, "rows.py"),
    [
      `from django.db import models; from django.utils import timezone; from crossings.models import Sailing`,
      `class Trips(models.QuerySet):`,
      `    def until(self, day):`,
      `        return self.filter(departs__lte=${bound})`,
      `class Trip(Sailing):`,
      `    objects = Trips.as_manager()`,
      `    class Meta: proxy = True; app_label = "crossings"`,
    ].join("\n"),
  );
  const source = body(`return Trip.objects.until(timezone.localdate()).count()`);
  expect(summary(await checkFerries(`from rows import Trip\n${source}`))).toBe(expected);
});

test.for([
  ["0003_more.py", "h:join-fanout"],
  ["0009_more.py", "join-fanout"],
])("a wrong result in the migration %s is %s", async ([name = "", expected]) => {
  const source = body(
    `Route = apps.get_model("crossings", "Route")`,
    `return list(Route.objects.annotate(a=Count("ports"), b=Max("sailings")))`,
  ).replace("x, y", "apps, editor");
  expect(summary(await checkFerries(source, {}, `crossings/migrations/${name}`))).toBe(expected);
});

test("one missing constraint is told once", async () => {
  const call = body(`DelayAlert.objects.get_or_create(passenger=x, route=y)`);
  expect(summary(await checkFerries(call + call.replace("work", "more")))).toBe(
    "get-or-create-key h:get-or-create-key",
  );
});

// Django 4.2 and 5.1 give such a row once for each of its links, and 5.2 and 6.1 give it once.
test.for([
  ["5.2", ""],
  ["4.2", "repeated-rows"],
])("a prefetch takes over the join to its link table, on Django %s", async ([djangoVersion, expected]) => {
  const source = body(
    `return Store.objects.prefetch_related(Prefetch("books", Book.objects.filter(stock__quantity__gt=0)))`,
  );
  expect(summary(await checkBookshop(source, PRELUDE, { djangoVersion }))).toBe(expected);
});

test("a function in a class may be unbound by what wraps it", async () => {
  const source = (first: string): string =>
    `class Reports:\n    def books(self, rows, request):\n        return rows.filter(pk=request)\n` +
    `    def total(${first}):\n        return ${first}.books(Book.objects.all()).count()\n    total = staticmethod(total)\n`;
  expect(summary(await checkBookshop(source("shop")))).toBe("");
  expect(summary(await checkBookshop(source("self")))).toBe("invalid-query");
});

test("a relation may come from a model whose module nothing has imported yet", async () => {
  workspace.edit(
    path.join(FERRIES, "crossings/notes.py"),
    `from django.db import models\nclass Note(models.Model):\n` +
      `    port = models.ForeignKey("crossings.Port", models.CASCADE, related_name="remarks")\n`,
  );
  const found = async (name: string) =>
    summary(await checkFerries(`Port.objects.filter(${name}=1).exists()`, {}, "crossings/draft.py"));
  expect([await found("remarks"), await found("note"), await found("rumours")]).toEqual(["", "", "invalid-query"]);
});

test("a class may get its parameters from a decorator", async () => {
  const source = `def typed(cls):\n    return cls\n@typed\nclass Result:\n    rows: list\n`;
  expect(await checkFerries(source + body(`return Result(rows=Port.objects.all())`))).toEqual([]);
});

test("a fault that two functions make together keeps a warning", async () => {
  const helper = `def reviewed(rows):\n    return rows.filter(reviews__stars__gt=3)\n`;
  const found = await checkBookshop(helper + body(`return list(reviewed(Book.objects.annotate(n=Count("authors"))))`));
  expect(summary(found).split(" ")).toContain("join-fanout");
});
