import { readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { ENVIRONMENT, LIBRARY, siteTracer } from "../support/site";

const [edited, fresh] = [siteTracer(LIBRARY, ENVIRONMENT), siteTracer(LIBRARY, ENVIRONMENT)];

async function running(): Promise<unknown> {
  const options = { environment: ENVIRONMENT, isSite: true };
  return (await edited.workspace.project(path.join(LIBRARY, "manage.py"), options)).django;
}

test.each([
  ["a view's attribute", "views", "paginate_by = 5", "paginate_by = 2", "/books/", true],
  [
    "a new queryset",
    "views",
    "paginate_by = 5",
    'paginate_by = 5\n    queryset = Book.objects.defer("title")',
    "/books/",
    true,
  ],
  ["an attribute that a subclass inherits", "views", "    paginate_by = 5\n", "", "/catalog/", true],
  [
    "a new method",
    "views",
    "paginate_by = 5",
    "paginate_by = 5\n    def get_ordering(self): return ['id']",
    "/books/",
    true,
  ],
  ["the admin's columns", "admin", '"born", "book_count"]', '"born"]', "/admin/lending/author/", true],
  ["a serializer's Meta", "serializers", '"publisher", "genres", "copy', '"publisher", "copy', "/api/books/", true],
  [
    "a viewset's queryset, which its route has read",
    "api",
    "Book.objects.all()",
    'Book.objects.select_related("author")',
    "/api/books/",
    false,
  ],
  [
    "a serializer's field",
    "serializers",
    "author = AuthorSerializer(read_only=True)",
    "author = None",
    "/api/books/",
    false,
  ],
])("after an edit of %s, a trace is that of a new site", async (_, module, from, to, url, isKept) => {
  const file = path.join(LIBRARY, `lending/${module}.py`);
  const text = readFileSync(file, "utf8").replace(from, to);
  const before = await edited.trace(url);
  const site = await running();
  for (const { workspace } of [edited, fresh]) workspace.edit(file, text);
  fresh.workspace.forgetProjects();
  const after = await edited.trace(url);
  expect(after).toEqual(await fresh.trace(url));
  expect(after.statements).not.toEqual(before.statements);
  expect((await running()) === site).toBe(isKept);
  for (const { workspace } of [edited, fresh]) workspace.edit(file, undefined);
  expect(await edited.trace(url)).toEqual(before);
});

test("a site goes on running after an edit of a module that it never imported", async () => {
  const file = path.join(LIBRARY, "lending/notes.py");
  await edited.trace("/books/");
  const site = await running();
  for (const text of ["A = 1\n", "A = 2\n"]) edited.workspace.edit(file, text);
  expect(await running()).toBe(site);
});
