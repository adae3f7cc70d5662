import { describe, expect, test } from "vitest";
import { withoutSecrets } from "../../server/src/django/secrets";
import { Unknown } from "../../server/src/python";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { IMPORTS, SETTINGS, writeProject } from "../support/project";

const SECRET = "made_up-quince";

test.for([
  "SECRET_KEY=x",
  "stripe_api_key=x",
  "DB_PASS=1234",
  "GITHUB_TOKEN=x",
  "SENTRY_DSN=https://x@example.com/1",
  "SLACK_WEBHOOK_URL=https://example.com/x",
  "MAILER=a1b2c3d4e5f6a7b8c9d0e1f2a3b4",
  "CERT=-----BEGIN x",
  `GREETING=Bearer ${SECRET}`,
])("%s is unknown", (line) => {
  const [name = "", value = ""] = line.split("=");
  const variables = new Map(Object.entries({ API_TOKEN: SECRET, [name]: value }));
  expect(withoutSecrets(variables).get(name)).toBeInstanceOf(Unknown);
});

test.for([
  ["AUTH_USER_MODEL", "shop.Member"],
  ["TOKEN_TTL", "3600"],
  ["USE_TOKEN_AUTH", "False"],
  ["SECRET_KEY", ""],
  ["AUTHOR", "Ann"],
  ["TIME_ZONE", "America/Argentina/ComodRivadavia"],
  ["DATABASE_URL", "sqlite:///db.sqlite3"],
  ["DATABASE_DSN", "postgres://ann:p@ss/word@db/shop", "postgres://ann:********@db/shop"],
  ["DATABASE_URL", "postgres://db/shop?password=x&sslmode=allow", "postgres://db/shop?password=********&sslmode=allow"],
  ["MIRROR", "https://x@example.com", "https://********@example.com"],
  ["AUTH_PROVIDERS", "ldap,saml"],
  ["CACHE_URL", "redis://:x@cache/0", "redis://:********@cache/0"],
])("%s=%s keeps what settings need", ([name = "", value = "", shown = value]) => {
  expect(withoutSecrets(new Map([[name, value]])).get(name)).toBe(shown);
});

describe("the command line", () => {
  const dist = buildForTest("cli", "scratch-worker");
  const READERS = {
    dotenv: `import os, dotenv\ndotenv.load_dotenv()\nDOTENV = os.environ["PAYMENT_KEY"]\nLINK = os.getenv("LINK")`,
    environ: `import environ\nenv = environ.Env()\nenv.read_env()\nENVIRON = env("PAYMENT_KEY")`,
    decouple: `from decouple import config\nDECOUPLE = config("PAYMENT_KEY")`,
    ini: `import configparser\nini = configparser.ConfigParser()\nini.read("shop.ini")\nINI = ini["mail"]["password"]`,
  };
  const VIEW = `${IMPORTS}from django.conf import settings
def pay():
    Book.objects.create(title=settings.DECOUPLE.upper(), pages=1)
    list(Book.objects.filter(Q(title=settings.DOTENV) | Q(title__contains=settings.ENVIRON[2:]) | Q(title=settings.INI) | Q(title=settings.LINK)))
def fail():
    Book.objects.filter(pages=settings.DOTENV)
    Book.objects.filter(titel=settings.ENVIRON)
`;
  const root = writeProject(temporaryFolder(), {
    ".env": `PAYMENT_KEY=${SECRET}\nLINK=https://example.com/\${PAYMENT_KEY}\n`,
    "shop.ini": `[mail]\npassword = ${SECRET}\n`,
    "config/settings.py": [SETTINGS, READERS.decouple, READERS.environ, READERS.dotenv, READERS.ini].join("\n"),
    "q.py": VIEW,
  });

  test.for([
    ["explain q.py:4 q.py:5 q.py:7", "(sample)"],
    ["explain q.py:4 q.py:5 q.py:7 --json", `"rows"`],
    ["trace q.py:3 q.py:6", "INSERT"],
    ["trace q.py:3 q.py:6 --json", "INSERT"],
    ["check q.py", "titel"],
    ["check q.py --format sarif", "titel"],
    ["check q.py --format github", "titel"],
    ["models --json", "Book"],
  ])("%s shows nothing of a secret", async ([line = "", expected = ""]) => {
    const { stdout, stderr } = await runCli(dist, line.split(" "), root);
    expect(stdout).toContain(expected);
    expect(stdout + stderr).not.toMatch(/quince/i);
  });
});
