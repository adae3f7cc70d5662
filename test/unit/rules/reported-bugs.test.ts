import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { findings } from "../../../server/src/analysis/rules";
import { OPTIONS } from "../../support/bookshop";
import { body, check, expectFix, FERRIES, workspace } from "./ferries";

const rulesIn = async (...args: Parameters<typeof check>): Promise<string[]> =>
  (await check(...args)).map(({ rule }) => rule);

const SOURCES = readdirSync(FERRIES, { recursive: true, encoding: "utf8" }).filter((name) =>
  /^(traps|variants|crossings).*\.py$/.test(name),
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
  [
    "defeated-index",
    `def on(day: dt.date):\n    return Sailing.objects.filter(<<departs__date=day|departs__gte=timezone.make_aware(dt.datetime.combine(day, dt.time.min)), departs__lt=timezone.make_aware(dt.datetime.combine(day + dt.timedelta(days=1), dt.time.min))>>)\n`,
  ],
  [
    "defeated-index",
    body(
      `return Sailing.objects.filter(<<departs__date__gte=timezone.localdate()|departs__gte=timezone.make_aware(dt.datetime.combine(timezone.localdate(), dt.time.min))>>)`,
    ),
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
  [
    "lost-update",
    body(
      `card = TravelCard.objects.get(number=x)`,
      `card.balance += 1`,
      `TravelCard.objects.filter(number=x).update(balance=card.balance)`,
    ),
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
  body(
    `card = TravelCard.objects.get(number=x)`,
    `TravelCard.objects.filter(number=y).update(balance=card.balance + 1)`,
  ),
  body(`return list(Route.objects.filter(Q(name=x) | Q(ports__isnull=False)).filter(ports__isnull=True))`),
  `def owner(vessels):\n    for vessel in vessels:\n        if vessel.skipper:\n            return vessel.skipper\n${body(`return owner(Vessel.objects.all())`)}`,
  `def sailings(route):\n    rows = route.sailings.all()\n    return list(rows if rows._prefetch_done else rows.order_by("pk"))\n${body(`return [sailings(each) for each in Route.objects.prefetch_related("sailings")]`)}`,
  `def legs(route):\n    return route.sailings.all()\ndef ships(route: Route):\n    return [leg.vessel for leg in legs(route)]\n`,
  body(
    `with y.immediate_atomic():`,
    `    card = TravelCard.objects.get(pk=x)`,
    `    card.balance += 1`,
    `    card.save()`,
  ),
  `def legs(route):\n    is_loaded = "sailings" in getattr(route, "_prefetched_objects_cache", {})\n    return list(route.sailings.all() if is_loaded else route.sailings.order_by("pk"))\n${body(`return [legs(each) for each in Route.objects.prefetch_related("sailings")]`)}`,
  `from django.views.generic import DetailView\nclass Paged:\n    paginate_by = 9\nclass Sale(Paged, DetailView):\n    model = Ticket\n`,
  body(`return Sailing.objects.get(pk=x).departs.strftime("%Y-%m-%d-%H-%M")`),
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
  body(`for vessel in Vessel.objects.all():`, `    Berth.objects.create(name=vessel.skipper.name)`),
  body(`return Sailing.objects.get_or_create(route=x, vessel=y, cancelled=False)`),
  body(`if y:`, `    return DelayAlert.objects.create(route=x)`, `return DelayAlert.objects.get_or_create(route=x)`),
  body(`for vessel in Vessel.objects.all():`, `    if vessel.skipper.name == x:`, `        break`),
  body(`return list(Route.objects.filter(ports__name=x))`),
  body(`return [list(route.sailings.order_by("pk")[:3]) for route in Route.objects.all()]`),
  `def note(sailor, on):\n    if not on:\n        return\n    sailor.save()\n${body(`for vessel in Vessel.objects.all():`, `    note(vessel.skipper, False)`)}`,
  body(`return [berth.port for berth in Berth.objects.filter(vessel=x)]`),
  `class Sales(ListView):\n    model = Ticket\n    paginate_by = 1000\n`,
  `def import_routes(x):\n    Route.objects.bulk_update(x, ["name"])\n`,
  body(`Fare.objects.filter(price=x).update(route=y)`),
  body(`return Ticket.objects.filter(sailing__cancelled=False).order_by("-sailing__arrived").first()`),
  `class Form:\n    last = dt.date.today().year\n`,
])("what seldom matters is a hint in %s", async (source) => {
  expect(await check(source)).toMatchObject([{ severity: "hint" }]);
});

test("one loop gets three warnings at most", async () => {
  const counts = [1, 2, 3, 4].map((seat) => `    y.show(sailing.tickets.filter(seat=${seat}).count())`);
  const found = await check(body(`for sailing in Sailing.objects.all():`, ...counts));
  expect(found.map(({ severity }) => severity)).toEqual(["warning", "warning", "warning", "hint"]);
});

test("a receiver that names a written field matters", async () => {
  expect(await check(body(`Fare.objects.update(price=y)`))).toMatchObject([{ severity: "information" }]);
});

test("a day that may be text keeps its lookup", async () => {
  const found = await check(body(`return Sailing.objects.filter(departs__date=x)`), { wantsFix: () => true });
  expect(found).toMatchObject([{ rule: "defeated-index", fixes: [] }]);
});

describe("a migration", () => {
  const NAME = "crossings/migrations/0009_draft.py";
  const migration = (head: string, lines: string, more = ""): string =>
    `from django.db import migrations\n${head}def fill(apps, editor):\n    ${lines}\n` +
    `class Migration(migrations.Migration):\n    operations = [migrations.RunPython(fill)${more}]\n`;
  const ASK = `<<|Port = apps.get_model("crossings", "Port")\n    >>Port.objects.update(country="NO")`;
  const LINK = `apps.get_model("crossings", "Berth").objects.update(port=1)`;
  const ALTER = `, migrations.RemoveField("berth", "kind")`;

  test.for([
    ["migration-imports-model", migration(`<<from crossings.models import Port\n|>>`, ASK)],
    ["migration-imports-model", migration(`from crossings.models import <<Port, |>>BerthKind\n`, ASK)],
    ["migration-imports-model", migration(`from crossings.models import BerthKind<<, Port|>>\n`, ASK)],
    [
      "migration-mixes-data-and-schema",
      migration("", `${LINK}  # All.<<|\n    editor.connection.check_constraints()>>`, ALTER),
    ],
  ])("has a fix for %s in %s", ([rule = "", marked = ""]) => expectFix(rule, marked, NAME));

  test.for([
    migration(`from crossings.models import Route\n`, `Route.objects.create(name="Night")`),
    migration(`from crossings.models import Berth\n`, `print(str(Berth.objects.first()))`),
    migration(
      `from crossings.models import Port\ndef count():\n    return Port.objects.count()\n`,
      `Port.objects.update(name=count())`,
    ),
    migration("", `return ${LINK}`, ALTER),
  ])("has no fix that would change what it does in %s", async (source) => {
    const found = (await check(source, { wantsFix: () => true }, NAME)).filter(({ rule }) =>
      rule.startsWith("migration"),
    );
    expect(found).toMatchObject([{ fixes: [] }]);
  });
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
