import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import type { Finding } from "../../../server/src/analysis/answers";
import { findings } from "../../../server/src/analysis/rules";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { OPTIONS } from "../../support/bookshop";
import { type Files, manage, models, shopFiles } from "../project/site";

/** The findings for `shop/views.py` in a project of these files. */
async function findingsIn(files: Files, views: string): Promise<Finding[]> {
  const root = mkdtempSync(path.join(tmpdir(), "querysight-"));
  const workspace = new Workspace(root);
  onTestFinished(async () => {
    await workspace.close();
    rmSync(root, { recursive: true });
  });
  for (const [name, text] of Object.entries({ ...files, "shop/views.py": `from shop.models import *\n${views}\n` })) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), text);
  }
  return findings(workspace, path.join(root, "shop/views.py"), OPTIONS);
}

const messagesIn = async (files: Files, views: string): Promise<string[]> =>
  (await findingsIn(files, views)).map(({ message }) => message);

describe("a project's own user model", () => {
  const MODELS = `from django.contrib.auth.models import AbstractUser
class User(AbstractUser):
    team = models.IntegerField()
class Tag(models.Model):
    user = models.ForeignKey(User, models.CASCADE)
`;
  const LOST = { "manage.py": manage("gone"), "shop/__init__.py": "", "shop/models.py": models(MODELS) };
  const OF_REQUEST = `from django.views import View
class Tags(View):
    def get(self, request):
        return Tag.objects.filter(user=request.user)`;
  const BY_FIELD = "from django.contrib.auth import get_user_model\nget_user_model().objects.filter(team=1)";

  test.for([OF_REQUEST, BY_FIELD])("may be named in settings that weren't found: %s", async (views) => {
    expect(await messagesIn(LOST, views)).toEqual([]);
  });

  test("doesn't hide a wrong name of another model", async () => {
    expect(await messagesIn(LOST, "Tag.objects.filter(usr=1)")).toEqual([expect.stringContaining("`usr`")]);
  });

  test("is not the user where the settings don't name it", async () => {
    const files = shopFiles(MODELS, `INSTALLED_APPS += ["django.contrib.auth", "django.contrib.contenttypes"]`);
    expect(await messagesIn(files, BY_FIELD)).toEqual([expect.stringContaining("`team`")]);
  });
});

describe("a registry that another module fills", () => {
  const FILES = {
    ...shopFiles(`from shop.registry import KINDS
class Book(models.Model):
    pages = models.IntegerField()
    @property
    def reader(self):
        return KINDS.get(self.pages)
`),
    "shop/registry.py": "KINDS = {}\n",
  };

  test.for([
    "Book.objects.get(pk=1).reader(1)",
    `Book.objects.filter(pages__gt=KINDS.get("long"))`,
    `least = KINDS.get("long")\nBook.objects.filter(pages__gt=least)`,
    `Book.objects.filter(pages__in=KINDS.get("long"))`,
  ])("gives no error in %s", async (views) => {
    expect(await messagesIn(FILES, views)).toEqual([]);
  });

  test("doesn't excuse a None that is written out", async () => {
    const views = "least = None\nBook.objects.filter(pages__gt=least)";
    expect(await messagesIn(FILES, views)).toEqual([expect.stringContaining("None")]);
  });
});

test("a nonmember of an enumeration is its plain value", async () => {
  const files = shopFiles(`from enum import nonmember
class State(models.TextChoices):
    OPEN = "open", "Open"
    early = nonmember(("draft", "open"))
    shown = nonmember((*early, "done"))
class Book(models.Model):
    state = models.CharField(max_length=9, choices=State)
`);
  expect(await messagesIn(files, "Book.objects.filter(state__in=State.shown)")).toEqual([]);
  const names = `Book.objects.values("_".join([*State.values, *State.shown]))`;
  expect(await messagesIn(files, names)).toEqual([expect.stringContaining("`open_draft_open_done`")]);
});

test("a fault that one method of a manager has is a hint for its users, and one of two methods a warning", async () => {
  const files = shopFiles(`class Books(models.QuerySet):
    def both(self):
        return self.annotate(a=models.Count("note"), b=models.Count("review"))
    def notes(self):
        return self.annotate(a=models.Count("note"))
    def reviews(self):
        return self.annotate(b=models.Count("review"))
class Book(models.Model):
    objects = Books.as_manager()
class Note(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
`);
  const found = await findingsIn(files, "list(Book.objects.both())\nlist(Book.objects.notes().reviews())");
  expect(found.map(({ rule, severity }) => `${rule} ${severity}`)).toEqual(["join-fanout hint", "join-fanout warning"]);
});

test.each([
  ['TIME_ZONE = "Europe/Oslo"', 1],
  ["from local import ZONE as TIME_ZONE", 0],
  ["from local import *", 0],
])("with `%s`, there are %i findings about the local zone", async (setting, count) => {
  const files = shopFiles("class Book(models.Model):\n    sold = models.DateTimeField()\n", `${setting}\n`);
  const found = await findingsIn(files, "def day(request):\n    return Book.objects.get(pk=1).sold.weekday()");
  expect(found.filter(({ rule }) => rule === "utc-as-local")).toHaveLength(count);
});

test.each(["Exists", "Subquery"])("%s takes a Subquery in place of its queryset", async (outer) => {
  const inner = 'models.Subquery(Book.objects.filter(pk=models.OuterRef("pk")).values("pk"))';
  expect(await messagesIn(shopFiles(), `Book.objects.annotate(a=models.${outer}(${inner}))`)).toEqual([]);
});
