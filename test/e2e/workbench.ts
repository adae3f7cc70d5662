import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import type { Browser, FrameLocator, Locator, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, expect, vi } from "vitest";
import { ROOT, temporaryFolder } from "../support/build";
import { CodeServer, launchBrowser } from "./code-server";

const SCREENSHOTS = path.join(ROOT, ".cache/screenshots");
const PATIENCE = { timeout: 90_000, interval: 200 };

/** Asserts about a value until the assertion holds. */
export const eventually = <Value>(read: () => Promise<Value> | Value) => expect.poll(read, PATIENCE);

/** All the text of the matching elements, with each run of white space as one space. */
export async function textOf(locator: Locator): Promise<string> {
  return (await locator.allInnerTexts()).join(" ").replaceAll(/\s+/g, " ").trim();
}

export const shows = (locator: Locator) => eventually(() => textOf(locator));

interface Setup {
  readonly trusted?: boolean;
  readonly hasBookshop?: boolean;
  /** A folder of `examples` to copy instead. */
  readonly example?: "library";
  readonly files?: Readonly<Record<string, string>>;
}

/** A real VS Code, in a browser, on a copy of the bookshop. It lasts for the tests of the calling file. */
export class Workbench {
  page!: Page;
  server!: CodeServer;
  readonly project: string;
  private browser: Browser | undefined;
  private isConfigured = false;

  constructor({ trusted = true, hasBookshop = true, example, files = {} }: Setup = {}) {
    const folder = temporaryFolder();
    this.project = path.join(folder, example ?? "bookshop");
    vi.setConfig({ testTimeout: 300_000 });
    beforeAll(async () => {
      mkdirSync(this.project);
      if (example) cpSync(path.join(ROOT, "examples", example), this.project, { recursive: true });
      for (const name of hasBookshop && !example ? ["config", "shop", "manage.py", "requirements.txt"] : []) {
        cpSync(path.join(ROOT, "examples/bookshop", name), path.join(this.project, name), { recursive: true });
      }
      for (const [name, text] of Object.entries(files)) writeFileSync(path.join(this.project, name), text);
      mkdirSync(path.join(folder, "editor"));
      this.server = new CodeServer(path.join(folder, "editor"), trusted);
      this.configure({});
      this.browser = await launchBrowser();
      const permissions = ["clipboard-read", "clipboard-write"];
      this.page = await this.browser.newPage({ viewport: { width: 1280, height: 800 }, permissions });
      this.page.setDefaultTimeout(PATIENCE.timeout);
      await this.page.goto(`${await this.server.address}?folder=${encodeURIComponent(this.project)}`, {
        timeout: 120_000,
      });
      await this.page.locator(".explorer-item").first().waitFor();
      await this.page.keyboard.press("Control+B");
      await this.page.locator(".part.sidebar").waitFor({ state: "hidden" });
    });
    afterEach(async ({ task }) => {
      if (task.result?.state === "fail") await this.screenshot(`failed ${task.name.replaceAll(/\W+/g, " ")}`);
      await this.reset();
    });
    afterAll(async () => {
      await this.browser?.close();
      await this.server.stop();
    });
  }

  get statusItem(): Locator {
    return this.page.locator(".statusbar-item[id*='querysight.vendor']");
  }

  get panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** The open tab of the panel. */
  get view(): Locator {
    return this.panel.getByRole("tabpanel");
  }

  get cursorItem(): Locator {
    return this.page.locator(".statusbar-item[id='status.editor.selection']");
  }

  get lines(): Locator {
    return this.page.locator(".editor-instance .view-line");
  }

  get hoverBox(): Locator {
    return this.page.locator(".monaco-editor .monaco-hover:visible");
  }

  /** Replaces the workspace's settings. */
  configure(settings: object): void {
    mkdirSync(path.join(this.project, ".vscode"), { recursive: true });
    writeFileSync(this.settingsFile, JSON.stringify(settings));
    this.isConfigured ||= Object.keys(settings).length > 0;
  }

  /** The workspace's settings, as they are on disk. */
  settings(): unknown {
    return JSON.parse(readFileSync(this.settingsFile, "utf8") || "null");
  }

  /** Types into the quick input that is open, and chooses the entry with this label. */
  async choose(label: string, typed = label): Promise<void> {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .label-name", { hasText: label }).first().click();
  }

  async command(title: string): Promise<void> {
    const entry = this.page.locator(".quick-input-list .label-name", { hasText: title }).first();
    // The palette lists the commands that there were when it opened, and an extension's may come later.
    await vi.waitFor(async () => {
      if (await this.page.locator(".quick-input-widget").isVisible()) await this.page.keyboard.press("Escape");
      await this.page.locator(".command-center-center").click();
      await this.page.locator(".quick-input-box input").fill(`>${title}`);
      await entry.waitFor({ timeout: 8000 });
    }, PATIENCE);
    await entry.click();
  }

  /** Opens a file by its full path, which takes no search. */
  async showFile(name: string): Promise<void> {
    await this.page.locator(".command-center-center").click();
    await this.choose(path.basename(name), path.join(this.project, name));
    // Its tab shows before its text does, and keys are lost until that has the focus.
    await this.page.locator(`.editor-instance .monaco-editor.focused[data-uri$="/${name}"]`).waitFor();
  }

  /** The same, and waits for the language server to answer. */
  async openFile(name: string): Promise<void> {
    await this.showFile(name);
    await this.statusItem.waitFor();
  }

  async click(line: string, word: string, button: "left" | "right" = "left"): Promise<void> {
    // A CodeLens or an inlay hint that comes or goes moves the word from under the mouse.
    await vi.waitFor(async () => {
      await this.hideHover();
      const point = await this.pointOf(line, word);
      await this.page.mouse.click(point.x, point.y, { button });
      if (button === "left") expect(await this.pointOf(line, word)).toEqual(point);
    }, PATIENCE);
  }

  /** Types over a word. */
  async replace(line: string, word: string, text: string): Promise<void> {
    await this.click(line, word);
    // On a busy machine a double click counts as two single ones.
    await this.page.keyboard.press("Control+D");
    await shows(this.cursorItem).toContain(`(${word.length} selected)`);
    await this.page.keyboard.type(text);
    await this.page.keyboard.press("Escape");
  }

  /** Rests the mouse on a word, and gives the text of the hover once it has loaded, with this link. */
  hover(line: string, word: string, link = "Copy SQL"): Promise<string> {
    // The editor drops a hover that is on its way whenever it lays itself out again.
    return vi.waitFor(async () => {
      await this.hideHover();
      const { x, y } = await this.pointOf(line, word);
      await this.page.mouse.move(x, y, { steps: 4 });
      await this.hoverBox.filter({ hasText: link }).waitFor({ timeout: 8000 });
      return textOf(this.hoverBox);
    }, PATIENCE);
  }

  /** Opens the list of quick fixes at a word, and gives its text. */
  quickFixes(line: string, word: string): Promise<string> {
    const list = this.page.locator(".action-widget", { hasText: "Quick Fix" }).first();
    // The editor drops the request if the cursor's own is still on its way.
    return vi.waitFor(async () => {
      await this.page.keyboard.press("Escape");
      await this.click(line, word);
      await this.page.keyboard.press("Control+Period");
      await list.waitFor({ timeout: 8000 });
      return textOf(list);
    }, PATIENCE);
  }

  /** Opens the panel on a query. */
  async explain(line: string, word: string): Promise<void> {
    await this.click(line, word);
    await this.command("Querysight: Explain Query");
    await this.panel.locator("header .about").waitFor();
  }

  button(name: string | RegExp): Locator {
    return this.panel.getByRole("button", { name });
  }

  async openTab(name: string): Promise<void> {
    await this.panel.getByRole("tab", { name }).click();
    await this.panel.getByRole("tab", { name, selected: true }).waitFor();
  }

  /** The click reaches the extension later than a move of the cursor that follows it may. */
  async pin(): Promise<void> {
    await this.button("Pin").click();
    await this.panel.getByRole("button", { name: "Pin", pressed: true }).waitFor();
  }

  async openInputs(): Promise<void> {
    await this.panel.locator(".inputs > summary").click();
  }

  /** Gives one of the panel's inputs a value. */
  async enter(label: string, text: string): Promise<void> {
    const field = this.panel.locator("input").and(this.panel.getByLabel(label, { exact: true }));
    await field.fill(text);
    await field.press("Enter");
  }

  /** Presses Tab until an element of the panel has the focus. */
  async tabTo(selector: string): Promise<void> {
    // The focus reaches the page a message later than its frame.
    await eventually(() => this.panel.locator("html").evaluate(() => document.hasFocus())).toBe(true);
    await eventually(async () => {
      await this.page.keyboard.press("Tab");
      return this.panel.locator(`${selector}:focus`).count();
    }).toBe(1);
  }

  /** Chooses from the editor's context menu at a word. */
  async contextMenu(line: string, word: string, title: string): Promise<void> {
    await this.click(line, word, "right");
    // A menu ignores clicks for its first moments, and keys never.
    await this.page.getByRole("menuitem", { name: title }).hover();
    await this.page.locator(".action-item.focused", { hasText: title }).waitFor();
    await this.page.keyboard.press("Enter");
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }

  private get settingsFile(): string {
    return path.join(this.project, ".vscode/settings.json");
  }

  private async hideHover(): Promise<void> {
    await this.page.mouse.move(0, 0);
    // A hover that was clicked in stays when the mouse leaves.
    if (await this.hoverBox.isVisible()) await this.page.keyboard.press("Escape");
    await this.hoverBox.waitFor({ state: "hidden" });
  }

  /** The middle of the first `word` on the first line that contains `line`. */
  private pointOf(line: string, word: string): Promise<{ x: number; y: number }> {
    const located = this.lines.filter({ hasText: line }).first();
    return vi.waitFor(
      () =>
        located.evaluate((element, word) => {
          const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
          for (let node = walker.nextNode(); node; node = walker.nextNode()) {
            const start = node.textContent?.indexOf(word) ?? -1;
            if (start < 0) continue;
            const range = document.createRange();
            range.setStart(node, start);
            range.setEnd(node, start + word.length);
            const { x, y, width, height } = range.getBoundingClientRect();
            // A line that is being drawn again has no size.
            if (width > 0) return { x: x + width / 2, y: y + height / 2 };
          }
          throw new Error(`"${word}" is not on the line.`);
        }, word),
      PATIENCE,
    );
  }

  /** The editor reads its settings some time after they are written. Its title shows when it has. */
  private async resetSettings(): Promise<void> {
    if (!this.isConfigured && readFileSync(this.settingsFile, "utf8") === "{}") return;
    const title = `reset ${Date.now()}`;
    this.configure({ "window.title": title });
    await eventually(() => this.page.title()).toContain(title);
    this.configure({});
    await eventually(() => this.page.title()).not.toContain(title);
    this.isConfigured = false;
  }

  /** Drops a test's edits, editors and settings. */
  private async reset(): Promise<void> {
    await this.page.keyboard.press("Escape");
    await this.page.setViewportSize({ width: 1280, height: 800 });
    await this.closeEditors();
    await this.resetSettings();
  }

  async closeEditors(): Promise<void> {
    const tabs = this.page.locator(".tabs-container .tab");
    // The panel goes first, so that it asks nothing more.
    for (let count = await tabs.count(); count > 0; count = await tabs.count()) {
      const tab = tabs.last();
      const isDirty = await tab.evaluate(({ classList }) => classList.contains("dirty"));
      await tab.click({ button: isDirty ? "left" : "middle" });
      if (isDirty) await this.command("View: Revert and Close Editor");
      await eventually(() => tabs.count()).toBeLessThan(count);
    }
  }
}
