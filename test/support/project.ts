import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import path from "node:path";

export const MODELS = `from django.db import models


class Book(models.Model):
    title = models.CharField(max_length=200)
    pages = models.IntegerField()
    published = models.DateTimeField(null=True)


class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="reviews")
    stars = models.IntegerField()
`;

export const SETTINGS = `INSTALLED_APPS = ["shop"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}
USE_TZ = True
TIME_ZONE = "Europe/Berlin"
`;

export const IMPORTS = `import datetime as dt; from django.db.models import *; from django.db.models.functions import *; from django.utils import timezone; from shop.models import Book, Review\n`;

export const ENDLESS_QUERY = `Book.objects.r$0aw("WITH RECURSIVE n(id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n) SELECT max(id) AS id FROM n")`;

export function booksFixture(...titles: readonly string[]): string {
  const fields = (title: string, index: number) => ({
    title,
    pages: 100 * (index + 1),
    published: "2024-11-05T11:30:00Z",
  });
  return JSON.stringify(
    titles.map((title, index) => ({ model: "shop.book", pk: index + 1, fields: fields(title, index) })),
  );
}

/** By path. Null leaves out a file of the default project. */
export type Files = Readonly<Record<string, string | Uint8Array | null>>;

const DEFAULTS: Files = {
  "manage.py": `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")\n`,
  "requirements.txt": "Django~=5.2.0\n",
  "config/__init__.py": "",
  "config/settings.py": SETTINGS,
  "shop/__init__.py": "",
  "shop/models.py": MODELS,
  "shop/fixtures/books.json": booksFixture("Dune", "O'Neill's Atlas"),
};

/** Writes a small Django project into a new folder of `parent`, and gives its root. */
export function writeProject(parent: string, files: Files = {}): string {
  const root = mkdtempSync(path.join(parent, "a project "));
  for (const [name, content] of Object.entries({ ...DEFAULTS, ...files })) {
    if (content === null) continue;
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  return root;
}

/** Takes the `$0` out of a source, and says where it was. Lines and characters start at 0. */
export function cursorIn(marked: string): { text: string; line: number; character: number } {
  const before = marked.split("$0", 1).join("").split("\n");
  return { text: marked.replace("$0", ""), line: before.length - 1, character: before.at(-1)?.length ?? 0 };
}
