import { expect } from "vitest";
import { assumptionTexts } from "../../../server/src/analysis/report/assumptions";
import { Locator } from "../../../server/src/analysis/locate";
import { dryRun } from "../../../server/src/analysis/run/dry-run";
import { type Files, shop, summary } from "../locate/shop";

function ask(given: string | Files) {
  const { project, files } = shop(given);
  const [name, marked] = Object.entries(files).find(([, each]) => each.includes("$0")) ?? ["", ""];
  const text = (files[name] = marked.replace("$0", ""));
  const { django } = project;
  const located = new Locator(django.py, `/app/${name}`).at(marked.indexOf("$0"));
  const operations = located && located.kind !== "unknown" ? located.operations : [];
  const trace = dryRun(operations, (operation, assume) => django.connection({ ...operation, assume }));
  return { project, located, operations, trace, text };
}

export const operationsAt = (given: string | Files) => ask(given).operations;

export const whyUndecided = (source: string) => ask(source).trace.undecided;

export function whyUnknown(source: string): string | undefined {
  const { located } = ask(source);
  return located?.kind === "unknown" ? located.reason : undefined;
}

/** The statements at the `$0`, and what the evaluator and the compiler assume about them. */
export function answer(given: string | Files): { statements: string[]; assumed: string } {
  const { project, located, trace } = ask(given);
  const lines = summary(project, located);
  const statements = lines.filter((line) => !line.startsWith("if "));
  return {
    statements,
    assumed: [...lines.filter((line) => line.startsWith("if ")), ...assumptionTexts(trace.assumptions)].join("\n"),
  };
}

/** The query at the `$0` raises, and blames this text. */
export function checkError(source: string, type: string, blamed: string, message: RegExp): void {
  const { located, trace, text } = ask(source);
  const error = trace.error ?? (located?.kind === "raised" ? located.error : undefined);
  expect(error?.type).toBe(type);
  expect(text.slice(error?.span?.start, error?.span?.end)).toBe(blamed);
  expect(error?.message).toMatch(message);
}
