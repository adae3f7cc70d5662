import { expect, test } from "vitest";
import { eventually, shows, textOf, Workbench } from "./workbench";

const HOSTILE = ["<img src=x onerror=alert(1)>", "[run](command:workbench.action.quit)", "=1+1"];
const MORE = `from django.db.models import Value
from shop.models import Book, Note

Note.objects.order_by("pk").values("data__subfield", blank=Value(""))
Book.objects.values("title", "authors__books__reviews__stars")
Book.objects.filter(title__contains="sea").values("id", "title")
Book.objects.values(
${HOSTILE.map((text, index) => `    c${index}=Value("${text}"),`).join("\n")}
)[:1]
`;

const code = new Workbench({ files: { "more.py": MORE } });
const sql = () => code.panel.locator(".sql");
const view = () => code.view;
const button = (name: string | RegExp) => code.button(name);
const openTab = (name: string) => code.openTab(name);
const highlighted = () => code.page.locator(".view-overlays .cdr[class*='TextEditorDecorationType']");

async function explain(line: string, word: string, file = "shop/views.py"): Promise<void> {
  await code.openFile(file);
  await code.explain(line, word);
}

/** The character columns that the editor's highlight covers, as text of the line. */
async function highlightedText(line: string): Promise<string> {
  const row = code.lines.filter({ hasText: line }).locator("> span");
  const [mark, whole, text] = [await highlighted().boundingBox(), await row.boundingBox(), await row.innerText()];
  if (!mark || !whole || Math.abs(mark.y - whole.y) > whole.height / 2) return "";
  const column = (x: number): number => Math.round(((x - whole.x) / whole.width) * text.length);
  return text.slice(column(mark.x), column(mark.x + mark.width));
}

test("it follows the cursor and the typing, stays while pinned, and goes stale while the code is broken", async () => {
  await explain("published__year", "filter");
  await shows(view()).toMatch(/BETWEEN.*Midnight Ledger/);
  const label = code.page.locator(".tab .monaco-icon-label", { hasText: "Explain Query" });
  expect(await label.evaluate((tab) => tab.outerHTML + getComputedStyle(tab, "::before").backgroundImage)).toContain(
    "icon.png",
  );
  await code.click("stars__lte", "update");
  await shows(sql()).toContain(`"stars" <= %s`);
  await code.replace("stars__lte", "stars__lte", "stars__gt");
  await shows(sql()).toContain(`"stars" > %s`);

  // In one edit: after the first `=` the code is still valid, and the panel may answer for that.
  await code.page.keyboard.insertText("===");
  await shows(code.panel.getByRole("note")).toContain("Stale");
  expect(await textOf(sql())).toContain(`"stars" > %s`);
  await code.screenshot("panel-stale");
  for (let count = 0; count < 3; count++) await code.page.keyboard.press("Backspace");
  await shows(code.panel.locator("main")).not.toContain("Stale");

  await code.pin();
  await code.click("published__year", "filter");
  await code.page.keyboard.press("Control+Home");
  await code.page.keyboard.press("Enter");
  await shows(code.panel.locator("header")).toContain("views.py:26");
  expect(await textOf(sql())).toContain("UPDATE");
});

test("SQL and Python point at each other, joins give their reasons, and values can be inlined", async () => {
  await explain("rows.order_by", "order_by");
  await sql().getByText(`"stars"`).hover();
  await eventually(() => highlightedText("reviews__stars")).toBe("reviews__stars__gte=3");
  await code.screenshot("panel");
  await sql().getByText("ORDER").hover();
  await eventually(() => highlightedText("rows.order_by")).toBe(`.order_by("title")`);

  await code.pin();
  await code.click("title__icontains", "title__icontains");
  await shows(code.panel.locator(".sql .lit")).toMatch(/^"shop_book" ?\. ?"title" LIKE %s ESCAPE '\\'$/);

  await shows(code.panel.locator(".joins")).toMatch(
    /INNER JOIN shop_review .*for the filter.*can't hold without a match.*LEFT OUTER JOIN shop_author .*editor may be NULL/,
  );
  await code.panel.getByLabel("Inline values").check();
  await shows(sql()).toContain(`"stars" >= 3`);
  await button("Copy SQL").click();
  await eventually(() => code.clipboard()).toMatch(/"stars" >= 3\s+AND/);
});

test("Steps counts the rows after each call", async () => {
  await explain("rows.order_by", "order_by");
  await openTab("Steps");
  await shows(code.panel.locator(".steps")).toMatch(
    /Book\.objects 8 rows \.filter\(reviews__stars__gte=3\) \d+ rows.*\.distinct\(\) 1 row −2 \.order_by\("title"\) 1 row$/,
  );
});

test("the grid has types, tells the kinds of nothing apart, pages and copies", async () => {
  await explain("Note.objects", "values", "more.py");
  await shows(code.panel.locator("thead")).toBe("data__subfield JSON blank Char");
  expect(await textOf(code.panel.locator("tbody"))).toMatch(/JSON null ''/);
  expect(await textOf(code.panel.locator("tbody"))).toMatch(/NULL ''/);

  await code.click("authors__books", "values");
  await shows(code.panel.locator(".pager")).toMatch(/^1–20 of \d+$/);
  await button("Next page").click();
  await shows(code.panel.locator(".pager")).toMatch(/^21–/);

  await code.click("title__contains", "values");
  await shows(view()).toContain("2 ROWS");
  const copies = {
    CSV: "id,title\n1,The Salt Sea\n2,Sea Glass\n",
    JSON: `${JSON.stringify(
      [
        { id: 1, title: "The Salt Sea" },
        { id: 2, title: "Sea Glass" },
      ],
      undefined,
      2,
    )}\n`,
    Markdown: "| id | title |\n| :-- | :-- |\n| 1 | The Salt Sea |\n| 2 | Sea Glass |\n",
  };
  for (const [format, text] of Object.entries(copies)) {
    await button(`Copy as ${format}`).click();
    await eventually(() => code.clipboard()).toBe(text);
  }
});

test("a write shows the rows before and after", async () => {
  await explain("stars__lte", "update");
  await shows(code.panel.getByRole("region", { name: "Before" })).toMatch(/ 2 .* False/);
  await shows(code.panel.getByRole("region", { name: "After" })).toMatch(/ 2 .* True/);
  await shows(code.view).toContain("1 of them had those values already.");
  await code.screenshot("panel-write");
});

test("inputs: a parameter, a branch, the data, the zone and now", async () => {
  await explain("rows.order_by", "order_by");
  const enter = (label: string, text: string) => code.enter(label, text);
  await code.openInputs();
  await enter(`request.GET["q"]`, "glass");
  await shows(code.panel.locator("tbody")).toMatch(/^Sea Glass/);
  await code.screenshot("panel-inputs");
  await button(/^Flip/).click();
  await shows(sql()).not.toContain("LIKE");
  await code.panel.getByLabel("Data").selectOption("Sample data");
  await shows(code.panel.locator("header")).toContain("sample data");
  await button("Reset the inputs").click();
  await shows(sql()).toContain("LIKE");

  await code.click("t__lte", "values");
  await shows(view()).toMatch(/off by 1 hour/);
  expect(await textOf(view())).not.toContain("Atlas");
  await enter("Now", "2024-11-06T00:00Z");
  await shows(view()).toContain("Atlas");
  await enter("Time zone", "Asia/Kathmandu");
  await shows(view()).toMatch(
    /off by 5 hours 45 minutes.*\+05:45.*wall time SQLite truncates it to the second in Asia\/Kathmandu/,
  );
  await enter("Time zone", "Mars");
  await openTab("Steps");
  await shows(code.panel.getByRole("note")).toContain("Mars is not a time zone");
});

test("Plan is a tree at real size, with the tables and their indexes", async () => {
  await explain("rows.order_by", "order_by");
  await openTab("Plan");
  await shows(view()).toMatch(
    /not the production plan.*Reads all 100,000 \w+ to return .*SCAN .* full scan.*SEARCH .* index.*Review shop_review · 100,000 rows id \(primary key\)/,
  );
});

test("Compare marks what differs between SQLite and PostgreSQL", async () => {
  await explain("title__contains", "values", "more.py");
  await openTab("Compare");
  await shows(code.panel.getByRole("note")).toBe("The SQL differs. The results differ in 2 rows.");
  expect(await textOf(code.panel.locator(".sql .differs"))).toMatch(/^ESCAPE '\\' :: ?text$/);
  expect(await textOf(code.panel.locator("td.differs"))).toBe("1 The Salt Sea 2 Sea Glass");
  await code.screenshot("panel-compare-rows");
});

test("Problems has the proof, and applies the fix", async () => {
  await explain("t__lte", "values");
  await shows(code.panel.getByRole("tab", { name: "Problems" })).toBe("Problems 1");
  await openTab("Problems");
  await shows(code.panel.getByRole("region", { name: "Only as fixed" })).toContain("O'Neill's Atlas");
  await view().locator(".secondary").first().click();
  await shows(code.lines).toMatch(/t__lte=TruncSecond\(timezone/);
  await shows(view()).toContain("No problems");
});

test("it works by keyboard alone", async () => {
  await code.openFile("shop/views.py");
  await code.click("rows.order_by", "order_by");
  const press = async (...keys: string[]): Promise<void> => {
    for (const key of keys) await code.page.keyboard.press(key);
  };
  await press("Control+K", "Q");
  await sql().waitFor();
  await press("Control+K", "Control+ArrowRight");
  await code.tabTo(".sql");
  await press("ArrowLeft", "ArrowRight", "ArrowRight");
  await highlighted().first().waitFor();
  await press("Shift+Tab", "Shift+Tab", "Shift+Tab", "ArrowRight", "Enter");
  await shows(view()).toContain("The rows after each call");
  await code.tabTo(".step");
  await press("Tab");
  await eventually(() => highlightedText("reviews__stars")).toBe(".filter(reviews__stars__gte=3)");
});

test("HTML, a command link and a formula stay text in the hover, the panel and copies", async () => {
  await code.openFile("more.py");
  expect(await code.hover("c0=", "c0")).toContain(HOSTILE[0]);
  expect(await code.hoverBox.locator("a").allInnerTexts()).toEqual(["Explain Query", "Copy SQL"]);
  expect(await code.hoverBox.locator("img").count()).toBe(0);

  await code.explain("[:1]", "1");
  await eventually(() => code.panel.locator("td").allInnerTexts()).toEqual(HOSTILE);
  expect(await code.panel.locator("img, a").count()).toBe(0);
  await button("Copy as CSV").click();
  await eventually(() => code.clipboard()).toContain(",'=1+1\n");
  const policy = await code.panel.locator("meta[http-equiv=Content-Security-Policy]").getAttribute("content");
  expect(policy).toMatch(/^default-src 'none';.* script-src 'nonce-[\w-]+';/);
  expect(policy).not.toContain("unsafe");
});

test.each([
  ["Dark Modern", "vscode-dark"],
  ["Light Modern", "vscode-light"],
  ["Default High Contrast", "vscode-high-contrast"],
  ["Default High Contrast Light", "vscode-high-contrast-light"],
])("every tab takes the theme %s, and fits a narrow panel", async (theme, kind) => {
  code.configure({ "workbench.colorTheme": theme });
  await explain("t__lte", "values");
  await code.panel.locator(`body.${kind}`).waitFor();
  const tabs = {
    Result: "wall time",
    Steps: "rows after",
    Trace: "1 statement",
    Plan: "SCAN",
    Compare: "differs",
    Problems: "Proof",
  };
  const page = code.panel.locator("html");
  for (const [width, suffix] of [[1280, ""] as const, [620, " narrow"] as const]) {
    await code.page.setViewportSize({ width, height: 800 });
    await eventually(() => page.evaluate((page) => page.clientWidth)).toBeLessThan(width / 2 + 10);
    for (const [name, text] of Object.entries(tabs)) {
      await openTab(name);
      await shows(view()).toMatch(new RegExp(text));
      await eventually(() => page.evaluate((page) => page.scrollWidth - page.clientWidth)).toBe(0);
      await code.screenshot(`${kind} ${name}${suffix}`);
    }
  }
});
