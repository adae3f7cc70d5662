import path from "node:path";
import type { Compiled, Explanation, FunctionTrace, Position } from "../../../server/src/analysis/answers";
import { explain } from "../../../server/src/analysis/explain";
import type { ExplainOptions } from "../../../server/src/analysis/options";
import { traceFunction } from "../../../server/src/analysis/trace-function";
import type { Workspace } from "../../../server/src/analysis/workspace/workspace";
import { pythonStr } from "../../../server/src/values/repr";
import { ROOT } from "../../support/build";
import { Asking } from "../analysis/asking";

const FILE = path.join(ROOT, "examples/bookshop/shop/probe.py");
const IMPORTS =
  "from unittest import mock; from django.conf import settings; from django.db import connection, transaction; from django.db.models import F; from django.test import TestCase, override_settings; from django.utils import timezone; from shop.models import *\n";

/** Asks about a module of the bookshop. Its first line is the 2nd, and `# ?` marks the line that is meant. */
export class Views {
  private readonly asking = new Asking();

  async explain(source: string, options?: Partial<ExplainOptions>): Promise<Explanation & Compiled> {
    const answer = await explain(...this.about(source, options));
    if (!answer || answer.status === "unknown") throw new Error(answer?.reason ?? "There is no query.");
    return answer;
  }

  async trace(
    source: string,
    options?: Partial<ExplainOptions>,
  ): Promise<Exclude<FunctionTrace, { status: "unknown" }>> {
    const answer = await traceFunction(...this.about(source, options));
    if (!answer || answer.status === "unknown") throw new Error(answer?.reason ?? "There is no function.");
    return answer;
  }

  about(source: string, options: Partial<ExplainOptions> = {}): [Workspace, Position, ExplainOptions] {
    const [workspace, , usual] = this.asking.about("", { data: "sample", vendor: "sqlite", ...options });
    workspace.edit(FILE, IMPORTS + source);
    const line = source.split("\n").findIndex((text) => text.endsWith("# ?"));
    return [workspace, { file: FILE, line: Math.max(0, line) + 2 }, usual];
  }
}

/** A function with these lines as its body. */
export const view = (...lines: string[]): string =>
  ["def view(request, key):", ...lines.map((line) => `  ${line}`)].join("\n");

/** The rows of the last statement, each with `|` between its cells. */
export const rowsOf = ({ statements }: Compiled): string[] | undefined =>
  statements.at(-1)?.rows?.map((row) => row.map(pythonStr).join("|"));
