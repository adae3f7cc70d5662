import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { findings } from "../../../server/src/analysis/rules";
import { OPTIONS } from "../../support/bookshop";
import { body, check, expectFix, FERRIES, workspace } from "./ferries";

const rulesIn = async (...args: Parameters<typeof check>): Promise<string[]> =>
  (await check(...args)).map(({ rule }) => rule);

const SOURCES = readdirSync(FERRIES, { recursive: true, encoding: "utf8" }).filter((name) =>
  /^(traps|crossings).*\.py$/.test(name),
);

test.for(SOURCES.sort())("%s has each marked trap, and no other finding", async (name) => {
  const file = path.join(FERRIES, name);
  const marked = readFileSync(file, "utf8")
    .split("\n")
    .flatMap(
      (text, index) =>
        /# expect: (.+)$/
          .exec(text)
          ?.slice(1)
          .map((rule) => `${index + 1} ${rule}`) ?? [],
    );
  expect((await findings(workspace, file, OPTIONS)).map(({ line, rule }) => `${line} ${rule}`)).toEqual(marked);
});

const API = "from rest_framework import pagination, viewsets\n";
const HELPERS = `def pages(rows, number):
    return Paginator(rows, 10).page(number)
def sorted_pages(rows, number):
    rows = rows.distinct().order_by("pk")
    return pages(rows, number)
def window(rows, start):
    return rows[start:start + 10]
def total(rows):
    return rows.count()
def newest(rows, name):
    return rows.order_by("-" + name).first()
def ensure(model, **given):
    return model.objects.get_or_create(**given)
def pretty(moment):
    return moment.strftime("%d %B")
def cancelled(route):
    return list(route.sailings.filter(cancelled=True))
`;
const LOCK = "TravelCard.objects.select_for_update()";
const IN_NORWAY = `Route.objects.filter(ports__country="NO")`;

test.for([
  ["repeated-rows", body(`return ${IN_NORWAY}.<<|distinct().>>count()`)],
  ["repeated-rows", body(`routes = ${IN_NORWAY}<<|.distinct()>>`, `for route in routes:`, `    x.send(route)`)],
  ["repeated-rows", body(`return render(x, "a.html", {"routes": ${IN_NORWAY}<<|.distinct()>>})`)],
  ["repeated-rows", `def rows():\n    return ${IN_NORWAY}\n${body(`return len(rows()<<|.distinct()>>)`)}`],
  [
    "repeated-rows",
    `class Routes(ListView):\n    def get_queryset(self):\n        return ${IN_NORWAY}<<|.distinct()>>\n`,
  ],
  ["unstable-paging", body(`return Ticket.objects.order_by("price"<<|, "pk">>)[x:y]`)],
  [
    "unstable-paging",
    body(
      `pages = Paginator(Ticket.objects.all()<<|.order_by("pk")>>, 10)`,
      `try:`,
      `    return pages.page(x)`,
      `except ValueError:`,
      `    return pages.page(1)`,
    ),
  ],
  [
    "frozen-clock",
    `class Soon(ListView):\n    queryset = Sailing.objects.filter(departs__gt=<<timezone.now|Now>>())\n`,
  ],
  [
    "frozen-clock",
    `from django import forms\nclass Search(forms.Form):\n    day = forms.DateField(initial=dt.date.today<<()|>>)\n`,
  ],
  [
    "frozen-clock",
    `def work(day=<<dt.date.today()|None>>):\n    <<|if day is None:\n        day = dt.date.today()\n    >>return day\n`,
  ],
  [
    "lost-update",
    body(`card = TravelCard.objects.get(pk=x)`, `card.balance <<-= y + 1|= F("balance") - (y + 1)>>`, `card.save()`),
  ],
  [
    "lost-update",
    body(
      `card = TravelCard.objects.get(pk=x)`,
      `TravelCard.objects.filter(pk=card.pk).update(balance=<<card.balance|F("balance")>> + y)`,
    ),
  ],
  ["get-or-create-key", body(`Voucher.objects.get_or_create(code=x, <<uses=y|defaults={"uses": y}>>)`)],
  [
    "get-or-create-key",
    body(
      `TravelCard.objects.update_or_create(<<balance=y, |>>number=x, defaults={<<|"balance": y, >>"blocked": True})`,
    ),
  ],
  ["skipped-hooks", body(`Sailing.objects.filter(route=x).update(cancelled=True<<|, changed=timezone.now()>>)`)],
  [
    "useless-lock",
    `@transaction.atomic\n${body(`held = <<|list(>>TravelCard.objects.select_for_update()<<|)>>`, `x.charge()`)}`,
  ],
  [
    "useless-lock",
    `<<|@transaction.atomic\n>>def freeze(request):\n    return TravelCard.objects.select_for_update().get(pk=1)\n`,
  ],
  ["null-first", body(`return Sailing.objects.order_by(<<"-arrived"|F("arrived").desc(nulls_last=True)>>)[0]`)],
  ["null-first", body(`return Sailing.objects.<<|filter(arrived__isnull=False).>>order_by("arrived").last()`)],
  ["utc-as-local", body(`return [f"{<<|timezone.localtime(>>s.departs<<|)>>:%H:%M}" for s in Sailing.objects.all()]`)],
  [
    "utc-as-local",
    `def day(sailing: Sailing):\n    start = sailing.departs\n    return <<|timezone.localtime(>>start<<|)>>.weekday()\n`,
  ],
])("%s is found and fixed in %s", ([rule = "", marked = ""]) => expectFix(rule, marked));

test.for([
  ["unstable-paging", `class Sales(ListView):\n    model = Ticket\n    ordering = "-sold_on"\n    paginate_by = 20\n`],
  [
    "unstable-paging",
    `${API}class Sales(viewsets.ModelViewSet):\n    queryset = Ticket.objects.order_by("price")\n    pagination_class = pagination.LimitOffsetPagination\n`,
  ],
  ["repeated-rows", body(`data = {"routes": ${IN_NORWAY}}`, `return render(x, "a.html", data)`)],
  ["unstable-paging", body(`return Paginator(Port.objects.order_by("?"), 10).page(x)`)],
  [
    "frozen-clock",
    `def due():\n    return Sailing.objects.filter(departs__gt=timezone.now())\nclass Due(ListView):\n    queryset = due()\n`,
  ],
  ["frozen-clock", `TODAY = dt.date.today()\n${body(`return x < TODAY`)}`],
  [
    "lost-update",
    `def add(card, n):\n    card.balance += n\n    card.save()\n${body(`add(TravelCard.objects.get(pk=x), 5)`)}def lock():\n    return Port.objects.select_for_update()\n`,
  ],
  [
    "lost-update",
    body(`card = TravelCard.objects.get(pk=x)`, `left = card.balance - y`, `card.balance = left`, `card.save()`),
  ],
  ["skipped-hooks", body(`Route.objects.filter(slug=x).update(name=y)`)],
  ["skipped-hooks", body(`Route.objects.bulk_update(x, ["name"])`)],
  ["useless-lock", `@transaction.atomic\n${body(`return TravelCard.objects.select_for_update().count()`)}`],
  [
    "useless-lock",
    `def card():\n    return TravelCard.objects.select_for_update().get(pk=1)\ndef freeze(request):\n    card()\n`,
  ],
  [
    "null-first",
    body(
      `return Route.objects.annotate(at=Subquery(Sailing.objects.filter(route=OuterRef("pk")).order_by("-arrived").values("id")[:1]))`,
    ),
  ],
  ["repeated-rows", body(`return list(Vessel.objects.filter(Q(crew=x) | Q(crew=y)))`)],
  ["repeated-rows", body(`return list(Port.objects.filter(routes__alerts__passenger=x))`)],
  ["repeated-rows", HELPERS + body(`return total(rows=${IN_NORWAY})`)],
  ["repeated-rows", body(`return list(${IN_NORWAY}.values("id", "name"))`)],
  [
    "repeated-rows",
    `from django import forms\nclass Pick(forms.Form):\n    route = forms.ModelChoiceField(${IN_NORWAY})\n`,
  ],
  ["unstable-paging", HELPERS + body(`return pages(Ticket.objects.order_by("price"), x)`)],
  ["unstable-paging", HELPERS + body(`return window(Ticket.objects.order_by("price"), x)`)],
  ["unstable-paging", body(`for page in Paginator(Ticket.objects.all(), 10):`, `    x.send(page)`)],
  ["unstable-paging", `class Paged(ListView):\n    paginate_by = 9\nclass Sales(Paged):\n    model = Ticket\n`],
  ["null-first", HELPERS + body(`return newest(Sailing.objects.all(), "arrived")`)],
  ["get-or-create-key", HELPERS + body(`return ensure(Voucher, code=x, uses=y)`)],
  ["utc-as-local", HELPERS + body(`return pretty(Sailing.objects.get(pk=x).departs)`)],
  ["utc-as-local", body(`return "{} at {at:%H:%M}".format(y, at=Sailing.objects.get(pk=x).departs)`)],
  ["n-plus-one", HELPERS + body(`return [cancelled(route) for route in Route.objects.prefetch_related("sailings")]`)],
  ["useless-lock", `class Freeze(ListView):\n    def post(self, request):\n        return ${LOCK}.get(pk=1)\n`],
  [
    "useless-lock",
    `def freeze(request):\n    with transaction.atomic():\n        cards = ${LOCK}\n    return list(cards)\n`,
  ],
  ["defeated-index", body(`return Passenger.objects.alias(low=Lower("email")).get(low=x)`)],
])("%s is found in %s", async ([rule, source = ""]) => {
  expect(await rulesIn(source)).toEqual([rule]);
});

test.for([
  body(`return ${IN_NORWAY}.count() > 0`),
  body(`return {route.name for route in ${IN_NORWAY}}`),
  body(`routes = ${IN_NORWAY}`, `routes = routes.distinct()`, `return list(routes)`),
  body(`return list(Vessel.objects.filter(Q(crew=x) | Q(crew=None)))`),
  `${API}class Sales(viewsets.ModelViewSet):\n    queryset = Ticket.objects.order_by("price")\n`,
  body(`return list(Vessel.objects.filter(crew__in=[x]))`),
  body(`return Ticket.objects.order_by("price")[:10]`),
  body(`return Sailing.objects.order_by("-changed")[x:y]`),
  body(`return Ticket.objects.values("price").annotate(n=Count("id")).order_by("price")[x:y]`),
  `class Ports(ListView):\n    model = Port\n    ordering = "code"\n    paginate_by = 20\n`,
  `STARTED = timezone.now()\n${body(`return timezone.now() - STARTED`)}`,
  `def opening():\n    return dt.date(2024, 11, 5)\nclass Form:\n    first = opening()\n    today = lambda self: dt.date.today()\n`,
  body(
    `last = Ticket.objects.latest("seat")`,
    `new = Ticket.objects.get(pk=x)`,
    `new.seat = last.seat + 1`,
    `new.save()`,
  ),
  body(`card = TravelCard.objects.get(pk=x)`, `card.balance += 1`, `card.save(update_fields=["blocked"])`),
  body(
    `card = TravelCard.objects.get(pk=x)`,
    `TravelCard.objects.filter(pk=card.pk, balance=card.balance).update(balance=card.balance + 1)`,
  ),
  body(`with y.lock("card"):`, `    card = TravelCard.objects.get(pk=x)`, `    card.balance += 1`, `    card.save()`),
  body(`Voucher.objects.get_or_create(**x)`),
  body(`# No signal is wanted here.`, `Fare.objects.filter(route=x).update(price=y)`),
  body(`return TravelCard.objects.select_for_update().get(pk=x)`),
  `def freeze(request):\n    TravelCard.objects.update_or_create(number="1")\n`,
  body(`return list(Vessel.objects.filter(Q(crew=x, name="a") | Q(crew=x, name="b")))`),
  body(`return list(Port.objects.filter(routes=y, routes__alerts__passenger=x))`),
  body(`return list(Route.objects.filter(sailings__tickets=x))`),
  `class Routes(ListView):\n    def get_queryset(self):\n        self.queryset = ${IN_NORWAY}\n        return self.queryset.distinct()\n`,
  body(`return set(list(${IN_NORWAY}))`),
  body(`for route in ${IN_NORWAY}:`, `    x.add(route.name)`),
  HELPERS + body(`return sorted_pages(${IN_NORWAY}, x)`),
  HELPERS + body(`return window(Ticket.objects.order_by("price"), 0)`),
  HELPERS + body(`return pretty(timezone.localtime(Sailing.objects.get(pk=x).departs))`),
  body(`return Sailing.objects.annotate(day=TruncDay("departs")).get(pk=x).day.date()`),
  `class Freeze(x.Atomic, ListView):\n    def post(self, request):\n        return ${LOCK}.get(pk=1)\n`,
  body(`return Passenger.objects.filter(pk=x, email__iexact=y)`),
  body(`return Sailing.objects.get(pk=x).departs.astimezone(y).hour`),
])("nothing is found in %s", async (source) => {
  expect(await rulesIn(source)).toEqual([]);
});

test.for([
  body(`return Paginator(Port.objects.order_by("name"), 10).page(x)`),
  body(`return Paginator(Sailing.objects.filter(vessel=x).order_by("departs"), 10).page(y)`),
  body(`return Port.objects.get(code__iexact=x)`),
  body(`return y - Sailing.objects.get(pk=x).departs.date()`),
  `class Form:\n    last = dt.date.today().year\n`,
])("what seldom matters is a hint in %s", async (source) => {
  expect(await check(source)).toMatchObject([{ severity: "hint" }]);
});

test("NULL comes first at the other end on SQLite", async () => {
  const [latest, earliest] = ["latest", "earliest"].map((end) => body(`return Sailing.objects.${end}("arrived")`));
  expect(await rulesIn(latest ?? "", { vendor: "sqlite" })).toEqual([]);
  expect(await rulesIn(earliest ?? "", { vendor: "sqlite" })).toEqual(["null-first"]);
});

describe("the later rules", () => {
  const source = body(`return ${IN_NORWAY}.count()`);

  test("fail a check only once a level is set for them", async () => {
    expect(await check(source)).toMatchObject([{ severity: "warning", advisory: true }]);
    const [chosen] = await check(source, { levels: new Map([["repeated-rows", "warning"]]) });
    expect(chosen).not.toHaveProperty("advisory");
  });

  test("include a warning about a model whose package isn't installed", async () => {
    const tree = `from treebeard.mp_tree import MP_Node\nclass Deck(MP_Node):\n    vessel = ForeignKey(Vessel, CASCADE)\n`;
    const found = await check(
      tree + body(`return [deck.vessel for deck in Deck.objects.all()]`),
      {},
      "crossings/decks.py",
    );
    expect(found).toMatchObject([{ rule: "n-plus-one", severity: "warning", advisory: true }]);
  });

  test("leave tests alone", async () => {
    expect(await rulesIn(source, {}, "crossings/test_routes.py")).toEqual([]);
  });

  test("can be silenced where they are about no query", async () => {
    expect(
      await rulesIn(`def work(day=dt.date.today()):  # querysight: ignore[frozen-clock]\n    return day\n`),
    ).toEqual([]);
  });
});
