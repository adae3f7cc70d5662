import { expect, test } from "vitest";
import { shows, Workbench } from "./workbench";

const code = new Workbench({ trusted: false });

test("until the workspace is trusted, SQL is shown and nothing is run", async () => {
  await code.openFile("shop/views.py");
  expect(await code.hover("published__year", "filter")).toMatch(/BETWEEN.*not run: this workspace isn't trusted/);
  await code.explain("published__year", "filter");
  await shows(code.panel.locator("header")).toContain("isn't trusted");
  expect(await code.panel.locator("table").count()).toBe(0);
  await code.openTab("Trace");
  await shows(code.panel.locator("main")).toMatch(/isn't trusted.*SELECT .* line 21 .*since nothing is run/);
  expect(await code.panel.locator(".outcome").count()).toBe(0);
  await code.openTab("Result");
  // The page about trust opens in the active group, where it must not cover the panel.
  await code.click("published__year", "filter");

  await code.page.locator(".statusbar-item", { hasText: "Restricted Mode" }).click();
  await code.page
    .getByRole("button", { name: /^Trust(\W|$)/ })
    .first()
    .click();
  await shows(code.panel.locator("table")).toContain("Midnight Ledger");
});
