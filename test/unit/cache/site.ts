import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { onTestFinished, vi } from "vitest";
import { Analysis, type AnalysisOptions } from "../../../server/src/analysis";
import type { FileOptions } from "../../../server/src/analysis/api";
import { folderWith } from "../project/disk";

const PACKAGES = ".venv/lib/python3.12/site-packages";

/**
 * Each is checked in two files, since the second finds its memos filled. Most name a wrong field, so that the message
 * shows a value which comes from elsewhere.
 */
const READERS: Readonly<Record<string, string>> = {
  body: `from lib.helpers import first\ndef f():\n    return Book.objects.values(first())`,
  other_body: `from lib.helpers import second\ndef f():\n    return Book.objects.values(second())`,
  constant: `from lib.derived import NAME\ndef f():\n    return Book.objects.values(NAME)`,
  star: `from lib.starred import *\ndef f():\n    return Book.objects.values(BASE)`,
  changed_global: `from lib.base import NAMES\ndef f():\n    return Book.objects.values(*NAMES)`,
  setting: `from django.conf import settings\ndef f():\n    return Book.objects.values(settings.COLUMN)`,
  manager: `def f():\n    return Book.objects.thick().filter(published__lte="2024-03-31")`,
  method: `def f():\n    return Book.objects.values(Book(pages=1).column())`,
  lookup: `def f():\n    return Book.objects.filter(title__differs="a")`,
  package: `from extras import NAME\ndef f():\n    return Book.objects.values(NAME)`,
  optional: `try:\n    from lib.local import NAME\nexcept ImportError:\n    NAME = "absent"\ndef f():\n    return Book.objects.values(NAME)`,
  subclass: `from lib.reports import Report\nclass Own(Report):\n    def f(self):\n        return Book.objects.values(self.column)`,
  caller: `def narrow_$(rows):\n    return rows.filter(stars__gt=1).filter(seen__lte="2024-03-31")`,
  zone: `from django.db.models.functions import TruncDay\nfrom django.utils import timezone\ndef f():\n    return Book.objects.filter(published__date=timezone.now().date())`,
  deletion: `def f():\n    Book.objects.filter(title=None).delete()\n    return Book.objects.filter(titel="a")`,
};

/** `<<a|b>>` is a place with several versions, of which the first is the original. */
export const TEMPLATES: Readonly<Record<string, string>> = {
  "manage.py": `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.<<settings|other>>")\n`,
  ".env": "COLUMN=<<from_env|other_env>>\nZONE=<<Europe/Berlin|UTC|Nowhere>>\n",
  "pyproject.toml": `[tool.querysight.rules]\n<<|date-bound = "error"|invalid-query = "off"|nonsense = "off">>\n`,
  "config/__init__.py": "",
  "config/settings.py": `import os
def column():
    return os.environ.get("COLUMN", "unset") + "<<|_more>>"
def unused():
    return <<1|2>>
INSTALLED_APPS = ["shop"<<|, "gone">>]
DATABASES = {"default": {"ENGINE": "django.db.backends.<<sqlite3|postgresql>>", "NAME": "db"}}
USE_TZ = <<True|False>>
TIME_ZONE = os.environ.get("ZONE", "UTC")
COLUMN = column()
MIDDLEWARE = ["lib.middleware.zones"]
`,
  "config/other.py": `from .settings import *\nCOLUMN = "other_settings"\n`,
  "shop/__init__.py": "",
  "shop/apps.py": `from django.apps import AppConfig
class Shop(AppConfig):
    name = "shop"
    def ready(self):
        from . import startup
`,
  "shop/startup.py": `<<|from . import patches>>\ndef idle():\n    return <<1|2>>\n`,
  "shop/patches.py": `from django.db import models
from .models import Book
<<Book.add_to_class("titel", models.TextField())|pass>>
`,
  "shop/managers.py": `from django.db import models
class Books(models.QuerySet):
    def thick(self):
        return self.filter(<<pages__gt=1|pagez__gt=1|pages__gt="many">>)
`,
  "shop/models.py": `from django.db import models
from .managers import Books
def moment():
    return models.<<DateTimeField|DateField>>(null=True)
class Book(models.Model):
    title = models.CharField(max_length=200)
    <<pages|leaves>> = models.IntegerField()
    published = moment()
    objects = Books.as_manager()
    def column(self):
        return "<<of_method|of_method_2|title>>"
    def idle(self):
        return <<1|2>>
class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
    stars = models.IntegerField()
    seen = models.DateTimeField()
class Rating(models.Model):
    stars = models.IntegerField()
    seen = models.DateField()
`,
  "lib/__init__.py": "",
  "lib/base.py": `BASE = "<<base|base_2>>"
NAMES = ["listed"]
def made():
    return "<<made|made_2>>"
def never_called():
    <<pass|NAMES.append("more")>>
`,
  "lib/derived.py": `from .base import made\nNAME = made() + "<<|_x>>"\n`,
  "lib/starred.py": `from .base import <<*|NAMES as BASE>>\n`,
  "lib/helpers.py": `def first():\n    return "<<first|first_2|title>>"\ndef second():\n    return "<<second|second_2>>"\n`,
  "lib/middleware.py": `from django.utils import timezone\ndef zones(request):\n    <<pass|timezone.activate(request.zone)>>\n`,
  "lib/lookups.py": `from django.db import models
class Differs(models.Lookup):
    lookup_name = "<<differs|unlike>>"
    def as_sql(self, compiler, connection):
        return "1 = 1", []
<<|models.Field.register_lookup(Differs)>>
`,
  "lib/reports.py": `class Report:
    column = "<<reported|reported_2>>"
    def load(self):
        self.rows = <<1|2>>
    def reset(self):
        <<pass|self.column = None>>
`,
  "lib/special.py": `class Special(<<object|Own>>):\n    <<column|width>> = "special"\n`,
  "lib/callers.py": `from shop.models import Rating, Review
from views.caller_a import narrow_a
from views.caller_b import narrow_b
def call():
    <<narrow_a(Review.objects.all())|narrow_a(Rating.objects.all())|pass>>
    <<pass|narrow_b(Review.objects.all())>>
`,
  ".venv/pyvenv.cfg": "include-system-site-packages = false\n",
  [`${PACKAGES}/django-5.2.1.dist-info/METADATA`]: "Name: Django\n",
  [`${PACKAGES}/extras/__init__.py`]: `NAME = "<<installed|upgraded>>"\n`,
  "views/__init__.py": "",
  ...Object.fromEntries(
    Object.entries(READERS).flatMap(([name, code]) =>
      ["a", "b"].map((twin) => [
        `views/${name}_${twin}.py`,
        `from shop.models import Book\n${code.replace("$", twin)}\n`,
      ]),
    ),
  ),
};

/** Files that the project lacks at first. Most shadow a module or complete an import. */
export const EXTRAS: Readonly<Record<string, string>> = {
  "lib/local.py": `NAME = "local"\n`,
  "lib/empty.py": "",
  "extras.py": `NAME = "shadowed"\n`,
  "lib/helpers/__init__.py": `def first():\n    return "of_package"\nsecond = first\n`,
  "lib/more_callers.py": `from shop.models import Review\nfrom views.caller_b import narrow_b\nnarrow_b(Review.objects.all())\n`,
  "lib/more_classes.py": `class More(Own):\n    column = "more"\n`,
  "lib/more_lookups.py": `from django.db import models\n@models.Field.register_lookup\nclass D(models.Transform):\n    lookup_name = "differs"\n    function = "ABS"\n`,
  "views/pyproject.toml": `[tool.querysight.rules]\ndate-bound = "hint"\nwrong = "off"\n`,
  [`${PACKAGES}/django-4.2.9.dist-info/METADATA`]: "Name: Django\n",
};

export const PLACE = /<<(.*?)>>/g;

/** `choose` picks one of the versions of the place with that number. */
export function filled(template: string, choose: (versions: string[], place: number) => string | undefined): string {
  let place = 0;
  return template.replace(PLACE, (_, versions: string) => choose(versions.split("|"), place++) ?? "");
}

const ORIGINAL = Object.fromEntries(
  Object.entries(TEMPLATES).map(([name, text]) => [name, filled(text, ([first]) => first)]),
);

/** A project on disk with a cache of its own. The clock stands still, late enough that every stamp is trusted. */
export class Site {
  readonly root = folderWith(ORIGINAL);
  readonly folder = path.join(this.root, "../cache");

  constructor() {
    vi.stubEnv("QUERYSIGHT_NO_CACHE", "");
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_000 });
    onTestFinished(() => void vi.useRealTimers().unstubAllEnvs());
  }

  /** The files that there are to check. */
  get names(): string[] {
    return Object.keys(TEMPLATES).filter(
      (name) => /^(views|shop)\/(?!__init__|patches).*\.py$/.test(name) && this.has(name),
    );
  }

  pathOf(name: string): string {
    return path.join(this.root, name);
  }

  has(name: string): boolean {
    return existsSync(this.pathOf(name));
  }

  read(name: string): string {
    return readFileSync(this.pathOf(name), "utf8");
  }

  /** Undefined deletes the file. */
  write(name: string, text: string | undefined): void {
    mkdirSync(path.dirname(this.pathOf(name)), { recursive: true });
    if (text === undefined) rmSync(this.pathOf(name), { force: true });
    else writeFileSync(this.pathOf(name), text);
  }

  replace(name: string, old: string, now: string): void {
    if (!this.read(name).includes(old)) throw new Error(`${name} has no ${old}`);
    this.write(name, this.read(name).replace(old, now));
  }

  /** As a new process would have. An internal error fails the test. */
  analysis(options: AnalysisOptions = {}): Analysis {
    const fault = (error: unknown): never => {
      throw error;
    };
    return new Analysis({ cache: { folder: this.folder }, fault, ...options });
  }

  async checkAll(options: FileOptions = {}): Promise<void> {
    const analysis = this.analysis();
    for (const name of this.names) await analysis.check(this.pathOf(name), options, "safe");
    await analysis.close();
  }

  /** The files that the cache has no answer for. */
  missed(options: FileOptions = {}): string[] {
    const analysis = this.analysis();
    return this.names.filter((name) => !analysis.recall(this.pathOf(name), options, "safe"));
  }
}
