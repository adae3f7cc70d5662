import { expect, test } from "vitest";
import { ENVIRONMENT } from "../support/site";
import { shows, textOf, Workbench } from "./workbench";

const code = new Workbench({ example: "library" });
const lens = (title: string) => code.page.locator(".codelens-decoration a", { hasText: title }).first();
const lines = () => code.panel.locator(".line");

test("a view's lens opens its page's trace, which leads to the template and follows a quick fix", async () => {
  code.configure({ "querysight.environment": ENVIRONMENT });
  await code.openFile("lending/views.py");
  await lens("13 queries, 8 repeated").waitFor();
  expect(await code.hover("class BookList", "BookList", "Trace Request")).toMatch(/GET \/books\/ .*COUNT/);
  await code.screenshot("request-view-hover");
  await code.click("class BookList", "BookList");
  await lens("13 queries, 8 repeated").click();
  await shows(code.panel.locator(".overview")).toMatch(/^200 13 statements, 8 of them repeats/);
  await shows(lines()).toMatch(/5 × \{\{ book\.author\.name \}\} book_list\.html:11 5 × SELECT .* lending_author/);
  await code.screenshot("request");

  await code.button("book_list.html:11").first().click();
  await shows(code.cursorItem).toMatch(/^Ln 11,/);
  await code.page.locator(".editor-instance .squiggly-warning").first().waitFor();
  expect(await code.hover("book.author.name", "author", "Trace Request")).toMatch(/5 from here.*"lending_author"/);
  await code.screenshot("request-template-hover");
  expect(await code.quickFixes("book.author.name", "author")).toContain("select_related");
  await code.screenshot("request-fix");
  await code.page.keyboard.press("Enter");
  await shows(code.panel.locator(".overview")).toContain("8 statements");

  await code.command("Querysight: Trace Request");
  await code.page.locator(".quick-input-list .label-name", { hasText: "/books/new/" }).waitFor();
  await code.screenshot("request-picker");
  await code.choose("/loans/mine/ as ada");
  await shows(lines()).toMatch(/^session, user and middleware \d more, not counted/);
  expect(await textOf(lines())).not.toContain("django_session");
  await code.screenshot("request-signed-in");

  await code.enter("Path", "/api/books/");
  await shows(lines()).toContain("BookSerializer.author");
  await code.button("Close the request").click();
  await code.panel.getByLabel("Path", { exact: true }).waitFor({ state: "detached" });
});
