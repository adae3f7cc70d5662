import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import type { Vendor } from "../../../server/src/orm/connection";
import { tableDefinition, type TableOptions } from "../../../server/src/orm/ddl/table";
import { DIALECTS } from "../../../server/src/orm/dialects/dialects";
import { ROOT } from "../../support/build";
import { writeProject } from "../../support/project";
import { folderWith, projectAt } from "../project/disk";

const RECORDED = path.join(ROOT, "test/recorded");
const FOLDER = path.join(RECORDED, "ddl");

function statementsOf(project: string, vendor: Vendor, options?: TableOptions): Record<string, string[]> {
  const { django } = projectAt(path.join(project === "warehouse" ? FOLDER : RECORDED, project));
  const connection = django.connection({ vendor, assume: () => undefined });
  const tables = django.schema.models
    .filter(({ isProxy, declaration }) => !isProxy && (declaration.requiredVendor ?? vendor) === vendor)
    .map((model): [string, string[]] => {
      const { create, additions, omissions } = tableDefinition(model, connection, options);
      expect(omissions).toEqual([]);
      return [model.label, [create, ...additions.map(({ sql }) => sql)].sort()];
    });
  return Object.fromEntries(tables);
}

/** Django puts some constraints inside CREATE TABLE although they can be added later. We add them all later. */
function withConstraintsApart([create = "", ...rest]: readonly string[]): string[] {
  const [, table = "", body = ""] = /^CREATE TABLE (".*?") \((.*)\)$/.exec(create) ?? [];
  const [columns = "", ...clauses] = body.split(/, (?=CONSTRAINT "|PRIMARY KEY \()/);
  const [keys, constraints] = ["PRIMARY", "CONSTRAINT"].map((word) => clauses.filter((each) => each.startsWith(word)));
  return [
    `CREATE TABLE ${table} (${[columns, ...(keys ?? [])].join(", ")})`,
    ...(constraints ?? []).map((clause) => `ALTER TABLE ${table} ADD ${clause}`),
    ...rest,
  ];
}

test.each(readdirSync(FOLDER).filter((name) => name.endsWith(".json")))("the tables of %s are Django's", (file) => {
  const [project, vendor] = file.split(".") as [string, Vendor];
  const recorded = JSON.parse(readFileSync(path.join(FOLDER, file), "utf8")) as Record<string, string[]>;
  const expected = Object.entries(recorded).map(([label, statements]) => [
    label,
    (DIALECTS[vendor].ddl?.addsConstraints ? withConstraintsApart(statements) : statements).toSorted(),
  ]);
  expect(statementsOf(project, vendor)).toEqual(Object.fromEntries(expected));
});

test("a table can do without its foreign keys, and without the indexes that only serve speed", () => {
  const all = statementsOf("warehouse", "postgresql", { omitsForeignKeys: true, indexes: "plain" });
  const text = Object.values(all).flat().join("\n");
  expect(text).not.toMatch(/REFERENCES|_like"|USING gin|"item_partial"|"item_expressions"/);
  expect(text).toContain(`CREATE INDEX "stock_item_title_614209_idx" ON "stock_item" ("title", "count")\n`);
  expect(text).toContain(`CREATE UNIQUE INDEX "item_one_active" ON "stock_item" ("title") WHERE "active"`);
});

test("a foreign key has the delete action that Django 6.1 gives it", () => {
  const models = `from django.db import models
class A(models.Model): pass
class B(models.Model):
    x = models.ForeignKey(A, models.DB_CASCADE, related_name="+")
    y = models.ForeignKey(A, models.DB_SET_NULL, null=True, related_name="+")
    z = models.ForeignKey(A, models.DB_SET_DEFAULT, db_default=1, related_name="+")
`;
  const root = writeProject(folderWith({ README: "" }), {
    "requirements.txt": "Django~=6.1.0",
    "shop/models.py": models,
  });
  const { django } = projectAt(root);
  const connection = django.connection({ vendor: "postgresql", assume: () => undefined });
  const { additions } = tableDefinition(django.schema.get("shop.b") ?? expect.unreachable(), connection);
  expect(additions.flatMap(({ sql }) => /REFERENCES .*/.exec(sql)?.[0] ?? [])).toEqual(
    ["CASCADE", "SET NULL", "SET DEFAULT"].map(
      (action) => `REFERENCES "shop_a" ("id") ON DELETE ${action} DEFERRABLE INITIALLY DEFERRED`,
    ),
  );
});
