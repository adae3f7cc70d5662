import path from "node:path";
import { afterAll } from "vitest";
import type { Vendor } from "../../server/src/analysis/answers";
import { parseInstant } from "../../server/src/analysis/clock";
import type { OpenFile } from "../../server/src/analysis/workspace/open-project";
import { Workspace } from "../../server/src/analysis/workspace/workspace";
import { ROOT } from "./build";

export const BOOKSHOP = path.join(ROOT, "examples/bookshop");
export const DRAFT = path.join(BOOKSHOP, "draft.py");
export const OPTIONS = { now: parseInstant("2024-11-05T12:00:00Z") };

/** One line, so that what follows it starts on line 2. */
export const PRELUDE =
  "import datetime as dt; from django.db.models import *; from django.db.models.functions import *; " +
  "from django.utils import timezone; from shop.models import *\n";

/** The example project in this process, with a file that exists only in the editor. */
export function bookshop(): { workspace: Workspace; type: (text: string, vendor?: Vendor) => Promise<OpenFile> } {
  const workspace = new Workspace(BOOKSHOP, {
    fault(error) {
      throw error;
    },
  });
  afterAll(() => workspace.close());
  return {
    workspace,
    async type(text, vendor) {
      workspace.edit(DRAFT, text);
      const file = await workspace.open(DRAFT, { ...OPTIONS, vendor });
      if (!file) throw new Error("The draft could not be opened.");
      return file;
    },
  };
}
