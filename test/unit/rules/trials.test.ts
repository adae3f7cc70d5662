import path from "node:path";
import { describe, expect, test } from "vitest";
import type { Vendor } from "../../../server/src/analysis/answers";
import { findIn, proofOf } from "../../../server/src/analysis/rules";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { Scratch } from "../../../server/src/scratch/scratch";
import { OPTIONS } from "../../support/bookshop";
import { buildForTest } from "../../support/build";
import { body, open, workspace } from "./ferries";

Object.assign(workspace, {
  scratch: new Scratch({ workerFile: path.join(buildForTest("scratch-worker"), "scratch-worker.js") }),
});

/** The proof of the finding on the last line. */
async function proof(source: string, vendor: Vendor) {
  const file = await open(source, { vendor });
  const located = file.queryAt({ file: file.source.file, line: source.split("\n").length });
  if (located?.kind !== "query") throw new Error(`No query in ${source}`);
  const [found] = findIn(
    workspace,
    file,
    [{ file, located, trace: dryRun(located.operations, file.connect) }],
    OPTIONS,
  );
  if (!found) throw new Error(`No finding in ${source}`);
  return proofOf(workspace, found, { ...OPTIONS, vendor, data: "sample", run: "always", limit: 5 });
}

const lastCells = (rows: readonly (readonly unknown[])[] = []): unknown[] => rows.map((row) => row.at(-1));

describe.for<Vendor>(["sqlite", "postgresql"])("on %s", (vendor) => {
  test.for([`order_by("-price")`, `filter(price__gt=5).order_by("sold_on", "price")`, `all()`])(
    "a row is on two pages of %s",
    async (rows) => {
      const found = await proof(body(`return Paginator(Ticket.objects.${rows}, 10).page(x)`), vendor);
      const keys = (side: "written" | "fixed"): string[] => lastCells(found?.[side].rows).join(", ").split(", ");
      expect(found?.summary).toMatch(/Both pages have Ticket \d.*, and neither has Ticket \d/);
      expect(new Set(keys("written")).size).toBeLessThan(keys("written").length);
      expect(new Set(keys("fixed")).size).toBe(keys("fixed").length);
    },
  );

  test("two requests lose one of their sums, and the fix keeps both", async () => {
    const found = await proof(body(`card = TravelCard.objects.get(pk=x)`, `card.balance += 7`, `card.save()`), vendor);
    const start = found?.written.rows[0]?.[1] as bigint;
    expect(lastCells(found?.written.rows)).toEqual([start, start + 7n, start + 7n]);
    expect(lastCells(found?.fixed.rows)).toEqual([start, start + 7n, start + 14n]);
  });

  test("an amount that isn't known is the same on both sides", async () => {
    const found = await proof(body(`card = TravelCard.objects.get(pk=x)`, `card.balance -= y`, `card.save()`), vendor);
    const [start = 0n, once = 0n] = lastCells(found?.written.rows) as bigint[];
    expect(once).not.toBe(start);
    expect(lastCells(found?.written.rows)).toEqual([start, once, once]);
    expect(lastCells(found?.fixed.rows)).toEqual([start, once, 2n * once - start]);
  });

  test("a lost update that has no fix is shown as written", async () => {
    const source = body(
      `card = TravelCard.objects.first()`,
      `card.balance = card.balance * 2 + 1`,
      `y.show(card.balance)`,
      `card.save()`,
    );
    const found = await proof(source, vendor);
    const start = found?.written.rows[0]?.[1] as bigint;
    expect(lastCells(found?.written.rows)).toEqual([start, start * 2n + 1n, start * 2n + 1n]);
    expect(found?.fixed.rows).toEqual([]);
  });

  test("two requests both create a row", async () => {
    const found = await proof(body(`return DelayAlert.objects.get_or_create(passenger=x, route=y)`), vendor);
    expect(lastCells(found?.written.rows)).toEqual([0n, 1n, 2n]);
  });
});
