import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { eventually, shows, textOf, Workbench } from "./workbench";

const RAW = `from shop.models import Book\n\nBook.objects.raw("SELECT id FROM shop_book")\nBook.objects.raw(name="SELECT id")\n`;
const code = new Workbench({ files: { "raw.py": RAW } });
const VIEWS = "shop/views.py";

test("a hover shows the SQL, its parameters, its rows and their time zones", async () => {
  await code.openFile(VIEWS);
  // A hover is at most a quarter of the editor high.
  await code.page.setViewportSize({ width: 1280, height: 1900 });
  const hover = await code.hover("published__year", "filter");
  expect(hover).toContain(`WHERE "shop_book"."published" BETWEEN %s AND %s`);
  expect(hover).toMatch(/Parameters year = 2024 \(sample\)/);
  expect(hover).toMatch(/Midnight Ledger 2023-12-31 23:30:00\+00:00 †.*Time zones.*Europe\/Berlin/);
  await code.screenshot("hover");
});

test("the hover says why Berlin's newest book is lost, and proves it", async () => {
  await code.openFile(VIEWS);
  const hover = await code.hover("t__lte", "values");
  expect(hover).toMatch(/left side is Europe\/Berlin wall time with no zone, but the right side is UTC/);
  expect(hover).toMatch(/Proof.*O'Neill's Atlas.*SELECT/);
  await code.screenshot("hover-time-zones");
});

test("the hover's links copy the SQL and open the panel", async () => {
  await code.openFile(VIEWS);
  await code.hover("stars__lte", "update");
  await code.hoverBox.getByText("Copy SQL").click();
  await eventually(() => code.clipboard()).toBe(
    `UPDATE "shop_review"\nSET "hidden" = 1\nWHERE "shop_review"."stars" <= 2;`,
  );
  await code.hover("stars__lte", "update");
  await code.hoverBox.getByText("Explain Query").click();
  await shows(code.panel.locator(".sql")).toContain(`UPDATE "shop_review"`);
});

test("the context menu, the key binding and a CodeLens each open the panel", async () => {
  await code.openFile(VIEWS);
  await code.contextMenu("stars__lte", "update", "Explain Query");
  await shows(code.panel.locator(".sql")).toContain("UPDATE");

  // A pinned panel moves only on a command.
  await code.pin();
  await code.click("published__year", "filter");
  await code.page.keyboard.press("Control+K");
  await code.page.keyboard.press("Q");
  await shows(code.panel.locator(".sql")).toContain("BETWEEN");

  code.configure({ "querysight.codeLens": true });
  await code.page.locator(".codelens-decoration a", { hasText: "Explain Query" }).first().click();
  await shows(code.panel.locator(".sql")).toContain(`"shop_review"."stars" >=`);
});

test("a misspelt field is underlined as it is typed, and a quick fix corrects it", async () => {
  await code.openFile(VIEWS);
  await code.replace("stars__lte", "stars__lte", "strs__lte");
  await code.page.locator(".squiggly-error").waitFor();
  expect(await code.hover("strs__lte", "strs")).toMatch(/FieldError.*stars/);
  expect(await code.quickFixes("strs__lte", "strs")).toContain("stars");
  await code.page.keyboard.press("Enter");
  await shows(code.lines).toContain("filter(stars__lte=2)");
  await code.page.locator(".squiggly-error").waitFor({ state: "detached" });
});

test("a trap has a quick fix", async () => {
  await code.openFile(VIEWS);
  await code.page.keyboard.press("Control+End");
  await code.page.locator(".squiggly-warning").first().waitFor();
  expect(await code.hover(`Count("books")`, "Count")).toMatch(/join-fanout.*Proof.*as written Ada Marsh 7/);
  await code.screenshot("hover-proof");
  expect(await code.quickFixes(`Count("books")`, "Count")).toContain("Count each row once");
  await code.screenshot("quick-fix");
  await code.page.keyboard.press("Enter");
  await shows(code.lines).toContain(`Count("books", distinct=True)`);
});

test("an unsaved edit to a model counts", async () => {
  await code.openFile("shop/models.py");
  await code.page.keyboard.press("Control+F");
  await code.page.locator(".find-widget :focus").waitFor();
  await code.page.keyboard.insertText("hidden = models");
  await shows(code.cursorItem).toContain("(15 selected)");
  await code.page.keyboard.press("Escape");
  await code.page.keyboard.insertText("concealed = models");
  await shows(code.lines).toContain("concealed = models.BooleanField");
  await code.openFile(VIEWS);
  await code.page.locator(".squiggly-error").waitFor();
});

test("a change on disk counts", async () => {
  await code.openFile(VIEWS);
  const file = path.join(code.project, "config/settings.py");
  const settings = readFileSync(file, "utf8");
  for (const zone of ["Asia/Tokyo", "Europe/Berlin"]) {
    writeFileSync(file, settings.replace("Europe/Berlin", zone));
    await shows(code.lines).toContain(zone);
  }
});

test("the status bar switches to PostgreSQL, whose start shows as progress", async () => {
  await code.openFile(VIEWS);
  await shows(code.statusItem).toBe("SQLite");
  await code.statusItem.click();
  await shows(code.page.locator(".quick-input-list")).toMatch(/From the project.*SQLite.*PostgreSQL.*Oracle/);
  await code.screenshot("vendors");
  await code.choose("PostgreSQL");
  await shows(code.statusItem).toBe("PostgreSQL");
  // Whether the first hover to show finds it still starting depends on the machine, and the progress may be brief.
  const seen = await code.page.locator(".part.statusbar").evaluateHandle((bar) => {
    const texts: string[] = [];
    const note = (): number => texts.push(bar.textContent);
    new MutationObserver(note).observe(bar, { subtree: true, childList: true, characterData: true });
    note();
    return texts;
  });
  await eventually(() => code.hover("published__year", "filter")).toMatch(/PostgreSQL.*Midnight Ledger/);
  expect((await seen.jsonValue()).join()).toContain("Starting PostgreSQL");
});

test("inlay hints name the zone, follow the setting and can be turned off", async () => {
  await code.openFile(VIEWS);
  await shows(code.lines).toMatch(/published__year ?Europe\/Berlin ?=year.*TruncSecond\("published"\) ?Europe\/Berlin/);
  code.configure({ "querysight.timeZone": "Asia/Kathmandu" });
  await shows(code.lines).toContain("Asia/Kathmandu");
  code.configure({ "querysight.inlayHints": false });
  await shows(code.lines).toContain("published__year=year");
});

test("a picker chooses the data", async () => {
  await code.openFile(VIEWS);
  await code.command("Querysight: Select Data");
  await shows(code.page.locator(".quick-input-list")).toContain("Sample data");
  await code.screenshot("data");
  await code.choose("Sample data");
  await eventually(() => code.hover("published__year", "filter")).toContain("sample data");
  await code.command("Querysight: Select Data");
  await code.choose("Fixtures");
  await code.page.locator(".quick-input-list .label-name", { hasText: "common.json" }).click();
  await code.page.getByRole("button", { name: "OK" }).click();
  await eventually(() => code.hover("published__year", "filter")).toContain("rows from the fixture common.json");
  expect(code.settings()).toEqual({
    "querysight.data": "fixtures",
    "querysight.fixtures": ["shop/fixtures/common.json"],
  });
});

test("a scratchpad has the models in scope, with the panel, completion, hover and colours", async () => {
  await code.command("Querysight: New Query Scratchpad");
  await shows(code.panel.locator(".sql")).toContain(`FROM "shop_publisher"`);
  await code.page.keyboard.type(`\nBook.objects.annotate(n=Count("reviews")).filter(publisher__cou`);
  // The editor gives up on suggestions that typing has overtaken.
  await code.page.keyboard.press("Escape");
  await code.page.keyboard.press("Control+Space");
  await shows(code.page.locator(".suggest-widget .monaco-list-row.focused")).toContain("country");
  await code.screenshot("scratchpad");
  await code.page.keyboard.press("Tab");
  await shows(code.lines).toContain("publisher__country");
  await code.page.keyboard.type(`="DE"`);
  await shows(code.panel.locator(".sql")).toContain(`"shop_publisher"."country" = %s`);
  expect(await code.hover("Book.objects", "annotate")).toContain("COUNT");
  await eventually(async () => (await colourOf("reviews")) === (await colourOf("annotate"))).toBe(false);
});

function colourOf(word: string, nth = 0): Promise<string> {
  return code.lines
    .getByText(word)
    .nth(nth)
    .evaluate((token) => getComputedStyle(token).color);
}

test("SQL in raw() is highlighted", async () => {
  await code.openFile("raw.py");
  await eventually(async () => (await colourOf("SELECT")) === (await colourOf("SELECT", 1))).toBe(false);
});

test("Show Project Status names the settings, the zone and the models", async () => {
  await code.command("Querysight: Show Project Status");
  await shows(code.panel.locator("body")).toMatch(/Settings: config\.settings.*Europe\/Berlin.*shop\.Book shop_book/);
  await code.screenshot("status");
});

test("the Python extension's choice is the environment", async () => {
  const environment = path.join(code.project, "../chosen");
  mkdirSync(path.join(environment, "lib/python3.12/site-packages/Django-5.2.1.dist-info"), { recursive: true });
  writeFileSync(path.join(environment, "pyvenv.cfg"), "");
  code.configure({ "python.chosen": path.join(environment, "bin/python") });
  // The Python extension answers in its own time. A page that is asked for again while it loads is never drawn.
  await eventually(async () => {
    await code.command("Querysight: Show Project Status");
    await code.panel.getByText("Environment:").waitFor();
    const text = await textOf(code.panel.locator("body"));
    await code.closeEditors();
    return text;
  }).toMatch(/Environment: \S*chosen Django: 5\.2\.1 /);
});

test("a diagnostic links to its rule in the manual", async () => {
  await code.openFile(VIEWS);
  await code.page.locator(".squiggly-warning").first().waitFor();
  await code.hover("t__lte", "t__lte");
  await code.hoverBox.getByRole("link", { name: "trunc-timezone" }).click();
  await shows(code.page.locator(".tab.active")).toMatch(/rules ?\.md/);
  await code.screenshot("rule");
});

test("the settings are described", async () => {
  await code.command("Preferences: Open Settings (UI)");
  await code.page.locator(".settings-editor .setting-item-contents").first().waitFor();
  await code.page.locator(".settings-header .suggest-input-container").click();
  await code.page.keyboard.type("querysight.");
  await shows(code.page.locator(".settings-tree-container")).toContain("The database that queries are compiled for");
  await code.screenshot("settings");
});

test("the walkthrough opens, with its pictures", async () => {
  await code.command("Welcome: Open Walkthrough");
  await code.choose("Get Started with Querysight");
  await shows(code.page.locator(".getting-started-step")).toMatch(/Hover a query.*Keep the panel open/);
  const picture = code.page.locator(".getting-started-media img");
  await eventually(() => picture.evaluate((image: HTMLImageElement) => image.naturalWidth)).toBeGreaterThan(0);
  await code.screenshot("walkthrough");
});

test("after Restart the server answers again, and the log tells of it", async () => {
  await code.openFile(VIEWS);
  await code.command("Querysight: Restart");
  await code.command("Querysight: Show Log");
  const log = code.page.locator(".part.panel .view-lines");
  await shows(log).toMatch(/Reading bookshop took.*has started.*Reading bookshop took/);
  expect(await textOf(log)).not.toContain("[error]");
  await code.page.keyboard.press("Control+J");
  expect(await code.hover("published__year", "filter")).toContain("Midnight Ledger");
});
