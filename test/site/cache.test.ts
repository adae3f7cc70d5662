import { cpSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import type { PageFindings } from "../../server/src/analysis/api";
import { FindingsCache } from "../../server/src/analysis/cache/findings-cache";
import { pageFindings } from "../../server/src/analysis/pages";
import { tracePage } from "../../server/src/analysis/pages/traced-page";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { Scratch } from "../../server/src/scratch/scratch";
import { buildForTest, temporaryFolder } from "../support/build";
import { Random } from "../support/random";
import { ENVIRONMENT, LIBRARY } from "../support/site";

vi.mock("../../server/src/analysis/pages/traced-page", { spy: true });

const { CACHE_SEED = "1", CACHE_EDITS = "6" } = process.env;
const scratch = new Scratch({ workerFile: path.join(buildForTest("scratch-worker"), "scratch-worker.js") });
afterAll(() => scratch.dispose());

const URLS = ["/authors/", "/authors/1/", "/branches/1/barcodes/", "/reviews/", "/statistics/"];
const [VIEWS, MODELS, TEMPLATES] = ["lending/views.py", "lending/models.py", "lending/templates/lending"];

type Edit = readonly [file: string, one: string, other: string];

/** A copy of the library, with a cache of its own. */
class Site {
  private readonly root = path.join(temporaryFolder(), "library");

  constructor() {
    cpSync(LIBRARY, this.root, { recursive: true, filter: (name) => !/__pycache__|\.venv/.test(name) });
    writeFileSync(path.join(this.root, "lending/unused.py"), "def unused():\n    return 1\n");
  }

  /** Makes an edit, or takes it back. */
  toggle([name, one, other]: Edit): void {
    const file = path.join(this.root, name);
    const text = readFileSync(file, "utf8");
    const edited = text.includes(other) ? text.replace(other, one) : text.replace(one, other);
    expect(edited).not.toBe(text);
    writeFileSync(file, edited);
  }

  /** As a new process would. An internal error fails the test. */
  async check(isCached = true): Promise<{ answer: PageFindings; traced: string[]; hasStarted: boolean }> {
    const { root } = this;
    const [titles, faults] = [new Array<string>(), new Array<unknown>()];
    const progress = (title: string, work: () => unknown): Promise<void> => {
      titles.push(title);
      return Promise.resolve(void work());
    };
    const workspace = new Workspace(root, { fault: (error) => faults.push(error), progress }, scratch);
    if (isCached) workspace.cache = new FindingsCache({ folder: path.join(root, "../cache") });
    const options = { environment: ENVIRONMENT };
    const request = { file: root, options, fixes: "safe", parsed: { ...options, wantsFix: () => true } } as const;
    vi.clearAllMocks();
    const answer = await pageFindings(workspace, { folder: root, urls: URLS, isOnce: true }, request);
    workspace.cache?.save();
    expect(faults).toEqual([]);
    const traced = new Set(vi.mocked(tracePage).mock.calls.map(([, , route]) => route.pattern));
    return { answer, traced: [...traced], hasStarted: titles.length > 0 };
  }
}

const UNUSED_FUNCTION: Edit = ["lending/unused.py", "return 1", "return 2"];
const OTHER_VIEW: Edit = [VIEWS, "    newest = Book", "    limit = 3\n    newest = Book"];
const COMMENT: Edit = ["lending/api.py", "\n\n\nclass ", "\n\n\n# A comment\nclass "];
const STATISTICS: Edit = [`${TEMPLATES}/statistics.html`, "{% block content %}", "{% block content  %}"];
const REVIEWER: Edit = [`${TEMPLATES}/review_list.html`, "</h2>", "{{ review.member.user }}</h2>"];

const EDITS: readonly Edit[] = [
  UNUSED_FUNCTION,
  COMMENT,
  OTHER_VIEW,
  REVIEWER,
  [VIEWS, "author.books.all()", 'author.books.select_related("publisher")'],
  [VIEWS, "def home(", "# Moves every line\ndef  home("],
  [VIEWS, 'Author.objects.prefetch_related("books")', "Author.objects.all( )"],
  [VIEWS, "branch=pk)))})  # N+1", "branch=pk)))})  # querysight: ignore[n-plus-one]"],
  [MODELS, '"{self.book.title} ({self.barcode})"', '"({self.barcode})"'],
  [MODELS, "not self.loans.open().exists()", "bool(self.barcode)"],
  [`${TEMPLATES}/base.html`, "<!doctype html>", "{% for each in popular %}{{ each.author }}{% endfor %}"],
];

test("only the pages that an edit can affect are traced again", async () => {
  const site = new Site();
  expect((await site.check()).traced).toHaveLength(URLS.length);
  site.toggle(UNUSED_FUNCTION);
  expect(await site.check()).toMatchObject({ traced: [], hasStarted: false });
  for (const [edit, traced] of [
    [COMMENT, []],
    // These pages have findings or fixes in that file, whose lines may have moved.
    [OTHER_VIEW, ["/authors/<int:pk>/", "/branches/<int:pk>/barcodes/", "/authors/", "/reviews/"]],
    [STATISTICS, ["/statistics/"]],
    [REVIEWER, ["/reviews/"]],
  ] as const) {
    site.toggle(edit);
    expect((await site.check()).traced).toEqual(traced);
  }
});

test("after random edits, the cached findings are those of a new process", async () => {
  const [site, random] = [new Site(), new Random(CACHE_SEED)];
  const answers = new Set([JSON.stringify((await site.check()).answer)]);
  for (const edit of random.shuffled(EDITS).slice(0, Number(CACHE_EDITS))) {
    site.toggle(edit);
    const { answer } = await site.check();
    expect(answer, edit.join(" → ")).toEqual((await site.check(false)).answer);
    answers.add(JSON.stringify(answer));
  }
  expect(answers.size).toBeGreaterThan(2);
});
