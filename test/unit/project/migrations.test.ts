import { expect, test } from "vitest";
import { appsWithInitialRows, migratedOrder } from "../../../server/src/django";
import { apps, shopFiles, Site } from "./site";

function djangoWith(settings = "") {
  const declared = ["Book", "Shelf", "Writer"].map((name) => `class ${name}(models.Model):\n    pass\n`).join("");
  return new Site({
    ...shopFiles(declared, apps("shop", "django.contrib.contenttypes") + settings),
    "shop/migrations/__init__.py": "",
    "shop/migrations/0001_initial.py": `CreateModel(name="Book")`,
    "shop/migrations/0001_squashed.py": `replaces = [("shop", "0001_initial")]
operations = [CreateModel(name="Author"), CreateModel(\n  name='Shelf'), CreateModel("Book", [])]`,
    "shop/migrations/0002_rename.py": `RenameModel(old_name="Author", new_name="Writer")\nShelf.objects.create()`,
  }).project.django;
}

test("a test's content types come in the order of the migrations", () => {
  const django = djangoWith();
  expect(migratedOrder(django)).toEqual(["shop.shelf", "shop.book", "shop.writer", "contenttypes.contenttype"]);
  expect(appsWithInitialRows(django)).toEqual(["shop"]);
});

test("with migrations turned off, they come in the order of the models, and no rows are missing", () => {
  const django = djangoWith(`MIGRATION_MODULES = {"shop": None}`);
  expect(migratedOrder(django)).toEqual(["shop.book", "shop.shelf", "shop.writer", "contenttypes.contenttype"]);
  expect(appsWithInitialRows(django)).toEqual([]);
});
