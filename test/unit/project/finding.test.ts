import { describe, expect, test } from "vitest";
import { findProjectRoot } from "../../../server/src/django";
import { diskOf } from "../python/evaluate";
import { BOOK, type Files, manage, models, PACKAGES, shopFiles, Site, SQLITE, VENV } from "./site";

const SHOP = { "shop/__init__.py": "", "shop/models.py": models(BOOK) };
const SETTINGS = `INSTALLED_APPS = ["shop"]\n${SQLITE}TIME_ZONE = "Asia/Tokyo"\n`;
const within = (folder: string, files: Files): Files =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

describe("a variant stands in for a settings module", () => {
  const VARIANTS = { "conf/__init__.py": "", "conf/base.py": SETTINGS, "conf/dev.py": "from .base import *" };
  test.each<[string, string, Files]>([
    ["that is an empty package", "conf", {}],
    ["that only imports a file which isn't there", "conf.default", { "conf/default.py": "from .mine import *" }],
    ["that has yet to be copied from a template", "conf.main", {}],
  ])("%s", (_, module, files) => {
    const site = new Site({ ...SHOP, ...VARIANTS, ...files, "manage.py": manage(module) });
    expect(site.project.django.settings.text("TIME_ZONE")).toBe("Asia/Tokyo");
    expect(site.ask("Book.objects.all()")).toContainEqual(expect.stringContaining("the settings are `conf.dev`"));
  });

  test("but not for one that the user has chosen", () => {
    const site = new Site({ ...SHOP, ...VARIANTS, "manage.py": manage("conf.dev") }, { settingsModule: "conf" });
    expect(site.ask("Book.objects.all()")).toContain(
      "if `USE_TZ`, `TIME_ZONE` and `AUTH_USER_MODEL` have Django's defaults (no INSTALLED_APPS could be read in `conf`)",
    );
  });
});

test("a file that can be imported by two names goes by that of its app", () => {
  const settings = `import sys\nsys.path.append("/app/apps")\n${SETTINGS}`;
  const files = { ...within("apps", SHOP), "apps/__init__.py": "", "manage.py": manage("main"), "main.py": settings };
  const { project } = new Site(files);
  expect(project.django.py.modules.loadFile("/app/apps/shop/models.py").name).toBe("shop.models");
  expect(project.isPatched).toBe(false);
});

test("a manage.py inside the site's package finds the settings beside it", () => {
  const files = { ...within("site", SHOP), "site/__init__.py": "", "site/manage.py": manage("site.main") };
  const site = new Site({ ...files, "site/main.py": SETTINGS }, {}, "/app/site");
  expect(site.project.django.settings.moduleName).toBe("site.main");
});

describe("the settings module is found through", () => {
  const DECOY = { "other/settings.py": `INSTALLED_APPS = []\n` };
  test.each<[string, Files]>([
    ["manage.py", { "manage.py": manage("conf.main") }],
    [
      "a function of manage.py",
      {
        "manage.py": `import os\ndef main():\n    os.environ["DJANGO_SETTINGS_MODULE"] = "conf." + "main"\nif __name__ == "__main__":\n    main()`,
      },
    ],
    ["wsgi.py", { "conf/wsgi.py": manage("conf.main") }],
    ["asgi.py", { "conf/asgi.py": manage("conf.main") }],
    ["pyproject.toml", { "pyproject.toml": `[tool.pytest.ini_options]\nDJANGO_SETTINGS_MODULE = "conf.main"` }],
    ["django-stubs' option", { "pyproject.toml": `[tool.django-stubs]\ndjango_settings_module = "conf.main"` }],
    ["pytest's --ds", { "pytest.ini": "[pytest]\naddopts = --ds=conf.main -q" }],
    ["setup.cfg", { "setup.cfg": "[tool:pytest]\n# DJANGO_SETTINGS_MODULE = old\nDJANGO_SETTINGS_MODULE=conf.main" }],
    [
      ".env, before manage.py",
      { ".env": "export DJANGO_SETTINGS_MODULE='conf.main'", "manage.py": manage("other.settings") },
    ],
  ])("%s", (_, files) => {
    const site = new Site({ ...SHOP, ...DECOY, "conf/__init__.py": "", "conf/main.py": SETTINGS, ...files });
    expect(site.status).toMatchObject({ settingsModule: "conf.main", timeZone: "Asia/Tokyo", problems: [] });
    expect(site.labels).toEqual(["shop.Book"]);
  });

  test("an option, before any file", () => {
    const site = new Site({ ...shopFiles(), "tokyo.py": SETTINGS }, { settingsModule: "tokyo" });
    expect(site.status.timeZone).toBe("Asia/Tokyo");
  });

  test("its own text, where nothing names it", () => {
    const site = new Site({ ...SHOP, "tests/__init__.py": "", "tests/settings.py": SETTINGS });
    expect(site.status.settingsModule).toBe("tests.settings");
  });
});

describe("layouts", () => {
  const PLAIN = { ...SHOP, "settings.py": SETTINGS };
  test.each<[string, Files]>([
    ["src/", { "manage.py": manage("settings"), ...within("src", PLAIN) }],
    ["manage.py in a folder", within("services/web", { "manage.py": manage("settings"), ...PLAIN })],
    [
      "a sys.path edit",
      {
        "manage.py": manage("settings"),
        "settings.py": `import sys, pathlib\nsys.path.append(str(pathlib.Path(__file__).parent / "a/b/c/d"))\n${SETTINGS}`,
        ...within("a/b/c/d", SHOP),
      },
    ],
    [
      "a monorepo's package",
      { "manage.py": manage("settings"), "settings.py": SETTINGS, ...within("libs/shop-lib/src", SHOP) },
    ],
    [
      "an installed app",
      { "manage.py": manage("settings"), "settings.py": SETTINGS, ...VENV, ...within(PACKAGES, SHOP) },
    ],
    ...Object.entries({
      "shop.pth": "import nothing\n/app/.far\n",
      __editable___shop_1_finder: "MAPPING: dict[str, str] = {'shop': '/app/.far/shop'}\n",
    }).map(([name, text]): [string, Files] => [
      `an editable install through ${name}`,
      {
        "manage.py": manage("settings"),
        "settings.py": SETTINGS,
        ...VENV,
        [`${PACKAGES}/${name.endsWith(".pth") ? name : `${name}.py`}`]: text,
        ...within(".far", SHOP),
      },
    ]),
  ])("%s", (_, files) => {
    const site = new Site(files);
    expect(site.status.problems).toEqual([]);
    expect(site.labels).toEqual(["shop.Book"]);
  });

  test("a reusable app has no settings", () => {
    const site = new Site({ "pyproject.toml": "", ...within("src", SHOP) });
    expect(site.labels).toEqual(expect.arrayContaining(["auth.User", "shop.Book"]));
    expect(site.ask("Book.objects.all()")).toContain(
      "if the settings are Django's defaults (no settings module was found)",
    );
  });

  test("a missing settings module is named, and the models still work", () => {
    const site = new Site({ ...SHOP, "manage.py": manage("conf.gone") });
    expect(site.status.problems[0]).toBe("The settings module `conf.gone`, named in manage.py, was not found.");
    expect(site.ask("Book.objects.all()").slice(0, 2)).toEqual([
      "book",
      "if the settings are Django's defaults (the settings module `conf.gone`, named in manage.py, was not found)",
    ]);
  });

  test.each([
    ["/app/web/shop/views.py", "/app/web"],
    ["/app/libs/money/src/money/models.py", "/app/libs/money"],
    ["/app/worker/jobs/tasks.py", "/app/worker"],
    ["/app/scripts/report.py", "/app"],
    [`/app/web/${PACKAGES}/blog/models.py`, "/app/web"],
  ])("%s belongs to %s", (file, root) => {
    const disk = diskOf({
      ".git/HEAD": "",
      ...within("web", { "manage.py": manage("settings"), ...SHOP, ...VENV, [`${PACKAGES}/blog/models.py`]: "" }),
      ...within("worker", { "conf/__init__.py": "", "conf/wsgi.py": "", "jobs/__init__.py": "" }),
      "libs/money/pyproject.toml": "",
      "libs/money/src/money/__init__.py": "",
    });
    expect(findProjectRoot(file, disk)).toBe(root);
  });
});

describe("environments", () => {
  test.each<[string, Files, string | undefined, string]>([
    [
      "under any name in the project",
      within("py312", { "pyvenv.cfg": "", "lib/python3.12/site-packages/x.py": "" }),
      undefined,
      "/app/py312",
    ],
    ["made on Windows", { "venv/Lib/site-packages/x.py": "" }, undefined, "/app/venv"],
    [
      "of the editor's interpreter",
      { ...VENV, ...within(".far", VENV) },
      "/app/.far/.venv/bin/python3",
      "/app/.far/.venv",
    ],
    [
      "beside the project, where the editor's lacks Django",
      { ...VENV, ".usr/lib/python3.12/site-packages/x.py": "" },
      "/app/.usr/bin/python",
      "/app/.venv",
    ],
  ])("%s", (_, files, interpreter, found) => {
    expect(new Site({ ...shopFiles(), ...files }, { interpreter }).status.environment).toBe(found);
  });

  test("a stated one that doesn't exist is a problem", () => {
    const { problems } = new Site(shopFiles(), { environment: "/app/gone" }).status;
    expect(problems).toEqual(["There is no Python environment with packages at /app/gone."]);
  });

  test("an optional app is installed only where its package is", () => {
    const optional = (name: string) =>
      `try:\n    import json, hashlib, ${name}\n    INSTALLED_APPS += ["${name}"]\nexcept ImportError:\n    pass\n`;
    const files = {
      ...shopFiles(BOOK, optional("here") + optional("gone")),
      ...VENV,
      [`${PACKAGES}/here/__init__.py`]: "",
    };
    expect(new Site(files).status).toMatchObject({ apps: ["shop", "here"], problems: [] });
  });

  test("without one, own models work and the others say what is missing", () => {
    const site = new Site(shopFiles(`from trees import Node\n${BOOK}class Genre(Node, models.Model):\n    pass\n`));
    expect(site.ask("Book.objects.filter(pages=1)")).toEqual(["book WHERE book.pages = %s"]);
    expect(site.model("shop.Genre").incomplete).toMatch(
      /`trees` was not found, and the project has no virtual environment/,
    );
    expect(site.ask("Genre.objects.all()").join()).toMatch(/^genre,if .*`trees`/);
    expect(site.ask("Genre.objects.filter(depth=1)").join()).toMatch(/^unknown: .*`trees`/);
  });

  test("without one, a class with fields is a model even where its only base is missing", () => {
    const site = new Site(
      shopFiles(`from stamps.models import Stamped, StampedModel
from pydantic import BaseModel
class Book(Stamped):
    pages = models.IntegerField()
class Mark(StampedModel):
    pass
class Form(BaseModel):
    pages: int`),
    );
    expect(site.labels).toEqual(["shop.Book", "shop.Mark"]);
    expect(site.ask("Book.objects.filter(pages=1)").join()).toMatch(/^book WHERE book.pages = %s,if .*`stamps.models`/);
  });

  test("a large package that doesn't use Django is left unread", () => {
    const large = Object.fromEntries(
      Array.from({ length: 30 }, (_, index) => [`${PACKAGES}/algebra/m${index}.py`, ""]),
    );
    const files = { ...shopFiles(), ...VENV, ...large, [`${PACKAGES}/algebra/__init__.py`]: "ORDER = 'pages'" };
    const ask = (extra: Files) =>
      new Site({ ...files, ...extra }).ask("import algebra\nBook.objects.order_by(algebra.ORDER)");
    expect(ask({}).join()).toMatch(/^book,if `algebra.ORDER` .* not known/);
    expect(ask({ [`${PACKAGES}/algebra/m0.py`]: "import django" })).toEqual(["book ORDER BY book.pages ASC"]);
  });
});

describe("Django's version", () => {
  test.each<[Files, string | undefined]>([
    [{ ...VENV, "requirements.txt": "Django==4.2.1" }, "5.2.3"],
    [
      {
        "uv.lock": `[[package]]\nname = "django-cte"\nversion = "2.0"\n[[package]]\nname = "django"\nversion = "5.1.4"`,
      },
      "5.1.4",
    ],
    [{ "Pipfile.lock": `{"django": {"hashes": [], "version": "==4.2.9"}}` }, "4.2.9"],
    [{ "requirements/base.txt": "django-filter==24.1\n# Django==1.0\nDjango[argon2]==6.0.1  # pinned" }, "6.0.1"],
    [{ "pyproject.toml": `dependencies = ["django>=4.2,<5.0"]` }, "4.2"],
    [{ "pyproject.toml": `dependencies = ["Django>=4.2"]` }, "6.1"],
    [{ "pyproject.toml": `dependencies = ["Django>=4.2,<6.1"]` }, "6.0"],
    [{ "pyproject.toml": `dependencies = ["django~=5.1.0"]` }, "5.1.0"],
    [{ "pyproject.toml": `[tool.poetry.dependencies]\ndjango = "^4.1"` }, "4.1"],
    [{ "setup.py": `install_requires=["django<5"]` }, "4.2"],
    [{ "setup.py": `install_requires=["django"]` }, undefined],
  ])("%j gives %s", (files, version) => {
    expect(new Site({ ...shopFiles(), ...files }).status.djangoVersion).toBe(version);
  });

  test("answers say when it isn't the one they follow", () => {
    const ask = (version: string) =>
      new Site({ ...shopFiles(), "requirements.txt": `Django==${version}` }).ask("Book.objects.all()");
    expect(ask("5.2.1")).toEqual(["book"]);
    expect(ask("4.2.1")).toEqual([
      "book",
      "if Django 4.2.1 sends the same SQL as Django 5.2, which this answer follows",
    ]);
  });

  test.each([
    ["4.2", false, "AutoField"],
    ["5.2", true, "AutoField"],
    ["6.0", true, "BigAutoField"],
  ])("%s has its own defaults", (version, useTz, key) => {
    const site = new Site({ ...shopFiles(), "requirements.txt": `Django==${version}` });
    expect([site.status.useTz, site.model("shop.Book").fields[0]?.kind]).toEqual([useTz, key]);
  });
});
