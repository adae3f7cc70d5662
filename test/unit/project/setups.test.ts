import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Files } from "../../../server/src/analysis/workspace/files";
import { SeenFiles } from "../../../server/src/analysis/workspace/seen-files";
import { findProjectRoot, projectStatus } from "../../../server/src/django";
import { diskOf } from "../python/evaluate";
import { folderWith, projectAt, utf16 } from "./disk";
import { BOOK, type Files as Texts, models, PACKAGES, shopFiles, Site, VENV } from "./site";

const NO_SHELL = { activated: [], path: [], home: "/app/home" };
const django = (packages: string, version = "5.2.3"): Texts => ({ [`${packages}/django-${version}.dist-info/x`]: "" });

test("after `python -m venv .` the folder is both the project and its environment", () => {
  const files = { ...shopFiles(), "pyvenv.cfg": "", ...django("lib/python3.12/site-packages") };
  const nested = diskOf({
    ...Object.fromEntries(Object.entries(files).map(([name, text]) => [`web/${name}`, text])),
    "a/manage.py": "",
  });
  for (const file of ["shop/models.py", "lib/python3.12/site-packages/other/models.py"]) {
    expect(findProjectRoot(`/app/web/${file}`, nested)).toBe("/app/web");
  }
  expect(new Site(files).status).toMatchObject({ environment: "/app", djangoVersion: "5.2.3" });
});

test("an activated environment counts if it has Django and the project has none of its own", () => {
  const files = {
    ...shopFiles(),
    ...django("envs/shop/lib/python3.12/site-packages"),
    "envs/base/lib/python3.12/site-packages/x.py": "",
  };
  const shell = { ...NO_SHELL, activated: ["/app/envs/base", "/app/envs/shop"] };
  expect(new Site(files, { shell }).status.environment).toBe("/app/envs/shop");
  expect(new Site({ ...files, ...VENV }, { shell }).status.environment).toBe("/app/.venv");
});

const DEBIAN = {
  "usr/bin/python3": "",
  "usr/lib/python3.11/os.py": "",
  "usr/lib/python3/dist-packages/Django-5.2.3.egg-info/x": "",
  "usr/local/lib/python3.11/dist-packages/a.py": "",
  "home/.local/lib/python3.11/site-packages/b.py": "",
};

test("a system's Python has the user's packages, then pip's, then Debian's", () => {
  const { environment } = new Site(
    { ...shopFiles(), ...DEBIAN },
    { interpreter: "/app/usr/bin/python3", shell: NO_SHELL },
  ).project.django;
  expect(environment).toMatchObject({
    djangoVersion: "5.2.3",
    searchPath: [
      "/app/home/.local/lib/python3.11/site-packages",
      "/app/usr/local/lib/python3.11/dist-packages",
      "/app/usr/lib/python3/dist-packages",
    ],
  });
});

test.each([
  ["true", "5.2.3"],
  ["false", undefined],
])("include-system-site-packages = %s", (shares, version) => {
  const own = {
    ".venv/pyvenv.cfg": `home = /app/usr/bin\ninclude-system-site-packages = ${shares}\n`,
    ".venv/lib/python3.11/site-packages/c.py": "",
  };
  expect(new Site({ ...shopFiles(), ...DEBIAN, ...own }).project.django.environment?.djangoVersion).toBe(version);
});

test.each([
  ["5.2", "5.2.3"],
  ["6.0", "6.0"],
])("with Django 5.2.3 on the PATH, a project that pins %s is on %s", (pinned, version) => {
  const root = folderWith({ ...shopFiles(), ...DEBIAN, "requirements.txt": `django==${pinned}` });
  const project = projectAt(root, { shell: { ...NO_SHELL, path: [`${root}/bin`, `${root}/usr/bin`] } });
  expect(projectStatus(project).djangoVersion).toBe(version);
});

const locked = (...versions: string[]): string =>
  versions.map((each) => `[[package]]\nname = "django"\nversion = "${each}"\n`).join("");

test.each([
  ["uv.lock", locked("4.2.20", "6.0.1", "5.2.1")],
  ["requirements.txt", `django==4.2.20 ; python_version < "3.10"\ndjango==6.0.1 ; python_version >= "3.10"`],
  ["requirements.txt", utf16("asgiref==3.9.1\r\nDjango==6.0.1\r\n")],
  ["requirements.txt", utf16("Django==6.0.1\r\n").swap16()],
  ["requirements.txt", "\uFEFFDjango==6.0.1\r"],
])("the version in %s, case %#", (name, content) => {
  expect(projectStatus(projectAt(folderWith({ ...shopFiles(), [name]: content }))).djangoVersion).toBe("6.0.1");
});

test.each<[Texts, boolean]>([
  [{ "requirements.txt": "psycopg2-binary==2.9.10" }, true],
  [{ "requirements.txt": "psycopg2\npsycopg[binary]" }, false],
  [{ "requirements.txt": "# psycopg2" }, false],
  [{ ...VENV, [`${PACKAGES}/psycopg2/__init__.py`]: "" }, true],
])("psycopg2 is stated for %j: %s", (files, isStated) => {
  const settings = `DATABASES["default"]["ENGINE"] = "django.db.backends.postgresql"`;
  const [, ...assumed] = new Site({ ...shopFiles(BOOK, settings), ...files }).ask("Book.objects.all()");
  expect(assumed).toEqual(isStated ? [expect.stringContaining("psycopg2")] : []);
});

const MIDDLEWARE = `from django.utils import timezone, translation
def enter(request):
    timezone.activate(request.user.zone)
class Zone:
    def __call__(self, request):
        enter(request)
class Language:
    def __call__(self, request):
        translation.activate("nb")
`;

test.each([
  ["Zone", "Book.objects.filter(at__hour=1)", true],
  ["Zone", "Book.objects.filter(at__year=2024)", true],
  ["Zone", "Book.objects.filter(pages=timezone.localdate().day)", true],
  ["Zone", "Book.objects.filter(at__lt=timezone.now())", false],
  ["Zone", `timezone.activate("UTC")\nBook.objects.filter(at__hour=1)`, false],
  ["Language", "Book.objects.filter(at__hour=1)", false],
])("under the middleware %s, `%s` assumes the zone: %s", (name, query, isAssumed) => {
  const files = shopFiles(`${BOOK}    at = models.DateTimeField()\n`, `MIDDLEWARE = ["shop.middleware.${name}"]`);
  const site = new Site({ ...files, "shop/middleware.py": MIDDLEWARE });
  const [, ...assumed] = site.ask(query, "from shop.models import *\nfrom django.utils import timezone");
  expect(assumed).toEqual(isAssumed ? [expect.stringContaining("`shop.middleware.Zone` may activate")] : []);
});

test.each<[string, Texts]>([
  [
    "a base class elsewhere",
    { "web.py": "from zones import Zone as Base\nclass Own(Base): ...", "zones.py": MIDDLEWARE },
  ],
  ["a package", { "web/__init__.py": "from .zones import *", "web/zones.py": MIDDLEWARE.replace("Zone", "Own") }],
  ["an alias", { "web.py": "from django.utils import timezone as t\ndef Own(respond):\n    t.override(1)" }],
  ["a bare name", { "web.py": "from django.utils.timezone import (\n  activate,\n)\ndef Own(_):\n    activate(1)" }],
])("a middleware's zone is found through %s", (_, files) => {
  const { settings } = new Site({ ...shopFiles(BOOK, `MIDDLEWARE = ["web.Own"]`), ...files }).project.django;
  expect(settings.zoneDoubt).toMatchObject({ tag: "zoneNotActivated" });
});

test("a middleware that isn't installed is judged by its name", () => {
  const doubtOf = (path: string) =>
    new Site(shopFiles(BOOK, `MIDDLEWARE = ["${path}"]`)).project.django.settings.zoneDoubt;
  expect(["tz_detect.middleware.TimezoneMiddleware", "cors.Headers"].map(doubtOf).map(Boolean)).toEqual([true, false]);
});

test("changes to what was read are told once", () => {
  const root = folderWith({ "manage.py": "", "a.py": "", "b.py": "", "unread.py": "" });
  const files = new Files();
  const seen = (files.seen = new SeenFiles());
  files.list(root);
  for (const name of ["a.py", "b.py"]) files.read(`${root}/${name}`);
  for (const name of ["a.py", "unread.py"]) writeFileSync(`${root}/${name}`, "x = 1");
  rmSync(`${root}/b.py`);
  mkdirSync(`${root}/shop`);
  const told = () => [...new Set(seen.changes().map(({ file, kind }) => `${kind} ${file.slice(root.length + 1)}`))];
  expect(told()).toEqual(["changed a.py", "deleted b.py", "created shop"]);
  expect(told()).toEqual([]);
});

test.each<[string, Texts]>([
  [
    "an included file",
    { "requirements.txt": "-r deps/base.txt", "deps/base.txt": "-r ../requirements.txt\nDjango==6.0" },
  ],
  ["constraints", { "requirements.txt": "-c constraints.txt\ndjango>=4.2", "constraints.txt": "django==6.0" }],
  ["the main file", { "requirements.txt": "django==6.0", "requirements-docs.txt": "django==4.2" }],
  ["the compiled file", { "requirements.in": "django>=4.2", "requirements.txt": "django==6.0 \\\n  --hash=sha256:00" }],
  ["an excluded series", { "requirements.txt": "django>=6.0,!=6.1.*,<6.2" }],
  ["a quoted key", { "pyproject.toml": `[tool.poetry.dependencies]\n"Django" = "~6.0"` }],
  ["Poetry's list", { "pyproject.toml": `django = [\n{version = "~4.2", python = "<3.10"},\n{version = "~6.0"}]` }],
  ["one line of setup.cfg", { "setup.cfg": "[options]\ninstall_requires = Django>=6.0,<6.1" }],
  ["conda's file", { "environment.yml": "dependencies:\n  - python=3.12\n  - django=6.0" }],
])("the version comes from %s", (_, files) => {
  expect(new Site({ ...shopFiles(), "setup.py": "", ...files }).status.djangoVersion).toBe("6.0");
});

test.each([
  [utf16(models(BOOK)), "is not read: it is in UTF-16"],
  [Buffer.from(models(`${BOOK}    größe = models.IntegerField()`), "latin1"), "is neither in UTF-8 nor"],
  [models(`\nBook book\n${BOOK}`), "has a syntax error on line 3"],
])("a file of models that Python would refuse is named: case %#", (content, problem) => {
  const { problems } = projectStatus(projectAt(folderWith({ ...shopFiles(), "shop/models.py": content })));
  expect(problems).toContainEqual(expect.stringContaining(`shop/models.py ${problem}`));
});
