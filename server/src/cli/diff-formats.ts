import { structuredPatch } from "diff";
import {
  counted,
  type QueryPlace,
  type RouteChange,
  type RouteCount,
  type RoutesDiff,
  type SqlChange,
  type SqlDiff,
} from "../analysis/api";
import { projectPath } from "./review";
import { shortPath } from "./terminal";

const CONTEXT = 2;
/** GitHub refuses a comment of more than 65,536 characters. */
const LONGEST_MARKDOWN = 60_000;
const MOST_PLACES = 10;

/** Queries whose SQL has changed in the same way, as after a new `Meta.ordering`. The first is shown. */
interface Group {
  readonly patch: readonly string[];
  readonly changes: SqlChange[];
}

function patchOf({ text }: SqlChange): string[] {
  const { hunks } = structuredPatch("", "", text.before, text.after, "", "", { context: CONTEXT });
  return hunks.flatMap(({ lines, oldStart }) => [
    ...(oldStart > 1 ? ["  …"] : []),
    ...lines.map((line) => `${line.charAt(0)} ${line.slice(1)}`),
  ]);
}

function groupsOf(changes: readonly SqlChange[]): Group[] {
  const groups = new Map<string, Group>();
  const direct = changes.filter(({ indirect }) => !indirect);
  for (const change of [...direct, ...changes.filter(({ indirect }) => indirect)]) {
    const patch = patchOf(change);
    const key = [change.change, ...patch.filter((line) => /^[-+]/.test(line))].join("\n");
    const group = groups.get(key) ?? { patch, changes: [] };
    groups.set(key, group);
    group.changes.push(change);
  }
  return [...groups.values()];
}

function summaryOf({ changes }: SqlDiff, ref: string): string {
  const counts = (["changed", "added", "removed"] as const).flatMap((kind) => {
    const { length } = changes.filter(({ change }) => change === kind);
    return length > 0 ? `${length} ${kind}` : [];
  });
  return changes.length === 0 ? `No query's SQL differs from ${ref}.` : `Queries since ${ref}: ${counts.join(", ")}.`;
}

function remarksOf({ indirect, assumed }: SqlChange): string {
  const remarks = [...(indirect ? ["through a call"] : []), ...(assumed ? ["assumed"] : [])];
  return remarks.length > 0 ? ` (${remarks.join(", ")})` : "";
}

function countText({ statements, repeats, hasGaps }: RouteCount): string {
  return `${hasGaps ? "at least " : ""}${counted(statements, "statement")}${repeats > 0 ? ` with ${counted(repeats, "repeat")}` : ""}`;
}

function growthText({ before, after }: RouteChange): string {
  if (!before) return `new, ${countText(after)}`;
  const answers =
    before.status === after.status ? "" : ` (status ${before.status ?? "unknown"} → ${after.status ?? "unknown"})`;
  return `${countText(before)} → ${countText(after)}${answers}`;
}

function routesHeading({ changes, traced, total }: RoutesDiff): string {
  const which =
    traced === total ? `of ${counted(total, "route")}` : `of the ${traced} traced routes (there are ${total})`;
  return changes.length === 0
    ? `None ${which} sends more statements on sample data.`
    : `These ${which} send more on sample data:`;
}

function routesText({ routes }: SqlDiff): string[] {
  if (!routes || routes.problem) return [];
  return [
    [routesHeading(routes), ...routes.changes.map((each) => `  ${each.pattern}: ${growthText(each)}`)].join("\n"),
  ];
}

export function diffText(diff: SqlDiff): string {
  const place = ({ file, line, scope }: QueryPlace): string => `${shortPath(file)}:${line}${scope && ` in ${scope}`}`;
  const blocks = groupsOf(diff.changes).map(({ patch, changes }) =>
    [
      ...changes.map(
        (change, at) =>
          `${change.change} ${place(change)}${remarksOf(change)}${at === 0 ? `\n    ${change.source}` : ""}`,
      ),
      ...patch.map((line) => `  ${line}`),
    ].join("\n"),
  );
  const doubts = diff.uncompared.map((each) => `  ${place(each)}: ${each.reason}`);
  const unknown = doubts.length > 0 ? [["Not compared, since their SQL is unknown:", ...doubts].join("\n")] : [];
  return [...blocks, ...unknown, ...routesText(diff), summaryOf(diff, diff.ref)].join("\n\n");
}

function fenceFor(text: string, shortest: number): string {
  return "`".repeat((text.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), shortest));
}

function code(text: string): string {
  const [fence, line] = [fenceFor(text, 1), text.replace(/\s+/g, " ")];
  return fence.length > 1 ? `${fence} ${line} ${fence}` : fence + line + fence;
}

function routesMarkdown({ routes }: SqlDiff): string[] {
  if (!routes || routes.problem) return [];
  const lines = routes.changes.map((each) => `- ${code(each.pattern)}: ${growthText(each)}`);
  return [routesHeading(routes), ...(lines.length > 0 ? [lines.join("\n")] : [])];
}

export function diffMarkdown(diff: SqlDiff): string {
  const place = (at: QueryPlace): string =>
    `${code(`${projectPath(diff.root, at)}:${at.line}`)}${at.scope && ` in ${code(at.scope)}`}`;
  const listed = (lines: readonly string[]): string =>
    [...lines.slice(0, MOST_PLACES), ...(lines.length > MOST_PLACES ? [`and ${lines.length - MOST_PLACES} more`] : [])]
      .map((line) => `- ${line}`)
      .join("\n");
  const sections = groupsOf(diff.changes).map(({ patch, changes }) => {
    const [text, places] = [
      patch.join("\n"),
      changes.map((each) => `**${each.change}** ${place(each)}${remarksOf(each)}: ${code(each.source)}`),
    ];
    return `${listed(places)}\n\n${fenceFor(text, 3)}diff\n${text}\n${fenceFor(text, 3)}`;
  });
  let length = 0;
  const fitting = sections.filter(
    (section) => length + section.length <= LONGEST_MARKDOWN && (length += section.length),
  );
  const doubts = diff.uncompared.map((each) => `${place(each)}: ${code(each.reason.replaceAll("`", ""))}`);
  return [
    "## SQL changes",
    summaryOf(diff, code(diff.ref)),
    ...routesMarkdown(diff),
    ...fitting,
    ...(fitting.length < sections.length
      ? [`${counted(sections.length - fitting.length, "more change")} didn't fit. \`querysight diff\` lists them all.`]
      : []),
    ...(doubts.length > 0 ? ["Not compared, since their SQL is unknown:", listed(doubts)] : []),
  ].join("\n\n");
}

export function diffJson({ root, changes, routes }: SqlDiff): string {
  const queries = changes.map(({ text, isTest, ...change }) => ({
    ...change,
    file: projectPath(root, change),
    test: isTest,
  }));
  const grown = routes?.changes.map(({ file, line, pattern, view, ...counts }) => ({
    file: file && projectPath(root, { file }),
    line,
    change: "route",
    pattern,
    view,
    counts,
  }));
  return JSON.stringify([...queries, ...(grown ?? [])]);
}
