import { expect } from "vitest";
import { assumptionTexts } from "../../../server/src/analysis/report/assumptions";
import { type Located, Locator } from "../../../server/src/analysis/locate";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { Project } from "../../../server/src/django";
import { diskOf, NOW } from "../python/evaluate";

export type Files = Record<string, string>;

export const MODELS = `from django.conf import settings
from django.db import models

class Author(models.Model):
    name = models.CharField(max_length=80)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="pen_names")

class Book(models.Model):
    title = models.CharField(max_length=80)
    slug = models.SlugField()
    pages = models.IntegerField()
    writer = models.ForeignKey(Author, models.CASCADE, related_name="books")

class Shelf(models.Model):
    name = models.CharField(max_length=80)
    books = models.ManyToManyField(Book)

class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
    stars = models.IntegerField()
`;

const IMPORTS = "from django.db.models import *\nfrom shop.models import *\n";

/** A small project. A text alone is its `shop/views.py`, with the models imported. */
export function shop(given: string | Files): { project: Project; files: Files } {
  const files = {
    "manage.py": `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")\n`,
    "requirements.txt": "Django~=5.2.0",
    "settings.py": `INSTALLED_APPS = ["django.contrib.auth", "django.contrib.contenttypes", "shop"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3"}}`,
    "shop/__init__.py": "",
    "shop/models.py": MODELS,
    ...(typeof given === "string" ? { "shop/views.py": IMPORTS + given } : given),
  };
  return { project: new Project("/app", diskOf(files), { now: NOW }), files };
}

/** Each statement in short, without its columns and quotes, and then each assumption. */
export function summary({ django }: Project, located: Located | undefined): string[] {
  if (!located) return [];
  if (located.kind === "unknown") return [`unknown: ${located.reason}`];
  const trace = dryRun(located.operations, (operation, assume) => django.connection({ ...operation, assume }));
  const error = trace.error ?? (located.kind === "raised" ? located.error : undefined);
  const statements = trace.sent.map(({ statement }) =>
    statement.sql.replace(/^SELECT .*? FROM /, "").replace(/"\w+"\.|"|shop_/g, ""),
  );
  return [
    ...statements,
    ...(error ? [`raises ${error.type}`] : []),
    ...assumptionTexts(located.assumptions).map((each) => `if ${each}`),
  ];
}

/** What a hover at the `$0` in one of the files shows. */
function hover(given: string | Files): string[] {
  const { project, files } = shop(given);
  const [name, text] = Object.entries(files).find(([, each]) => each.includes("$0")) ?? ["", ""];
  files[name] = text.replace("$0", "");
  return summary(project, new Locator(project.django.py, `/app/${name}`).at(text.indexOf("$0")));
}

/** A text must be equal; a pattern must match. */
export function check(given: string | Files, ...expected: readonly (string | RegExp)[]): void {
  expect(hover(given)).toEqual(
    expected.map((each): unknown => (typeof each === "string" ? each : expect.stringMatching(each))),
  );
}
