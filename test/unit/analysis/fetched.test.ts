import path from "node:path";
import { expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { ROOT } from "../../support/build";
import { Asking } from "./asking";

const asking = new Asking();
const FREIGHT = path.join(ROOT, "test/recorded/freight");
const FETCH = "licence = Driver.objects.get(pk=2).licence\n";

const report = (query: string) => asking.report(FETCH + query, { vendor: "sqlite", data: "fixtures" }, FREIGHT);

test("a None that an earlier line fetches is tested with IS NULL", async () => {
  const { statements, assumptions } = await report("Driver.objects.filter(licence=licence)");
  expect(statements.flatMap(({ sql }) => sql.map(({ text }) => text)).join("")).toMatch(/"licence" IS NULL$/);
  expect(assumptions).toEqual([]);
});

test.each([
  "Driver.objects.filter(licence__gt=licence)",
  "Driver.objects.filter(stops__relief__licence=licence)",
  'Stop.objects.filter(driver_id=licence).select_related("driver")',
])("at the top of a module, where None would change more, it is said to be taken for a value: %s", async (query) => {
  const [workspace, , options] = asking.about("", { vendor: "sqlite", data: "fixtures" }, FREIGHT);
  const file = path.join(FREIGHT, "script.py");
  workspace.edit(file, `from haulage.models import *\n${FETCH}${query}`);
  expect(await explain(workspace, { file, line: 3 }, options)).toMatchObject({
    assumptions: [expect.stringContaining("holds no None")],
  });
});

test("elsewhere a fetched None is None", async () => {
  const { error, assumptions } = await report("Driver.objects.filter(licence__gt=licence)");
  expect([error?.type, assumptions]).toEqual(["ValueError", []]);
});

test.each(['Driver.objects.values("name").first()', "Driver.objects.none().values().first()"])(
  "a key that the code has tested for is no KeyError: %s",
  async (row) => {
    const { error, statements } = await report(
      `row = ${row}\nif row and "licence" in row:\n  Driver.objects.filter(licence=row["licence"])`,
    );
    expect(error).toBeUndefined();
    expect(statements).toHaveLength(1);
  },
);
