import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { viewsFile } from "./views-file";

const MODELS_PER_APP = 10;

const MANAGE = `import os
import sys

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")
from django.core.management import execute_from_command_line

execute_from_command_line(sys.argv)
`;

const appOf = (index: number): string => `app${Math.floor(index / MODELS_PER_APP)}`;

/** The models form a tree, in which each has about three children. */
function modelSource(index: number): string {
  const parent = Math.floor(Math.max(0, index - 1) / 3);
  return `from django.conf import settings
from django.db import models


class Thing${index}QuerySet(models.QuerySet):
    def open(self):
        return self.filter(state=Thing${index}.State.OPEN)


class Thing${index}(models.Model):
    class State(models.TextChoices):
        OPEN = "open"
        CLOSED = "closed"

    name = models.CharField(max_length=80)
    parent = models.ForeignKey("${appOf(parent)}.Thing${parent}", models.CASCADE, null=True)
    owner = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT)
    state = models.CharField(max_length=8, choices=State, default=State.OPEN)
    notes = models.TextField(blank=True)
    amount = models.DecimalField(max_digits=10, decimal_places=2)
    position = models.PositiveIntegerField(default=0)
    created = models.DateTimeField(auto_now_add=True)
    due = models.DateField(null=True)

    objects = Thing${index}QuerySet.as_manager()

    class Meta:
        ordering = ["position"]
        indexes = [models.Index(fields=["name", "state"])]

    def __str__(self):
        return self.name
`;
}

/** Writes a project with five files for each model: its own, and four that query it. */
export function writeGeneratedProject(root: string, modelCount: number): void {
  const write = (name: string, text: string, flag = "w"): void => {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), text, { flag });
  };
  const apps = new Set<string>();
  for (let index = 0; index < modelCount; index++) {
    const app = appOf(index);
    apps.add(app);
    write(`${app}/__init__.py`, "");
    write(`${app}/models/thing${index}.py`, modelSource(index));
    write(`${app}/models/__init__.py`, `from .thing${index} import Thing${index}\n`, "a");
    const model = { module: `${app}.models`, name: `Thing${index}`, text: "name", link: "parent" };
    for (const kind of ["views", "api", "tasks", "reports"])
      write(`${app}/${kind}${index}.py`, viewsFile([model], 100));
  }
  write("manage.py", MANAGE);
  write(
    "settings.py",
    `SECRET_KEY = "benchmark"
INSTALLED_APPS = ${JSON.stringify(["django.contrib.auth", "django.contrib.contenttypes", ...apps])}
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = "Europe/Berlin"
`,
  );
}
