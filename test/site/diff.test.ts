import { expect, test } from "vitest";
import { buildForTest } from "../support/build";
import { runCli } from "../support/cli";
import { ENVIRONMENT } from "../support/site";
import { Repository } from "../unit/review/repository";
import { IMPORTS, SHOP } from "../unit/review/shop";

const VIEWS = `${IMPORTS}from django.shortcuts import render
from django.urls import path

urlpatterns = [path("books/", lambda request: render(request, "books.html", {"books": Book.objects.all()}))]
`;

const SETTINGS = `INSTALLED_APPS = ["shop"]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3"}}
ROOT_URLCONF = "shop.urls"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
`;

const page = (shown: string): string => `{% for book in books %}{{ book.${shown} }}{% endfor %}`;

const dist = buildForTest("cli", "scratch-worker");

test("`diff` lists a route whose template now sends a statement for each row", async () => {
  const template = "shop/templates/books.html";
  const shop = new Repository({ ...SHOP, "settings.py": SETTINGS, "shop/urls.py": VIEWS, [template]: page("title") });
  shop.write({ [template]: page("author.name") });
  const { code, stdout, stderr } = await runCli(
    dist,
    ["diff", "HEAD", "--exit-code", "--environment", ENVIRONMENT],
    shop.root,
  );
  expect(stderr).toBe("");
  expect(stdout).toMatch(/\/books\/: 1 statement → \d+ statements with \d+ repeats/);
  expect(code).toBe(1);
});
