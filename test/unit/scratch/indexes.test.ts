import path from "node:path";
import { expect, test } from "vitest";
import { finished } from "../../../server/src/scratch/task";
import { ROOT } from "../../support/build";
import { projectAt } from "../project/disk";
import { scratchForTest } from "./lab";

const scratch = scratchForTest();
const { django } = projectAt(path.join(ROOT, "test/recorded/ddl/warehouse"));

test.each([
  ["sqlite", "stock_item", "SELECT name FROM sqlite_master", "item_named", "item_expressions"],
  ["postgresql", "stock_listing", "SELECT indexname FROM pg_indexes", "listing_exclusion", "listing_trigrams"],
] as const)("on %s, a table has all its indexes only on request", async (vendor, table, listing, always, extra) => {
  const connection = django.connection({ vendor, assume: () => undefined });
  for (const hasAllIndexes of [false, true]) {
    const preview = await scratch.open({ schema: django.schema, connection, data: { kind: "empty" }, hasAllIndexes });
    const run = (sql: string) => finished(preview.execute({ kind: "raw", sql, params: [] }, []));
    await run(`SELECT 1 FROM ${table}`);
    const names = (await run(listing)).rows.flat();
    await preview.close();
    // One of the indexes needs btree_gin, which the embedded PostgreSQL lacks.
    const lacking = hasAllIndexes && vendor === "postgresql" ? [expect.stringMatching(/left out.*"gin"/)] : [];
    expect(preview.problems).toEqual(lacking);
    expect([names.includes(always), names.includes(extra)]).toEqual([true, hasAllIndexes]);
  }
});
