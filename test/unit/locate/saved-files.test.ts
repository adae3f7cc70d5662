import { symlinkSync } from "node:fs";
import path from "node:path";
import { afterAll, expect, test } from "vitest";
import { explain } from "../../../server/src/analysis/explain";
import { Locator } from "../../../server/src/analysis/locate";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { Project } from "../../../server/src/django";
import { temporaryFolder } from "../../support/build";
import { type Files, MODELS, writeProject } from "../../support/project";
import { diskOf, NOW } from "../python/evaluate";
import { shop, summary } from "./shop";

const parent = temporaryFolder();
const workspace = new Workspace();
afterAll(() => workspace.close());

const VIEW = `# A line for the coding.
from shop.models import Book

def größe(request):
    """Two
    lines."""
    título = "Café" \\
        "s"
    return ("é", Book.objects.filter(title=título))
`;

async function parameters(file: string, text = VIEW): Promise<unknown> {
  const column = (text.split("\n")[8] ?? "").indexOf("filter") + 1;
  const answer = await explain(workspace, { file, line: 9, column }, { run: "never", limit: 1 });
  return answer?.status === "ok" ? [answer.statements[0]?.parameters, answer.assumptions] : answer;
}

const EXPECTED = [[{ value: "Cafés" }], []];

const coded = (name: string) => (text: string) =>
  Buffer.from(`# -*- coding: ${name} -*-\n${text.replace(/^# A line.*\n/, "")}`, "latin1");

test.each<[string, (text: string) => Files[string]]>([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["spaces at the ends of lines", (text) => text.replace(/(?<!\\)\n/g, " \t\n")],
  ["no last line break", (text) => text.trimEnd()],
  ["a coding line", coded("latin-1")],
  ["a Windows code page", coded("cp1252")],
  ["a coding as Python spells it", coded("iso8859_15")],
])("files with %s give the same answer", async (_, save) => {
  const root = writeProject(parent, { "shop/views.py": save(VIEW), "shop/models.py": save(MODELS) });
  expect(await parameters(path.join(root, "shop/views.py"))).toEqual(EXPECTED);
});

test.each([
  ["tabs", VIEW.replaceAll("    ", "\t")],
  ["emoji before the cursor", VIEW.replace('"é"', `"${"👩‍👩‍👧".repeat(9)}"`)],
  ["a name in two Unicode forms", VIEW.replace("título", "título".normalize("NFD"))],
])("a file with %s gives the same answer", async (_, text) => {
  const root = writeProject(parent, { "shop/views.py": text });
  expect(await parameters(path.join(root, "shop/views.py"), text)).toEqual(EXPECTED);
});

test("a project, or an app in it, may be behind a symbolic link", async () => {
  const real = writeProject(parent, { "shop/views.py": VIEW });
  const bare = writeProject(parent, {
    "shop/__init__.py": null,
    "shop/models.py": null,
    "shop/fixtures/books.json": null,
  });
  symlinkSync(real, path.join(parent, "link"), "junction");
  symlinkSync(path.join(real, "shop"), path.join(bare, "shop"), "junction");
  symlinkSync(path.join(real, "shop"), path.join(real, "shop/loop"), "junction");
  expect(await parameters(path.join(parent, "link/shop/views.py"))).toEqual(EXPECTED);
  expect(await parameters(path.join(bare, "shop/views.py"))).toEqual(EXPECTED);
});

function hoverOnDrive(files: Record<string, string>, file: string): string | undefined {
  const disk = diskOf(files);
  const onDisk = (name: string) => name.replace(/^c:\/My Projects|^/, (drive) => (drive ? "" : "?"));
  const reader = { read: (name: string) => disk.read(onDisk(name)), list: (name: string) => disk.list(onDisk(name)) };
  const project = new Project("c:/My Projects/app", reader, { now: NOW });
  const locator = new Locator(project.django.py, `c:/My Projects/app/${file}`);
  return summary(project, locator.at(locator.source.text.indexOf("filter")))[0];
}

test("a project may be on a Windows drive", () => {
  const { files } = shop("def f(rows):\n  rows.filter(pk=1)\nf(Book.objects)");
  expect(hoverOnDrive(files, "shop/views.py")).toBe("book WHERE id = %s");
});

test("an editable install may spell the drive in capitals", () => {
  const { files } = shop({
    ".venv/Lib/site-packages/sizes.pth": "C:\\My Projects\\app\\.far\r\n",
    ".far/sizes.py": "FIELD = 'pages'",
    "shop/views.py": "from shop.models import Book\nfrom sizes import FIELD\nBook.objects.filter(**{FIELD: 1})",
  });
  expect(hoverOnDrive(files, "shop/views.py")).toBe("book WHERE pages = %s");
});
