import path from "node:path";
import { expect, test } from "vitest";
import type { Route } from "../../../server/src/analysis/api";
import { RouteSearch } from "../../../server/src/analysis/requests/reach";
import { Files, sourcePath } from "../../../server/src/analysis/workspace/files";
import { ROOT } from "../../support/build";

const APP = sourcePath(path.join(ROOT, "examples/library/lending"));

function route(name: string, module: string, view: string): Route {
  const region = { file: `${APP}/${module}.py`, line: 1, column: 1, endLine: 1, endColumn: 1 };
  return { name, pattern: `/${name}/`, url: `/${name}/`, view: `lending.${module}.${view}`, region };
}

const search = new RouteSearch(new Files(), path.posix.dirname(APP), [
  route("home", "views", "home"),
  route("new", "views", "BookCreate"),
  route("catalog", "views", "Catalog"),
  route("books", "views", "BookList"),
  route("book", "views", "BookDetail"),
  route("author", "views", "author_detail"),
  route("genre", "views", "genre_detail"),
  route("api:author-list", "api", "AuthorViewSet"),
  route("api:book-detail", "api", "BookViewSet"),
  route("api:book-list", "api", "BookViewSet"),
  route("api:catalog-list", "api", "CatalogViewSet"),
  route("admin:lending_book_history", "admin", "BookAdmin"),
  route("admin:lending_book_change", "admin", "BookAdmin"),
  route("admin:lending_book_changelist", "admin", "BookAdmin"),
  { name: "login", pattern: "/login/", url: "/login/", view: "django.contrib.auth.views.LoginView" },
]);

const reaching = (file: string, name?: string) =>
  search.reaching({ file: `${APP}/${file}`, name }).map(({ name }) => name);

test.each([
  ["templates/lending/shelf.html", undefined, ["genre", "author"]],
  ["templates/registration/login.html", undefined, ["login"]],
  ["templates/admin/lending/book/change_list.html", undefined, ["admin:lending_book_changelist"]],
  ["serializers.py", "BookSerializer", ["api:book-list", "api:book-detail", "api:catalog-list"]],
  ["admin.py", "CopyInline", ["changelist", "change", "history"].map((page) => `admin:lending_book_${page}`)],
  ["views.py", "BookList", ["books", "catalog"]],
  ["templates/lending/unused.html", undefined, []],
])("%s %s is reached by %j", (file, name, routes) => {
  expect(reaching(file, name)).toEqual(routes);
});

test("a generic view's template leads first to the views of its model and its kind", () => {
  expect(reaching("templates/lending/book_list.html").slice(0, 2).sort()).toEqual(["books", "catalog"]);
});

test("it goes through templates that include or extend one, and through inclusion tags", () => {
  expect(reaching("templates/lending/pages.html")).toContain("books");
  expect(reaching("templates/lending/base.html")).toEqual(expect.arrayContaining(["home", "new", "book", "author"]));
  expect(reaching("templates/lending/book_card.html")).not.toEqual([]);
});

test("a whole Python file is reached through any of its definitions", () => {
  expect(reaching("serializers.py").toSorted()).toEqual(
    ["author-list", "book-detail", "book-list", "catalog-list"].map((name) => `api:${name}`),
  );
});
