import { describe, expect, test } from "vitest";
import { body, check, expectFix } from "./ferries";

const BERTHS = `Berth.objects.all()<<|.select_related("port")>>`;
const LOOP = body(`return [s.route.name for s in Sailing.objects.all()]`);

describe("n-plus-one", () => {
  test.for([
    body(`return [str(berth) for berth in ${BERTHS}]`),
    body(`for berth in ${BERTHS}:`, `    print(f"Berth {berth}")`),
    body(`return ["%s: %s" % (x, berth) for berth in ${BERTHS}]`),
    body(`return ["Berth {}".format(berth) for berth in ${BERTHS}]`),
    body(`return ", ".join(map(str, ${BERTHS}))`),
    body(`return list(map(lambda berth: berth.port.code, ${BERTHS}))`),
    body(`return sorted(${BERTHS}, key=lambda berth: berth.port.code)`),
    body(`return max(${BERTHS}, key=str)`),
    body(
      `pages = Paginator(Berth.objects.order_by("pk")<<|.select_related("port")>>, 20)`,
      `page = pages.get_page(x)`,
      `return [berth.port.code for berth in page]`,
    ),
    body(`return [v.history for v in Vessel.objects.<<defer("history")|all()>>]`),
    body(`return [v.history for v in Vessel.objects.only("name"<<|, "history">>)]`),
  ])("is found and fixed in %s", (marked) => expectFix("n-plus-one", marked));

  test.for([
    body(`return [str(port) for port in Port.objects.all()]`),
    body(`return str(Berth.objects.get(pk=x))`),
    body(`return sorted(Berth.objects.all(), key=lambda berth: berth.port_id)`),
    body(`return sorted(x.berths.all(), key=str)`),
  ])("is not found in %s", async (source) => {
    expect(await check(source)).toEqual([]);
  });

  test("underlines a relation in an f-string once", async () => {
    const found = await check(body(`return [f"{s.route.name}!" for s in Sailing.objects.all()]`));
    expect(found.map(({ underlined }) => underlined)).toEqual(["s.route"]);
  });

  test("points at the queryset, and says why its prefetch is of no use", async () => {
    const source = body(
      `routes = Route.objects.prefetch_related("sailings")`,
      `return [r.sailings.last() for r in routes]`,
    );
    const [found] = await check(source);
    expect(found?.message).toContain("`last()` doesn't use the rows that were prefetched");
    expect(found?.related).toMatchObject([{ line: 3, message: "The Route rows come from here." }]);
  });

  test("fails a check only where it did in the first release", async () => {
    const [plain] = await check(LOOP);
    const [wider] = await check(body(`return [str(berth) for berth in Berth.objects.all()]`));
    expect([plain?.severity, plain?.advisory, wider?.severity, wider?.advisory]).toEqual([
      "warning",
      undefined,
      "warning",
      true,
    ]);
  });

  test.for([
    [LOOP, "crossings/tests.py"],
    [LOOP, "crossings/management/commands/tidy.py"],
    [LOOP, "crossings/migrations/0009_tidy.py"],
    [LOOP.replace("all()", "all()[:3]"), "draft.py"],
    [LOOP.replace("all()", "filter(pk__in=[1, 2])"), "draft.py"],
  ])("is a hint at most for %s in %s", async ([source = "", name]) => {
    const found = await check(source, { levels: new Map([["n-plus-one", "error"]]) }, name);
    expect(found.filter(({ rule }) => rule === "n-plus-one").map(({ severity }) => severity)).toEqual(["hint"]);
  });
});
