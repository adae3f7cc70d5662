import { expect, test } from "vitest";
import { body, check } from "./ferries";

const view = (line: string): string => `def view(request, x, y):\n    ${line}\n`;

test.for([
  ["warning", body(`return [each.vessel for each in Sailing.objects.filter(cancelled=False)]`)],
  ["hint", body(`return [each.vessel for each in Sailing.objects.filter(route=x)]`)],
  ["warning", body(`return [each.vessel for each in Sailing.objects.filter(route=x)[:50]]`)],
  ["warning", body(`return [each.vessel for each in Sailing.objects.filter(route=x).iterator()]`)],
  ["warning", body(`return [each.vessel for each in Sailing.objects.filter(vessel__skipper=x)]`)],
  ["hint", body(`return [each.vessel for each in Sailing.objects.filter(route__alerts=x, route=y)]`)],
  ["warning", body(`return [each.sailing for each in Ticket.objects.filter(sailing=x)]`)],
  ["hint", `def seed_all():\n    return [each.vessel for each in Sailing.objects.all()]\n`],
  ["information", body(`DelayAlert.objects.get_or_create(passenger=x, route=y)`)],
  ["hint", body(`Sailing.objects.get_or_create(route=x, vessel=y)`)],
  ["information", view(`Sailing.objects.get_or_create(route=x, vessel=y)`)],
  ["warning", body(`Ticket.objects.get_or_create(sailing=x, seat=1, price=y)`)],
  ["hint", body(`Ticket.objects.get_or_create(sailing=x, seat=y, price=0)`)],
  ["warning", view(`Ticket.objects.get_or_create(sailing=x, seat=y, price=0)`)],
  ["hint", body(`Ticket.objects.get_or_create(sailing=x, seat=y, price=x.fare)`)],
  ["hint", body(`return Route.objects.filter(Q(name=x) | Q(ports=None)).count()`)],
  ["hint", body(`return Paginator(Sailing.objects.filter(pk__in=[1, 2]).order_by("cancelled"), 10).page(x)`)],
])("the level is %s in %s", async ([severity, source = ""]) => {
  expect(await check(source)).toMatchObject([{ severity }]);
});

test("the rows of one owner are many in a loop over the owners", async () => {
  const found = await check(
    body(
      `for route in Route.objects.all():`,
      `    for sailing in Sailing.objects.filter(route=route):`,
      `        y.show(sailing.vessel)`,
    ),
  );
  expect(found.find(({ underlined }) => underlined === "sailing.vessel")).toMatchObject({ severity: "warning" });
});
