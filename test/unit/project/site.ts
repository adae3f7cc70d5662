import { assumptionTexts } from "../../../server/src/analysis/report/assumptions";
import { Locator } from "../../../server/src/analysis/locate";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { type ModelStatus, Project, type ProjectOptions, projectStatus } from "../../../server/src/django";
import { diskOf, NOW } from "../python/evaluate";

/** By path under `/app`. */
export type Files = Record<string, string>;

export const PACKAGES = ".venv/lib/python3.12/site-packages";
export const VENV: Files = {
  ".venv/pyvenv.cfg": "include-system-site-packages = false\n",
  [`${PACKAGES}/django-5.2.3.dist-info/METADATA`]: "",
};

export const SQLITE = `DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3"}}\n`;
export const BOOK = "class Book(models.Model):\n    pages = models.IntegerField()\n";

export const manage = (module: string): string =>
  `import os\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "${module}")\n`;
export const models = (body: string): string => `from django.db import models\n${body}`;

/** A project with one app, `shop`. `settings` is added to its settings. */
export function shopFiles(body = BOOK, settings = ""): Files {
  return {
    "manage.py": manage("settings"),
    "setup.py": `install_requires = ["django==5.2"]`,
    "settings.py": `INSTALLED_APPS = ["shop"]\n${SQLITE}${settings}`,
    "shop/__init__.py": "",
    "shop/models.py": models(body),
  };
}

export class Site {
  readonly project: Project;

  constructor(
    private readonly files: Files,
    options: Partial<ProjectOptions> = {},
    root = "/app",
  ) {
    this.project = new Project(root, diskOf(files), { now: NOW, ...options });
  }

  get status() {
    return projectStatus(this.project);
  }

  get labels(): string[] {
    return this.status.models.map(({ label }) => label);
  }

  model(label: string): ModelStatus {
    const found = this.status.models.find((model) => model.label === label);
    if (!found) throw new Error(`${label} is not among ${this.labels.join(", ")}`);
    return found;
  }

  /** Each column with its type. */
  columns(label: string): string[] {
    return this.model(label).fields.flatMap(({ column, columnType = "" }) => (column ? `${column} ${columnType}` : []));
  }

  edit(name: string, text: string): void {
    this.files[name] = text;
    this.project.changed(`/app/${name}`);
  }

  /** Each statement of the last line's query, without its columns and quotes, and then each assumption. */
  ask(query: string, imports = "from shop.models import *"): string[] {
    const text = `${imports}\n${query}`;
    this.edit("question.py", text);
    const { django } = this.project;
    const located = new Locator(django.py, "/app/question.py").startingIn(text.lastIndexOf("\n") + 1, text.length);
    if (!located || located.kind === "unknown") return [`unknown: ${located?.reason ?? "no query"}`];
    const trace = dryRun(located.operations, (operation, assume) => django.connection({ ...operation, assume }));
    const error = trace.error ?? (located.kind === "raised" ? located.error : undefined);
    return [
      ...trace.sent.map(({ statement }) => statement.sql.replace(/^SELECT .*? FROM /, "").replace(/"|shop_/g, "")),
      ...(error ? [`raises ${error.type}`] : []),
      ...assumptionTexts([...located.assumptions, ...trace.assumptions]).map((each) => `if ${each}`),
    ];
  }
}

export const apps = (...names: string[]): string => `INSTALLED_APPS = ${JSON.stringify(names)}\n`;
export const AUTH = ["django.contrib.auth", "django.contrib.contenttypes"];
