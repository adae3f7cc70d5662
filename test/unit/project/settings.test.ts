import { expect, test } from "vitest";
import { BOOK, type Files, manage, PACKAGES, shopFiles, Site, VENV } from "./site";

const URL = "postgres://user:secret@db/shop";
const POSTGRES = `{"default": {"ENGINE": "django.db.backends.postgresql"}}`;

test.each<[string, string, Files?]>([
  [
    "star imports",
    "from conf.local import *",
    {
      "conf/base.py": `TIME_ZONE = "UTC"\nDATABASES = ${POSTGRES}`,
      "conf/local.py": `from .base import *\nTIME_ZONE = "Asia/Tokyo"\ntry:\n    from .secret import *\nexcept ImportError:\n    pass`,
    },
  ],
  [
    "os.environ's defaults and .env",
    `import os\nTIME_ZONE = os.environ["ZONE"]\nDATABASES["default"]["ENGINE"] = os.getenv("ENGINE", "django.db.backends.postgresql")`,
    { ".env": "ZONE=Asia/Tokyo # office" },
  ],
  [
    "django-environ",
    `import environ\nenv = environ.Env(ZONE=(str, "Asia/Tokyo"))\nenv.read_env("conf/vars")\nTIME_ZONE = env("ZONE")\nDATABASES = {"default": env.db()}`,
    { "conf/vars": `DATABASE_URL="${URL}"` },
  ],
  [
    "environs",
    `from environs import env\nTIME_ZONE = env.str("ZONE", "Asia/Tokyo")\nDATABASES = {"default": env.dj_db_url("DB", default="${URL}")}`,
  ],
  [
    "environs, whose defaults come second",
    `from environs import Env\nenv = Env()\nenv.read_env(path="conf/vars")\nwith env.prefixed("SITE_"):\n    TIME_ZONE = env("ZONE", "UTC")\nDATABASES = {"default": env.dj_db_url("DB", env.list("URLS", ["${URL}"])[0], conn_max_age=5)}`,
    { "conf/vars": "SITE_ZONE=Asia/Tokyo" },
  ],
  [
    "decouple and dj-database-url",
    `import dj_database_url as urls\nfrom decouple import config\nTIME_ZONE = config("ZONE", default="Asia/Tokyo")\nDATABASES = {"default": config("DB", default="${URL}", cast=urls.parse)}`,
  ],
  [
    "python-dotenv",
    `import os, dotenv, dj_database_url\ndotenv.load_dotenv("conf/vars")\nTIME_ZONE = os.getenv("ZONE")\nDATABASES = {"default": dj_database_url.config()}`,
    { "conf/vars": `ZONE=Asia/Tokyo\r\nDATABASE_URL=${URL}\r\n` },
  ],
  [
    "configparser",
    `import configparser
ini = configparser.RawConfigParser()
ini.read(["/etc/shop.cfg", "shop.cfg"])
TIME_ZONE = ini["locale"].get("zone")
if ini.getboolean("database", "large", fallback=True):
    DATABASES = ${POSTGRES}`,
    { "shop.cfg": "[locale]\n; zone = UTC\nZone: Asia/Tokyo\n" },
  ],
  [
    "django-split-settings",
    `from split_settings.tools import include, optional\ninclude("parts/*.py", optional("gone.py"))`,
    { "parts/a.py": `CITY = "Tokyo"\nDATABASES = ${POSTGRES}`, "parts/b.py": `TIME_ZONE = "Asia/" + CITY` },
  ],
  [
    "django-configurations",
    `from configurations import Configuration, values
class Base(Configuration):
    TIME_ZONE = values.Value("Asia/Tokyo")
class Dev(Base):
    @property
    def DATABASES(self):
        return ${POSTGRES}`,
    { "manage.py": `${manage("settings")}os.environ.setdefault("DJANGO_CONFIGURATION", "Dev")` },
  ],
  [
    "a class that copies itself into its module",
    `import inspect, sys
class Local:
    if inspect.stack():
        HOST = "localhost"
    TIME_ZONE = "Asia/Tokyo"
    DATABASES = property(lambda self: ${POSTGRES})
for name, value in inspect.getmembers(Local()):
    if name.isupper():
        setattr(sys.modules[__name__], name, value)`,
  ],
  [
    "a package of the project's own that has a library's name",
    "from configurations import *",
    { "configurations.py": `TIME_ZONE = "Asia/Tokyo"\nDATABASES = ${POSTGRES}` },
  ],
])("settings are read through %s", (_, settings, files) => {
  expect(new Site({ ...shopFiles(BOOK, settings), ...files }).status).toMatchObject({
    timeZone: "Asia/Tokyo",
    databases: [{ vendor: "postgresql", doubt: undefined }],
    problems: [],
  });
});

test("an INI file outside the project is not read", () => {
  const settings = `import configparser\nini = configparser.ConfigParser()\nini.read(["/app/far.cfg", "../far.cfg"])\nTIME_ZONE = ini.get("a", "zone", fallback="UTC")`;
  const files = Object.entries(shopFiles(BOOK, settings)).map(([name, text]) => [`web/${name}`, text] as const);
  const site = new Site({ ...Object.fromEntries(files), "far.cfg": "[a]\nzone = Asia/Tokyo" }, {}, "/app/web");
  expect(site.status.timeZone).toBe("UTC");
});

test("plug-ins join INSTALLED_APPS through entry points", () => {
  const settings = `from importlib.metadata import entry_points\nINSTALLED_APPS += [each.module for each in entry_points(group="shop.plugin")]`;
  const { status } = new Site({
    ...shopFiles(BOOK, settings),
    ...VENV,
    [`${PACKAGES}/gifts-1.0.dist-info/entry_points.txt`]:
      "[scripts]\nx = y\n[shop.plugin]\ngifts = gifts:Plugin [extra]\n",
    [`${PACKAGES}/gifts/__init__.py`]: "",
  });
  expect(status).toMatchObject({ apps: ["shop", "gifts"], problems: [] });
});

test.each([
  ["import vault\nTIME_ZONE = vault.zone()", /^if `TIME_ZONE` has Django's default \(the module `vault` was not found/],
  [
    "import socket\nif socket.gethostname() == 'a':\n    TIME_ZONE = 'UTC'",
    /^if `socket.gethostname\(\) == 'a'` is true/,
  ],
  [`import vault\nif vault.ON:\n    DATABASES = ${POSTGRES}`, /^if the database is PostgreSQL \(if `vault.ON` is true/],
  [
    "import vault\nINSTALLED_APPS = vault.load(globals())",
    /^if `USE_TZ`, .* have Django's defaults \(no INSTALLED_APPS/,
  ],
  ["from vault import *", /^if `USE_TZ`, .* have Django's defaults \(the module `vault` was not found/],
  [`DATABASES["default"]["ENGINE"] = "ibm_db_django"`, /^if the database is SQLite \(`ibm_db_django` is not supported/],
])("answers admit to what `%s` leaves open", (settings, assumption) => {
  expect(new Site(shopFiles(BOOK, settings)).ask("Book.objects.all()")[1]).toMatch(assumption);
});

test("a loop over something unknown leaves the settings after it certain", () => {
  const settings = `for line in open("CHANGES"):\n    if line:\n        VERSION = line\n        break\nTIME_ZONE = "UTC"`;
  expect(new Site(shopFiles(BOOK, settings)).ask("Book.objects.all()")).toEqual(["book"]);
});

test("a SQLite database's file is an absolute path", () => {
  expect(new Site(shopFiles()).project.django.settings.database("default").file).toBe("/app/db.sqlite3");
});

test("a missing module of local settings leaves no doubt under `suppress`", () => {
  const local = "import contextlib\nwith contextlib.suppress(ImportError):\n    from shop.local import *\n";
  const site = new Site(shopFiles(undefined, local));
  expect(site.ask("Book.objects.all()")).toEqual(["book"]);
});

test("a module that the settings' package imports may add to them, also after an edit", () => {
  const site = new Site({
    ...shopFiles(),
    "manage.py": manage("config.settings"),
    "config/__init__.py": "from config import extra",
    "config/settings.py": "INSTALLED_APPS = []",
    "config/extra.py": "",
  });
  expect(site.project.django.settings.installedApps).not.toEqual(["shop"]);
  site.edit("config/extra.py", 'from config.settings import INSTALLED_APPS\nINSTALLED_APPS.append("shop")');
  expect(site.project.django.settings.installedApps).toEqual(["shop"]);
});
