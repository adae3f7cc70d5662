import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { eventually, shows, Workbench } from "./workbench";

const code = new Workbench();
const hover = () => code.hover("published__year", "filter");

function filesHolding(text: string, folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => readFileSync(file).includes(text));
}

test("a server's URL is used once it is given, is in no file, and can be forgotten", async () => {
  let connections = 0;
  const database = createServer((socket) => {
    connections++;
    socket.destroy();
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void database.close());
  await once(database, "listening");
  const password = `secret${process.pid}`;
  code.configure({ "querysight.vendor": "postgresql" });
  await code.openFile("shop/views.py");
  // The command writes to the settings, and must not do so over a version that the editor has yet to read.
  await shows(code.statusItem).toBe("PostgreSQL");

  await code.command("Querysight: Set PostgreSQL Server");
  await code.choose("Read its tables");
  const input = code.page.locator(".quick-input-box input[type=password]");
  await input.fill(`postgresql://reader:${password}@127.0.0.1:${(database.address() as AddressInfo).port}/shop`);
  await input.press("Enter");
  await code.page.locator(".quick-input-widget").waitFor({ state: "hidden" });
  await eventually(() => hover().then(() => connections)).toBeGreaterThan(0);
  await eventually(hover).toMatch(/SELECT.*not run: /);
  expect(await hover()).not.toContain(password);
  expect(
    [code.project, path.join(code.server.data, "logs"), path.join(code.server.data, "User")].flatMap((folder) =>
      filesHolding(password, folder),
    ),
  ).toEqual([]);

  await code.command("Querysight: Forget PostgreSQL Server");
  await eventually(hover).toContain("Midnight Ledger");
});
