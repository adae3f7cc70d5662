import { PGlite } from "@electric-sql/pglite";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { fillPlaceholders, inlineParameters } from "../../../server/src/orm/fields/literal";
import { sqliteValue } from "../../../server/src/orm/fields/sqlite-literal";
import { DatabaseWorker } from "../../../server/src/scratch/database-worker";
import { finished } from "../../../server/src/scratch/task";
import { CivilDate } from "../../../server/src/values/date";
import { DateTime } from "../../../server/src/values/datetime";
import type { Datum } from "../../../server/src/values/datum";
import { Decimal } from "../../../server/src/values/decimal";
import { Duration } from "../../../server/src/values/duration";
import { Zone } from "../../../server/src/values/zone";
import { workerFile } from "./lab";

const TIME_LIMIT = 50_000;

const texts = fc.oneof(
  fc.string({ unit: "grapheme" }),
  fc.string({ unit: fc.constantFrom("'", "\\", "%", "s", "?", "-", "\n", "\0", "$1", '"') }),
);
const values: fc.Arbitrary<Datum> = fc.oneof(
  texts,
  fc.constantFrom(null, true, false),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc.double(),
  fc.uint8Array(),
  fc.integer().map((cents) => Decimal.of(`${cents}e-2`)),
  fc.integer({ min: 1, max: 3_000_000 }).map((day) => CivilDate.fromOrdinal(day)),
  fc.bigInt({ min: -(10n ** 15n), max: 10n ** 16n }).map((instant) => DateTime.fromInstant(instant, Zone.UTC)),
);

const sqlite = new DatabaseWorker(workerFile, "sqlite");
afterAll(() => sqlite.stop());

test("on SQLite, inlined values give the same rows as parameters", async () => {
  await finished(sqlite.request({ kind: "start", engine: { kind: "sqlite", cacheFolder: "" } }, TIME_LIMIT));
  const rows = async (sql: string, params: readonly Datum[]) =>
    (await finished(sqlite.request({ kind: "execute", sql, params: params.map(sqliteValue) }, TIME_LIMIT))).rows;
  const sql = "SELECT %s, typeof(%s), 1-%s, %s IS%s, '100%%', hex(%s)";
  const agree = async (value: Datum, other: Datum) => {
    const params = [value, value, value, value, other, value];
    const bound = await rows(
      fillPlaceholders(sql, params, () => "?"),
      params,
    );
    expect(await rows(inlineParameters(sql, params, "sqlite"), [])).toEqual(bound);
  };
  await fc.assert(fc.asyncProperty(values, values, agree), { seed: 1, numRuns: 500 });
});

test("on PostgreSQL, inlined values give the same rows as parameters", async () => {
  const database = await PGlite.create();
  const typed = fc.oneof(
    texts.filter((text) => !text.includes("\0")).map((text) => [text, text, "text"] as const),
    fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }).map((number) => [number, String(number), "int8"] as const),
    fc.double().map((number) => [number, String(number), "float8"] as const),
    fc.uint8Array().map((bytes) => [bytes, bytes, "bytea"] as const),
    fc.array(fc.option(texts.filter((text) => !text.includes("\0")))).map((items) => [items, items, "text[]"] as const),
    fc
      .bigInt({ min: -(10n ** 15n), max: 10n ** 15n })
      .map((length) => [new Duration(length), `${length} microseconds`, "interval"] as const),
    fc.date({ min: new Date("1900-01-01"), max: new Date("2100-01-01"), noInvalidDate: true }).map((date) => {
      const moment = DateTime.fromInstant(BigInt(date.getTime()) * 1000n, Zone.named("Asia/Kathmandu"));
      return [moment, date, "timestamptz"] as const;
    }),
  );
  const agree = async ([value, parameter, type]: readonly [Datum, unknown, string]) => {
    const sql = `${inlineParameters(`SELECT CAST(%s AS ${type})`, [value], "postgresql")} = $1::${type} AS same`;
    expect((await database.query(sql, [parameter])).rows).toEqual([{ same: true }]);
  };
  await fc.assert(fc.asyncProperty(typed, agree), { seed: 1, numRuns: 500 });
  await database.close();
});
