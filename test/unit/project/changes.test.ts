import { describe, expect, test } from "vitest";
import { BOOK, models, shopFiles, Site } from "./site";

const LOOKUP = models(`@models.Field.register_lookup
class Differs(models.Lookup):
    lookup_name = "ne"
    def as_sql(self, compiler, connection):
        return "%s <> 0" % self.process_lhs(compiler, connection)[0], []`);
const RECEIVER = `from django.db.models.signals import post_delete
post_delete.connect(lambda **_: None, sender="shop.Book")`;
const READY = `from django.apps import AppConfig
class Shop(AppConfig):
    name = "shop"
    def ready(self):
        from . import wiring`;

describe("a module that is imported for what it does", () => {
  test("connects its receivers, however far from `ready` it is", () => {
    const files = { ...shopFiles(), "shop/apps.py": READY, "shop/wiring.py": "import shop.listeners" };
    const deletion = (listeners: string) =>
      new Site({ ...files, "shop/listeners.py": listeners }).ask("Book.objects.all().delete()")[0];
    expect(deletion("")).toMatch(/^DELETE/);
    expect(deletion(RECEIVER)).toBe("book");
  });

  test("connects none where nothing imports it", () => {
    const site = new Site({ ...shopFiles(), "shop/listeners.py": RECEIVER });
    expect(site.ask("Book.objects.all().delete()")[0]).toMatch(/^DELETE/);
  });

  test("registers its lookups, even where only other views import it", () => {
    const site = new Site({ ...shopFiles(), "shop/lookups.py": LOOKUP });
    expect(site.ask("Book.objects.filter(pages__ne=0)")).toEqual(["book WHERE book.pages <> 0"]);
    expect(site.ask("Book.objects.filter(pages__no=0)")).toContain("raises FieldError");
  });
});

describe("the models are read again", () => {
  const factory = (kind: string) =>
    models(`def field():\n    return models.${kind}()\nclass Book(models.Model):\n    pages = field()`);

  test("after an edit of a function that made a field", () => {
    const site = new Site({ ...shopFiles(), "shop/models.py": factory("IntegerField") });
    expect(site.columns("shop.Book")[1]).toBe("pages integer");
    site.edit("shop/models.py", factory("FloatField"));
    expect(site.columns("shop.Book")[1]).toBe("pages real");
  });

  test.each([
    [".env", "ZONE=UTC", "ZONE=Asia/Tokyo"],
    ["part.py", "TIME_ZONE = 'UTC'", "TIME_ZONE = 'Asia/Tokyo'"],
  ])("after an edit of %s", (name, before, after) => {
    const settings = `import os\nfrom split_settings.tools import include\nTIME_ZONE = os.getenv("ZONE")\ninclude("part.py")`;
    const site = new Site({ ...shopFiles(BOOK, settings), [name]: before });
    expect(site.status.timeZone).toBe("UTC");
    site.edit(name, after);
    expect(site.status.timeZone).toBe("Asia/Tokyo");
  });

  test("when a helper that they import gains a model, or the import of one", () => {
    const note = models("class Note(models.Model):\n    pass");
    for (const helper of [note, "from . import notes"]) {
      const site = new Site({
        ...shopFiles(`from . import helpers\n${BOOK}`),
        "shop/helpers.py": "",
        "shop/notes.py": note,
      });
      expect(site.labels).toEqual(["shop.Book"]);
      site.edit("shop/helpers.py", helper);
      expect(site.labels).toEqual(["shop.Note", "shop.Book"]);
    }
  });

  test.each([
    ["a view", "shop/views.py", "LIMIT = 1", "LIMIT = 2"],
    [
      "a method of a model",
      "shop/models.py",
      models(`${BOOK}    def f(self):\n        pass`),
      models(`${BOOK}    def f(self):\n        return 1`),
    ],
  ])("but not after an edit of %s", (_, name, before, after) => {
    const site = new Site({ ...shopFiles(), [name]: before });
    const { django } = site.project;
    site.edit(name, after);
    expect(site.project.django).toBe(django);
  });
});

describe("after an edit of a module that loading didn't run", () => {
  const files = (): Record<string, string> => ({
    ...shopFiles(),
    "limits.py": "LEAST = 1",
    "direct.py": "from limits import LEAST\nNAMES = ['pages'] * LEAST",
    "indirect.py": "from direct import NAMES\nCOUNT = len(NAMES)",
    "registry.py": "ORDER = []",
    "adding.py": "from registry import ORDER\nORDER.append('pages')\nDONE = 1",
    "apart.py": "SIZE = 3",
  });
  const imports = "from shop.models import Book\nimport adding, apart, indirect, registry";

  test("those that have used it run again, and the others stay", () => {
    const site = new Site(files());
    const ask = (): string[] => site.ask("Book.objects.all()[indirect.COUNT : apart.SIZE]", imports);
    expect(ask()).toEqual(["book LIMIT 2 OFFSET 1"]);
    const { modules } = site.project.django.py;
    const apart = modules.load("apart");
    site.edit("limits.py", "LEAST = 2");
    expect(ask()).toEqual(["book LIMIT 1 OFFSET 2"]);
    expect(modules.load("apart")).toBe(apart);
  });

  test("what it has changed in another is taken back", () => {
    const site = new Site(files());
    const ask = (): string[] => site.ask("Book.objects.all()[adding.DONE :][: len(registry.ORDER)]", imports);
    expect(ask()).toEqual(["book LIMIT 1 OFFSET 1"]);
    site.edit("adding.py", "from registry import ORDER\nORDER.extend(['id', 'pages'])\nDONE = 1");
    expect(ask()).toEqual(["book LIMIT 2 OFFSET 1"]);
  });
});
