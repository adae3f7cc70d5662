import { readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually, shows, textOf, Workbench } from "./workbench";

const SEARCHES = `from shop.models import Author, Book


def books(word, is_long):
    found = Book.objects.values("title")
    if word:
        found = found.filter(title__icontains=word)
    if is_long:
        found = found.filter(pages__gt=1)
    return found.order_by("pk")


def authors(word):
    return Author.objects.filter(name__icontains=word).values("name")


def chosen(keys, rating, flag):
    return Book.objects.filter(pk__in=keys, rating=rating, in_print=flag).values("id")


def pairs(lows, highs):
    wanted = Book.objects.values("id")
    for n in lows:
        wanted = wanted.filter(pk__gte=n)
    for n in highs:
        wanted = wanted.filter(pk__lte=n)
    return wanted.order_by("id")
`;

const code = new Workbench({ files: { "searches.py": SEARCHES } });
const sql = () => code.panel.locator(".sql");
const notes = () => code.panel.getByRole("note");

async function explain(line = "found.order_by", word = "order_by"): Promise<void> {
  await code.openFile("searches.py");
  await code.explain(line, word);
}

test("the pin, the inputs and the tab outlast a reload of the window", async () => {
  await explain();
  await code.pin();
  await code.openInputs();
  await code.enter("word", "glass");
  await code.openTab("Steps");
  await shows(code.view).toContain("icontains=word) 1 row");
  await code.click("return Author", "filter");

  const reloaded = code.page.waitForEvent("load");
  await code.command("Developer: Reload Window");
  await reloaded;
  await shows(code.view).toContain("icontains=word) 1 row");
  expect(await textOf(code.panel.locator("header"))).toContain("searches.py:10");
  expect(await code.button("Pin").getAttribute("aria-pressed")).toBe("true");
  expect(await code.panel.getByLabel("word", { exact: true }).inputValue()).toBe("glass");
});

test("a pinned query follows its models once its file is closed, and says when the file is gone", async () => {
  const [file, models] = [path.join(code.project, "searches.py"), path.join(code.project, "shop/models.py")];
  const source = readFileSync(models, "utf8");
  onTestFinished(() => {
    writeFileSync(models, source);
    writeFileSync(file, SEARCHES);
  });
  await explain();
  await code.pin();
  const tab = code.page.locator(".tab", { hasText: "searches.py" });
  await tab.click({ button: "middle" });
  await tab.waitFor({ state: "detached" });
  writeFileSync(models, source.replace("max_length=120", `max_length=120, db_column="heading"`));
  await shows(sql()).toContain(`"heading" LIKE`);
  rmSync(file);
  await shows(notes()).toMatch(/^Stale/);
});

test("a query that is deleted goes stale in every tab, and is fresh again after an undo", async () => {
  await explain("return Author", "filter");
  await code.pin();
  await code.click("return Author", "filter");
  await code.page.keyboard.press("Control+Shift+K");
  await shows(notes()).toMatch(/^Stale/);
  await code.openTab("Plan");
  await shows(code.view).toBe("This tab needs a query that can be read.");
  await code.click("def authors", "authors");
  await code.page.keyboard.press("Control+Z");
  await shows(code.view).toContain("SCAN shop_author");
  expect(await textOf(notes())).not.toContain("Stale");
});

test("a broken line inside an `if` makes the query below it stale", async () => {
  await explain();
  await code.pin();
  await code.replace("pages__gt", "pages__gt", "pagez");
  await shows(notes()).toMatch(/^Stale.*Line 9 raises FieldError/);
  await code.page.keyboard.type("===");
  await shows(notes()).toMatch(/^Stale.*Line 9 has a syntax error/);
  expect(await textOf(sql())).toMatch(/LIKE.*"pages"/);
});

test("flipped branches keep their order, and each function has inputs of its own", async () => {
  await explain();
  await code.openInputs();
  const branches = code.panel.locator(".form > div");
  await code.button("Flip word").click();
  await shows(branches).toMatch(/^if word Flip (assumed false|flipped) if is_long Flip assumed true$/);
  await code.button("Flip word").click();
  await shows(branches).toBe("if word Flip assumed true if is_long Flip assumed true");

  const word = code.panel.getByLabel("word", { exact: true });
  await code.enter("word", "glass");
  await shows(code.view).toContain("word = 'glass'");
  await code.click("return Author", "filter");
  await shows(code.view).toMatch(/shop_author.*\(sample\)/);
  expect(await word.inputValue()).toBe("");
  await code.click("found.order_by", "order_by");
  await shows(code.view).toContain("word = 'glass'");
  await eventually(() => word.inputValue()).toBe("glass");
});

test("a list, None and a boolean can be entered, and shape the SQL", async () => {
  await explain("pk__in=keys", "filter");
  await code.openInputs();
  await code.enter("keys", "[1, 2, 3]");
  await shows(sql()).toContain("IN (%s, %s, %s)");
  await code.enter("rating", "None");
  await shows(sql()).toContain(`"rating" IS NULL`);
  await code.enter("flag", "False");
  await shows(sql()).toContain(`NOT "shop_book"."in_print"`);
});

test("two loop variables of one name are separate inputs", async () => {
  await explain("wanted.order_by", "order_by");
  await code.openInputs();
  await code.enter("n", "2");
  await code.enter("n#2", "3");
  await shows(code.view).toMatch(/n = 2.*n#2 = 3/);
  await shows(code.panel.locator("tbody")).toBe("2 3");
});
