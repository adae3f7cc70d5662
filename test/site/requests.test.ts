import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { buildForTest, temporaryFolder } from "../support/build";
import { runCli } from "../support/cli";
import { SETTINGS, writeProject } from "../support/project";
import { ENVIRONMENT, siteTracer, type TracedRequest } from "../support/site";

const folder = temporaryFolder();
const OUTSIDE = path.join(folder, "secret.txt");
writeFileSync(OUTSIDE, "title");

const VIEWS = `from importlib import import_module
from copy import copy, deepcopy
from django import forms
from django.db import models
from django_filters import FilterSet
from django.utils.functional import SimpleLazyObject, empty, lazystr
from django.core.cache import cache
from django.http import HttpResponse
from django.shortcuts import render
from shop.models import Book, Review

def reviews(request):
    return render(request, "reviews.html", {"reviews": Review.objects.all()})

def book(request, pk):
    return HttpResponse(Book.objects.get(pk=pk).title)

def cached(request):
    cache.get_or_set("books", Book.objects.count)
    return HttpResponse(Review.objects.count())

def broken(request):
    return render(request, "broken.html", {"books": Book.objects.all()})

def endless(request, depth=0):
    import missing
    Book.objects.count() if depth == 0 else None
    for side in (missing.left, missing.right, missing.up):
        if side.is_open():
            endless(request, depth + 1)

def mistaken(request):
    label = Book._meta.verbose_name.missing
    return HttpResponse(Book.objects.count())

class Base:
    def __rows(self):
        return Book.objects.count()
    def rows(self):
        return self.__rows()

class Child(Base):
    def __rows(self):
        return Review.objects.count()

def private(request):
    return HttpResponse(Child().rows())

def optional(request):
    try:
        import_module("shop.provider")
    except ImportError as error:
        if error.name != "shop.provider":
            raise
    return HttpResponse(Book.objects.count())

def required(request):
    class Search(forms.Form):
        title = forms.CharField()
    return HttpResponse(Book.objects.count() if Search({}).is_valid() else Review.objects.count())

def nulls(request):
    return HttpResponse([book.published.year for book in Book.objects.all()] + [Review.objects.count()])

def copied(request):
    lazy = SimpleLazyObject(Book.objects.first)
    lazy._wrapped = empty
    book = copy(lazy)
    return HttpResponse(str(deepcopy(lazystr(book.pk))))

def slugged(request):
    import missing
    cache.set(missing.slug(), 1)
    return HttpResponse(cache.get("other") or Review.objects.count())

def busy(request):
    return render(request, "busy.html", {"walk": lambda: endless(request, 1), "books": Book.objects.all()})

def chosen(request):
    field = models.CharField(choices=lambda: [(book.title, book.title) for book in Book.objects.all()])
    return HttpResponse(len(list(field.formfield().choices)))

def filtered(request):
    class Search(FilterSet):
        class Meta:
            model = Book
            fields = {"reviews": ["isnull"], "published": ["year__gt"]}
    return HttpResponse(Search({"published__year__gt": 2000}, Book.objects.all()).qs.count())

def nosy(request):
    open(${JSON.stringify(OUTSIDE)}, "w").write("pages")
    return HttpResponse(list(Book.objects.order_by(open(${JSON.stringify(OUTSIDE)}).read())))
`;
const URLS = `from django.urls import path
from shop import views
urlpatterns = [path(each.__name__ + "/", each) for each in (views.reviews, views.cached, views.broken, views.endless, views.nosy)]
urlpatterns += [path(each.__name__ + "/", each) for each in (views.mistaken, views.private, views.optional, views.required)]
urlpatterns += [path(each.__name__ + "/", each) for each in (views.nulls, views.chosen, views.filtered, views.copied, views.busy, views.slugged)]
urlpatterns += [path("book/<int:pk>/", views.book)]
`;
const REVIEWS = "{% for review in reviews %}\n{{ review.book.title }}\n{% endfor %}";
const root = writeProject(folder, {
  "config/settings.py": `${SETTINGS}ROOT_URLCONF = "config.urls"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
`,
  "config/urls.py": URLS,
  "shop/views.py": VIEWS,
  "shop/templates/reviews.html": REVIEWS,
  "shop/templates/busy.html": "{{ walk }}\n{{ books.count }}",
  "shop/templates/broken.html": "{% url 'gone' %}\n{{ books.count }}",
});

const tables = ({ statements }: TracedRequest): string[] =>
  statements.map(({ sql }) => /FROM "(\w+)"/.exec(sql)?.[1] ?? "");

describe("a site", () => {
  const { workspace, trace } = siteTracer(root, ENVIRONMENT);

  test("is traced with what it has cached on an earlier visit", async () => {
    expect(tables(await trace("/cached/"))).toEqual(["shop_review"]);
  });

  test("goes on past a tag that fails, and names it", async () => {
    const traced = await trace("/broken/");
    expect(traced.gaps).toMatchObject([{ file: "shop/templates/broken.html", line: 1 }]);
    expect(traced.gaps[0]?.reason).toContain("NoReverseMatch");
    expect(tables(traced)).toEqual(["shop_book"]);
  });

  test("goes on past an expression that fails, and keeps the status", async () => {
    const traced = await trace("/mistaken/");
    expect(traced.gaps.map(({ reason }) => reason).join()).toMatch(/^this raises AttributeError.*`missing`$/);
    expect([traced.response.status, tables(traced)]).toEqual([500, ["shop_book"]]);
  });

  test("has the routes after one that fails, with a gap", async () => {
    const urls = path.join(root, "config/urls.py");
    workspace.edit(urls, `${URLS}urlpatterns += [path("lost/", views.lost), path("last/", views.private)]\n`);
    const traced = await trace("/last/");
    workspace.edit(urls, undefined);
    expect(traced.gaps.map(({ reason }) => reason).join()).toMatch(/^some routes are passed over.*`lost`/);
    expect(tables(traced)).toEqual(["shop_book"]);
  });

  test.each([
    ["a private method that a subclass has too", "/private/", "shop_book"],
    ["a copy of a lazy object", "/copied/", "shop_book"],
    ["choices that a function gives", "/chosen/", "shop_book"],
    ["a filter set with a reverse relation and a transform", "/filtered/", "shop_book"],
    ["an optional module", "/optional/", "shop_book"],
    ["a form that lacks a value", "/required/", "shop_review"],
  ])("follows %s", async (_, url, table) => {
    const traced = await trace(url);
    expect([tables(traced), traced.gaps]).toEqual([[table], []]);
  });

  test("is shown with rows that have no NULL, where it fails on one", async () => {
    const traced = await trace("/nulls/");
    expect([traced.response.status, tables(traced), traced.gaps]).toEqual([200, ["shop_book", "shop_review"], []]);
  });

  test("keeps its cache apart from a key that isn't known", async () => {
    const traced = await trace("/slugged/");
    expect(tables(traced)).toEqual(["shop_review"]);
    expect(traced.assumptions).toContain("the cache's key `missing.slug()` is the same each time");
  });

  test("compiles with its own settings", async () => {
    const settings = path.join(root, "config/settings.py");
    workspace.edit(settings, `${readFileSync(settings, "utf8")}USE_TZ = False\n`);
    const { django } = await workspace.project(settings, { environment: ENVIRONMENT, isSite: true });
    expect([django.isSite, django.schema.settings.useTz]).toEqual([true, false]);
    workspace.edit(settings, undefined);
  });

  test("ends where it would go on guessing, with what was sent so far", async () => {
    const traced = await trace("/endless/");
    expect(traced.gaps.map(({ reason }) => reason).join()).toContain("too many conditions");
    expect(tables(traced)).toEqual(["shop_book"]);
  });

  test("gives up only the tag that would go on guessing", async () => {
    const traced = await trace("/busy/");
    expect(traced.gaps.map(({ reason }) => reason).join()).toContain("the rest of this tag is left out");
    expect([traced.response.status, tables(traced)]).toEqual([200, ["shop_book"]]);
  });

  test("neither reads nor writes a file outside its project", async () => {
    const { statements, gaps, assumptions } = await trace("/nosy/");
    expect(statements.map(({ sql }) => sql).join()).not.toContain("ORDER BY");
    expect(gaps.length + assumptions.length).toBeGreaterThan(0);
    expect(readFileSync(OUTSIDE, "utf8")).toBe("title");
  });

  test.each([
    ["shop/templates/reviews.html", "{% for review in reviews %}{{ review.stars }}{% endfor %}"],
    ["shop/views.py", VIEWS.replace("Review.objects.all()", 'Review.objects.select_related("book")')],
    ["config/urls.py", URLS.replace("urlpatterns += [", 'urlpatterns[:0] = [path("reviews/", views.cached), ')],
  ])("follows an edit of %s, and its undoing", async (name, text) => {
    const before = tables(await trace("/reviews/"));
    expect(before.filter((each) => each === "shop_book").length).toBeGreaterThan(1);
    workspace.edit(path.join(root, name), text);
    expect(tables(await trace("/reviews/"))).toEqual(["shop_review"]);
    workspace.edit(path.join(root, name), undefined);
    expect(tables(await trace("/reviews/"))).toEqual(before);
  });
});

describe("the command line", () => {
  const dist = buildForTest("cli", "scratch-worker");
  const run = (...args: string[]) => runCli(dist, ["trace", ...args], root);

  test("--all lists each route, and a limit that one passes fails the command", async () => {
    const { code, stdout, stderr } = await run("--all", "--max-repeats", "1", "--environment", ENVIRONMENT);
    expect(stdout).toMatch(/\/book\/<int:pk>\/ +200 +1 +0\n/);
    expect(stdout + stderr).toMatch(/\/reviews\/.*over/);
    expect(code).toBe(1);
  });

  test("--max-queries passes a request that keeps to it", async () => {
    const { code, stdout, stderr } = await run(
      "/book/7/",
      "/reviews/",
      "--max-queries",
      "1",
      "--environment",
      ENVIRONMENT,
    );
    expect(stdout).toContain("reviews.html:2");
    expect(stderr).toMatch(/^\/reviews\/ is .*\n$/);
    expect(code).toBe(1);
  });

  test("without Django installed, it says how to point at it and traces the view's own Python", async () => {
    const { code, stdout } = await run("/book/7/", "--json");
    const traced = JSON.parse(stdout) as TracedRequest;
    expect(tables(traced)).toEqual(["shop_book"]);
    expect(traced.gaps[0]?.reason).toMatch(/`django` was not found.*--environment/);
    expect(code).toBe(0);
  });
});
