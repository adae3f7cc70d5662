import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { projectStatus } from "../../../server/src/django";
import { Unknown } from "../../../server/src/python";
import { folderWith, projectAt, utf16 } from "./disk";
import { BOOK, type Files, shopFiles, Site } from "./site";
import recorded from "./variables.json";

test.each(recorded)("as the real library does: $name", ({ files, settings, result }) => {
  const site = new Site({ ...shopFiles(BOOK, settings), ...(files as unknown as Files) });
  expect(site.project.django.settings.get("RESULT")).toBe(result);
});

const ZONE = "ZONE=Asia/Tokyo\n";
const LOADERS = {
  environ: (path: string) =>
    `import environ\nenv = environ.Env()\nenv.read_env(${path})\nTIME_ZONE = env("ZONE", default="UTC")`,
  environs: (path: string) => `from environs import env\nenv.read_env(${path})\nTIME_ZONE = env("ZONE", "UTC")`,
  dotenv: (path: string) => `import dotenv, os\ndotenv.load_dotenv(${path})\nTIME_ZONE = os.getenv("ZONE", "UTC")`,
  decouple: (path: string) => `import decouple as d\nTIME_ZONE = d.Config(d.RepositoryEnv(${path}))("ZONE", "UTC")`,
};

function inRepository(settings: string, more: Files): Site {
  const files = Object.entries(shopFiles(BOOK, settings)).map(([name, text]) => [`repo/web/${name}`, text] as const);
  return new Site({ ...Object.fromEntries(files), "repo/.git/HEAD": "", ...more }, {}, "/app/repo/web");
}

test.each(Object.entries(LOADERS))("%s reads files of the repository and no others", (_, load) => {
  expect(inRepository(load('"../vars"'), { "repo/vars": ZONE }).status.timeZone).toBe("Asia/Tokyo");
  for (const [path, file] of [
    ["../../vars", "vars"],
    ["/app/repo/../.env", ".env"],
    ["../.git/vars", "repo/.git/vars"],
  ] as const) {
    const site = inRepository(load(`"${path}"`), { [file]: ZONE });
    expect(site.status).toMatchObject({ timeZone: "UTC", problems: [expect.stringContaining("outside the project")] });
    expect(site.project.django.settings.assumptions).toMatchObject([{ tag: "unsetVariable", parts: ["ZONE"] }]);
  }
});

test.skipIf(process.platform === "win32")("a link is followed only inside the project", () => {
  const zoneThrough = (target: string): string => {
    const root = folderWith({ ...shopFiles(BOOK, LOADERS.dotenv("")), "../private": ZONE, "conf/vars": ZONE });
    symlinkSync(target, `${root}/.env`);
    return projectStatus(projectAt(root)).timeZone;
  };
  expect(["conf/vars", "../private"].map(zoneThrough)).toEqual(["Asia/Tokyo", "UTC"]);
});

test.each([
  ["dotenv", "Asia/Tokyo"],
  ["environs", "Asia/Tokyo"],
  ["environ", "UTC"],
  ["decouple", "UTC"],
] as const)("after a byte-order mark, %s makes the zone %s", (library, zone) => {
  const root = folderWith({ ...shopFiles(BOOK, LOADERS[library]('".env"')), ".env": `\uFEFF${ZONE}` });
  expect(projectStatus(projectAt(root)).timeZone).toBe(zone);
});

test("a UTF-16 file is refused with the cause, unless its encoding is given", () => {
  const status = (path: string) =>
    projectStatus(projectAt(folderWith({ ...shopFiles(BOOK, LOADERS.dotenv(path)), ".env": utf16(ZONE) })));
  expect(status('".env"')).toMatchObject({ timeZone: "UTC", problems: [expect.stringContaining("it is in UTF-16")] });
  expect(status('".env", encoding="utf-16"')).toMatchObject({ timeZone: "Asia/Tokyo", problems: [] });
});

test("code that `exec` gets from elsewhere is an assumption", () => {
  const site = new Site(shopFiles(BOOK, `exec(open("/etc/shop.py").read())`));
  expect(site.ask("Book.objects.all()")[1]).toMatch(/^if `exec\(.*changes no setting/);
});

test("an edit to a file that `exec` runs is noticed", () => {
  const site = new Site({ ...shopFiles(BOOK, `exec(open("local.py").read())`), "local.py": `TIME_ZONE = "UTC"` });
  expect(site.status.timeZone).toBe("UTC");
  site.edit("local.py", `TIME_ZONE = "Asia/Tokyo"`);
  expect(site.status.timeZone).toBe("Asia/Tokyo");
});

test.each([
  `import dotenv\nRESULT = dotenv.dotenv_values("vars")["LABEL"]`,
  `import dotenv, os\ndotenv.load_dotenv("vars")\ndotenv.load_dotenv("more")\nRESULT = os.getenv("OTHER")`,
  `import decouple\nRESULT = decouple.config("LABEL")`,
  `import environ\nenviron.Env.read_env("vars")\nRESULT = environ.Env()("API_TOKEN")`,
])("what is made from a secret stays unknown: %s", (settings) => {
  const site = new Site({
    ...shopFiles(BOOK, settings),
    vars: "API_TOKEN=made-up-value\nLABEL=a${API_TOKEN}",
    more: "OTHER=a${API_TOKEN}",
    "settings.ini": "[settings]\napi_token = made-up-value\nlabel = a%(api_token)s",
  });
  expect(site.project.django.settings.get("RESULT")).toBeInstanceOf(Unknown);
});

test.each([
  `import json\nglobals().update(json.load(open("local.json")))`,
  `import runpy\nlocals().update(runpy.run_path("/etc/shop.py"))`,
  `import yaml\nfor name, value in yaml.safe_load(open("local.yml")).items():\n    globals()[name] = value`,
  `import sys, yaml\nfor name, value in yaml.safe_load(open("local.yml")).items():\n    setattr(sys.modules[__name__], name, value)`,
  `import dynaconf\nsettings = dynaconf.DjangoDynaconf(__name__)`,
])("settings that are set from what isn't read are an assumption: %s", (code) => {
  const site = new Site({ ...shopFiles(BOOK, "from base import *"), "base.py": code });
  expect(site.ask("Book.objects.all()").slice(1)).toEqual([expect.stringContaining("changes no setting")]);
});

test("a variable isn't surely unset where the settings read a file of variables by hand", () => {
  const settings = `import os\nfor line in open("vars"):\n    name, value = line.split("=")\n    os.environ.setdefault(name, value)\nTIME_ZONE = os.getenv("ZONE", "UTC")`;
  expect(new Site(shopFiles(BOOK, settings)).ask("Book.objects.all()")[1]).toContain("ZONE is not set");
});

test.each(["sk_test_madeUp", "Bearer made.up.by.a.test", "https://hooks.example.com/services/made/up"])(
  "%s is a secret under any name",
  (value) => {
    const site = new Site({ ...shopFiles(BOOK, `import os\nRESULT = os.environ["SHOP"]`), ".env": `SHOP=${value}` });
    expect(site.project.django.settings.get("RESULT")).toBeInstanceOf(Unknown);
  },
);
