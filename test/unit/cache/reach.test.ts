import { expect, test, vi } from "vitest";
import { EXTRAS, Site } from "./site";

const twins = (...names: string[]): string[] => names.flatMap((name) => [`views/${name}_a.py`, `views/${name}_b.py`]);

/** A file, a part of it, what that becomes, and the files to check again. Without those, it is all of them. */
const EDITS: readonly (readonly [name: string, old: string, now: string, missed?: string[]])[] = [
  ["views/body_a.py", "def f", "\ndef f", ["views/body_a.py"]],
  ["lib/helpers.py", '"first"', '"first_2"', twins("body")],
  ["lib/helpers.py", "def first", "# A note.\ndef first", []],
  ["lib/base.py", '"made"', '"made_2"', twins("constant")],
  ["lib/base.py", "    pass", '    NAMES.append("more")', twins("constant", "star", "changed_global")],
  ["shop/models.py", "return 1", "self.count = 2", ["shop/models.py"]],
  ["shop/models.py", '"of_method"', '"title"', ["shop/models.py", ...twins("method")]],
  ["shop/managers.py", "pages__gt", "pagez__gt", ["shop/managers.py", ...twins("manager")]],
  ["shop/managers.py", "class", "\nclass", ["shop/managers.py", ...twins("manager")]],
  ["shop/startup.py", "def idle", "import os.path\ndef idle"],
  ["shop/startup.py", "def idle", "def busy", ["shop/startup.py"]],
  ["config/settings.py", "return 1", "return 2", []],
  ["lib/special.py", "(object)", "(Own)", twins("subclass")],
  ["lib/reports.py", "    pass", "    self.column = None", twins("subclass")],
  ["lib/reports.py", "rows = 1", "rows = 2", []],
  ["shop/models.py", "DateTimeField(null", "DateField(null"],
  [".env", "from_env", "other_env"],
];

test("a change sends only the files that it can affect to be checked again", async () => {
  const site = new Site();
  await site.checkAll();
  expect(site.missed()).toEqual([]);
  for (const [name, old, now, missed = site.names] of EDITS) {
    site.replace(name, old, now);
    expect.soft(site.missed().sort(), `${name}: ${now}`).toEqual(missed.toSorted());
    await site.checkAll();
  }
});

test("so does a new file", async () => {
  const site = new Site();
  await site.checkAll();
  for (const name of ["lib/empty.py", "notes.txt", ".coverage", "shop/__pycache__/models.pyc"]) site.write(name, "");
  expect(site.missed()).toEqual([]);
  site.write("lib/local.py", EXTRAS["lib/local.py"]);
  expect(site.missed()).toEqual(twins("optional"));
});

test("what one file's code does to the models or to sys.path is not seen from the next", async () => {
  const site = new Site();
  site.write(
    "script.py",
    `import sys\nsys.path.insert(0, "${site.root}/old")\ndef main():\n    return len(sys.path)\n`,
  );
  site.write("old/extras.py", 'NAME = "outdated"\n');
  const analysis = site.analysis();
  for (const name of ["shop/patches.py", "script.py"]) await analysis.check(site.pathOf(name), {}, "none");
  const { findings } = await analysis.check(site.pathOf("views/package_a.py"), {}, "none");
  expect(findings[0]?.message).toContain("`installed`");
  expect(findings[0]?.message).not.toContain("titel");
});

test("a model that one file defines is gone for the next, without reading the project again", async () => {
  const site = new Site();
  const query = (...paths: string[]): string =>
    `def view():\n${paths.map((each) => `    list(Book.objects.filter(${each}=None))\n`).join("")}`;
  site.write("extra/__init__.py", "");
  site.write(
    "extra/models.py",
    `from django.db import models
from shop.models import Book
class Note(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
    others = models.ManyToManyField(Book, related_name="cited")
`,
  );
  const uses = "from shop.models import Book\nfrom extra.models import Note\nNote.objects\n";
  site.write("with_it.py", uses + query("note", "cited"));
  site.write("with_it_again.py", uses + query("note__wrong", "cited__wrong"));
  site.write(
    "without_it.py",
    `from shop.models import Book\n${query("note__wrong", "cited__wrong")}    if hasattr(Book, "note_set"):\n        Book.objects.get(wrong=1)\n`,
  );
  const progress = vi.fn((_: string, work: () => unknown) => Promise.resolve(void work()));
  const [analysis, found] = [site.analysis({ progress, cache: undefined }), new Array<number>()];
  for (const name of ["with_it.py", "without_it.py", "with_it_again.py"]) {
    const { findings } = await analysis.check(site.pathOf(name), {}, "none");
    const alone = await site.analysis({ cache: undefined }).check(site.pathOf(name), {}, "none");
    expect(findings).toEqual(alone.findings);
    found.push(findings.length);
  }
  expect(found).toEqual([0, 0, 2]);
  expect(progress).toHaveBeenCalledOnce();
});

test("what has read the clock is checked again in the next hour", async () => {
  const site = new Site();
  await site.checkAll();
  vi.setSystemTime(Date.now() + 3_600_000);
  expect(site.missed()).toEqual(twins("zone"));
});

test("what has read the middle of the month is checked again in the next month", async () => {
  const site = new Site();
  const options = { isMidMonth: true };
  const nextMonth = Date.UTC(new Date().getUTCFullYear(), new Date().getUTCMonth() + 1);
  await site.checkAll(options);
  vi.setSystemTime(nextMonth - 1);
  expect(site.missed(options)).toEqual([]);
  vi.setSystemTime(nextMonth);
  expect(site.missed(options)).toEqual(twins("zone"));
});

test("with nothing changed, the project is not loaded", async () => {
  const site = new Site();
  await site.checkAll();
  const progress = vi.fn((_: string, work: () => unknown) => Promise.resolve(void work()));
  const analysis = site.analysis({ progress });
  const found = await analysis.findings(site.pathOf("views/body_a.py"), {});
  expect(found.map(({ message }) => message)).toEqual([expect.stringContaining("first")]);
  expect(progress).not.toHaveBeenCalled();
});

test("the editor uses the cache for files as they are saved, and never for or after an edit", async () => {
  const site = new Site();
  await site.checkAll();
  const [view, helpers] = [site.pathOf("views/body_a.py"), site.pathOf("lib/helpers.py")];
  const analysis = site.analysis();
  analysis.edit(view, site.read("views/body_a.py"));
  expect(analysis.recall(view, { interpreter: site.pathOf(".venv/bin/python") }, "none")).toBeDefined();
  analysis.edit(helpers, site.read("lib/helpers.py").replace('"first"', '"unsaved"'));
  expect((await analysis.findings(view, {}))[0]?.message).toContain("unsaved");
  await analysis.close();
  expect(site.missed()).toEqual([]);
});

test("a file that changes while the check runs leaves no wrong result", async () => {
  const site = new Site();
  const analysis = site.analysis();
  await analysis.check(site.pathOf("views/body_a.py"), {}, "safe");
  site.replace("lib/helpers.py", '"first"', '"later"');
  await analysis.check(site.pathOf("views/body_b.py"), {}, "safe");
  await analysis.close();
  expect(site.missed()).toEqual(expect.arrayContaining(twins("body")));
});

test("where two threads saw different files, only what is still true is kept", async () => {
  const site = new Site();
  const main = site.analysis();
  const checkApart = async (name: string): Promise<void> => {
    expect(main.recall(site.pathOf(name), {}, "safe")).toBeUndefined();
    await site
      .analysis({ cache: { send: (evidence) => main.remember(evidence) } })
      .check(site.pathOf(name), {}, "safe");
  };
  await checkApart("views/body_a.py");
  await checkApart("views/other_body_a.py");
  site.replace("lib/helpers.py", '"first"', '"later"');
  site.write("notes.txt", "");
  await checkApart("views/other_body_b.py");
  await main.close();
  expect(site.missed().filter((name) => name.includes("body"))).toEqual(twins("body"));
});

test("a check that was given up is not kept", async () => {
  const site = new Site();
  const analysis = site.analysis();
  let time = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (time += 1000));
  const found = await analysis.findings(
    site.pathOf("views/body_a.py"),
    { pause: () => Promise.resolve(false) },
    "safe",
  );
  clock.mockRestore();
  await analysis.close();
  expect(found).toEqual([]);
  expect(site.missed()).toEqual(site.names);
});
