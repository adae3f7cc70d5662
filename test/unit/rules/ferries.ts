import path from "node:path";
import { afterAll, expect } from "vitest";
import type { Finding, Region } from "../../../server/src/analysis/answers";
import { applyEdits, type CheckOptions, findings } from "../../../server/src/analysis/rules";
import type { OpenFile } from "../../../server/src/analysis/workspace/open-project";
import { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { OPTIONS } from "../../support/bookshop";
import { ROOT } from "../../support/build";

export const FERRIES = path.join(ROOT, "test/recorded/faults/ferries");

/** One line, so that what follows it starts on line 2. */
const PRELUDE =
  "import datetime as dt; from django.core.paginator import Paginator; from django.db import transaction; " +
  "from django.db.models import *; from django.db.models.functions import *; from django.utils import timezone; " +
  "from django.views.generic import ListView; from crossings.models import *\n";

/** `<<old|new>>` marks what the first fix changes. */
const CHANGE = /<<([^|]*)\|(.*?)>>/gs;

export const workspace = new Workspace(FERRIES, {
  fault(error) {
    throw error;
  },
});
afterAll(() => workspace.close());

interface Seen extends Finding {
  readonly underlined: string;
  /** The source after each of the fixes. */
  readonly fixed: readonly string[];
}

/** A file that exists only in the editor. */
export async function open(source: string, options: CheckOptions = {}, name = "draft.py"): Promise<OpenFile> {
  const draft = path.join(FERRIES, name);
  workspace.edit(draft, PRELUDE + source);
  const file = await workspace.open(draft, { ...OPTIONS, ...options });
  if (!file) throw new Error("The draft could not be opened.");
  return file;
}

/** The findings of such a file. */
export async function check(source: string, options: CheckOptions = {}, name = "draft.py"): Promise<Seen[]> {
  const { source: file } = await open(source, options, name);
  const draft = file.file;
  const range = ({ line, column, endLine, endColumn }: Region) => ({
    start: file.offset(line, column) ?? 0,
    end: file.offset(endLine, endColumn) ?? 0,
  });
  return (await findings(workspace, draft, { ...OPTIONS, ...options })).map((finding) => ({
    ...finding,
    underlined: file.slice({ file: draft, ...range(finding) }),
    fixed: finding.fixes.map(({ edits }) => {
      const changes = edits.map(({ region, replacement }) => ({ ...range(region), text: replacement }));
      return applyEdits(file.text, changes).replace(PRELUDE, "");
    }),
  }));
}

/** The source has one finding, of this rule, and its first fix makes the marked changes. */
export async function expectFix(rule: string, marked: string, name?: string): Promise<void> {
  const found = await check(marked.replace(CHANGE, "$1"), { wantsFix: () => true }, name);
  expect(found.map((each) => [each.rule, each.fixed[0]])).toEqual([[rule, marked.replace(CHANGE, "$2")]]);
}

/** A function with these lines as its body. */
export const body = (...lines: string[]): string => `def work(x, y):\n${lines.map((line) => `    ${line}\n`).join("")}`;
