import { writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { C_COLLATION } from "../../../server/src/scratch/collation";
import { temporaryFolder } from "../../support/build";
import { Lab, scratchForTest } from "./lab";

const lab = new Lab(path.join(__dirname, "dumps"), scratchForTest(), "museum");
const fixture = path.join(temporaryFolder(), "rooms.json");
const rooms = ["annex", "West"].map((wing, index) => ({
  model: "museum.room",
  pk: index + 1,
  fields: { wing, number: 1 },
}));
const options = { vendor: "postgresql" as const, fixtures: [fixture] };
const FUNCTIONS = `__import__("django.db.models.functions", fromlist=["x"])`;
writeFileSync(fixture, JSON.stringify(rooms));

test("it has pgcrypto", async () => {
  const rows = await lab.rows(`Room.objects.filter(pk=1).values_list(${FUNCTIONS}.SHA1("wing"))`, options);
  expect(rows).toEqual(["725616c21e6a0b31209ec71133b0269882a81121"]);
});

test("a collation that it lacks is not the user's error", async () => {
  const answer = await lab.explain(
    `Room.objects.order_by(${FUNCTIONS}.Collate("wing", "made_by_a_migration"))`,
    options,
  );
  expect(answer.status).not.toBe("error");
  expect(JSON.stringify(answer)).toContain("lacks a collation");
});

test.each([
  ["uuid_generate_v4()", /lacks an extension/],
  ["'[1]'::vector", /lacks an extension/],
  ["lenght('a')", /ProgrammingError/],
])("an extension that it lacks is not the user's error, and a misspelling is: %s", async (sql, told) => {
  expect(JSON.stringify(await lab.explain(`Room.objects.raw("SELECT ${sql} AS id")`, options))).toMatch(told);
});

test.each([
  [`order_by("wing")`, [C_COLLATION]],
  [`values("wing").order_by("-wing")`, [C_COLLATION]],
  [`order_by("-pk")`, []],
])("its collation is stated where it decides the order: %s", async (steps, problems) => {
  expect((await lab.explain(`Room.objects.${steps}`, options)).problems).toEqual(problems);
});
