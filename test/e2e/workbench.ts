import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import path from "node:path";
import { createInterface } from "node:readline";
import { type Browser, chromium, type FrameLocator, type Locator, type Page } from "playwright-core";
import { ROOT } from "../support/build";

const MODULES = path.join(ROOT, ".cache/editor/node_modules");
const NODE = path.join(MODULES, "node-runtime/bin/node");
const CODE_SERVER = path.join(MODULES, "code-server/out/node/entry.js");
const SCREENSHOTS = path.join(ROOT, ".cache/screenshots");

const SERVER_FLAGS = "--bind-addr 127.0.0.1:0 --auth none --disable-telemetry --disable-update-check --disable-proxy";
const BROWSER_FLAGS = "--disable-background-networking --disable-component-update --disable-sync --disable-quic";

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "security.workspace.trust.startupPrompt": "never",
  "chat.disableAIFeatures": true,
  "editor.minimap.enabled": false,
  "editor.hover.above": false,
  "extensions.ignoreRecommendations": true,
  "files.autoSave": "off",
};

function chromiumPath(): string {
  const candidates = (process.env.PATH ?? "").split(path.delimiter).map((folder) => path.join(folder, "chromium"));
  const found = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (found === undefined) throw new Error("Install chromium, or set CHROMIUM to the path of a browser like it.");
  return found;
}

async function addressOf(output: NodeJS.ReadableStream): Promise<string> {
  for await (const line of createInterface(output)) {
    const address = /listening on (http:\S+)/.exec(line)?.[1];
    if (address !== undefined) return address;
  }
  throw new Error("code-server ended before it listened.");
}

/** A real VS Code, in a browser, with the packaged extension installed. */
export class Workbench {
  private constructor(
    private readonly server: ChildProcess,
    private readonly browser: Browser,
    readonly page: Page,
  ) {}

  /** `scratch` is a folder for the editor's own data. */
  static async open(project: string, scratch: string, { trusted = true } = {}): Promise<Workbench> {
    const data = mkdtempSync(path.join(scratch, "editor-"));
    mkdirSync(path.join(data, "User"));
    writeFileSync(path.join(data, "User/settings.json"), JSON.stringify(SETTINGS));
    const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CONFIG_HOME: data, XDG_DATA_HOME: data };
    const start = [CODE_SERVER, "--user-data-dir", data, "--extensions-dir", path.join(data, "extensions")];
    execFileSync(NODE, [...start, "--install-extension", path.join(ROOT, "querysight.vsix")], { env });

    const browser = await chromium.launch({ executablePath: chromiumPath(), args: BROWSER_FLAGS.split(" ") });
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, permissions: ["clipboard-read", "clipboard-write"] });
    const flags = [...SERVER_FLAGS.split(" "), ...(trusted ? ["--disable-workspace-trust"] : [])];
    const server = spawn(NODE, [...start, ...flags], { env, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    const workbench = new Workbench(server, browser, page);
    try {
      page.setDefaultTimeout(90_000);
      const address = await addressOf(server.stdout);
      server.stdout.resume();
      await page.goto(`${address}?folder=${encodeURIComponent(project)}`);
      await page.locator(".explorer-item").first().waitFor();
    } catch (error) {
      await workbench.close();
      throw error;
    }
    return workbench;
  }

  get statusItem(): Locator {
    return this.page.locator(".statusbar-item[id*='querysight.vendor']");
  }

  get panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Types into the quick input that is open, and chooses the entry with this label. */
  async choose(label: string, typed = label): Promise<void> {
    await this.page.locator(".quick-input-box input").fill(typed);
    await this.page.locator(".quick-input-list .label-name", { hasText: label }).first().click();
  }

  async command(title: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.choose(title, `>${title}`);
  }

  /** Opens a file at the project's top level, or in a folder there, and waits for the extension to start. */
  async openFile(name: string): Promise<void> {
    for (const part of name.split("/")) await this.page.locator(".explorer-item").getByText(part, { exact: true }).click();
    await this.statusItem.waitFor();
  }

  /** The middle of the first `word` on the first line that contains `line`. */
  private pointOf(line: string, word: string): Promise<{ x: number; y: number }> {
    const located = this.page.locator(".editor-instance .view-line", { hasText: line }).first();
    return located.evaluate((element, word) => {
      const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
      for (let node = walker.nextNode(); node; node = walker.nextNode()) {
        const start = node.textContent?.indexOf(word) ?? -1;
        if (start < 0) continue;
        const range = document.createRange();
        range.setStart(node, start);
        range.setEnd(node, start + word.length);
        const { x, y, width, height } = range.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2 };
      }
      throw new Error(`"${word}" is not on the line.`);
    }, word);
  }

  async click(line: string, word: string): Promise<void> {
    await this.page.mouse.move(0, 0);
    await this.page.keyboard.press("Escape");
    const { x, y } = await this.pointOf(line, word);
    await this.page.mouse.click(x, y);
  }

  /** Rests the mouse on a word, and gives the text of the hover once it has loaded. */
  async hover(line: string, word: string): Promise<string> {
    const hover = this.page.locator(".monaco-editor .monaco-hover:visible");
    await this.page.mouse.move(0, 0);
    await hover.waitFor({ state: "hidden" });
    const { x, y } = await this.pointOf(line, word);
    await this.page.mouse.move(x, y, { steps: 4 });
    const text = await hover.filter({ hasText: /\w/, hasNotText: "Loading" }).innerText();
    return text.replaceAll(/\s+/g, " ");
  }

  clipboard(): Promise<string> {
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: path.join(SCREENSHOTS, `${name}.png`) });
  }

  async close(): Promise<void> {
    await this.browser.close();
    const { pid, exitCode } = this.server;
    if (pid === undefined || exitCode !== null) return;
    // The whole group, since code-server leaves its extension host running for a browser that may come back.
    process.kill(-pid, "SIGKILL");
    await once(this.server, "exit");
  }
}
