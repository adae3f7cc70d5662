// One cause gets one warning. The other places that show it get hints.

import { statementsIn } from "../../python";
import type { Span } from "../../values/span";
import { Locator } from "../locate";
import { OpenFile } from "../workspace/open-project";
import type { Workspace } from "../workspace/workspace";
import { Code, encloses, spanEncloses } from "./code/code";
import { syntaxAt } from "./code/probe";
import { laterMigrations, purposeOf } from "./code/purpose";
import { inspect, placeAll } from "./inspect";
import { type Placed, spanKey } from "./placement";
import type { Problem } from "./rule";

function fileAt(file: OpenFile, span: Span): OpenFile {
  if (span.file === file.source.file) return file;
  const { project, connect } = file;
  return new OpenFile(project, file.sourceOf(span), new Locator(project.django.py, span.file), connect);
}

/** What a rule reports above a hint in the function around a place, unless that is the function of the query. */
function toldAround(workspace: Workspace, file: OpenFile, { checked, rule }: Placed, place: Span): Problem[] {
  const home = syntaxAt(new Code(file), place)?.functionAround(place);
  if (!home || spanEncloses({ ...place, start: home.start, end: home.end }, checked?.located.span)) return [];
  const there = fileAt(file, place);
  if (rule.looksAt?.includes(purposeOf(there)) === false) return [];
  const inspected = [...statementsIn(home.definition.body)]
    .flatMap((statement) => there.locator.all(statement))
    .flatMap((located) => inspect(workspace, there, located, [rule]));
  return placeAll(there, inspected).placed.flatMap(({ problem }) => (problem.atMost === "hint" ? [] : problem));
}

/** Whether another function shows the problem when it is checked on its own: one that has a part of it, or an earlier twin. */
function isToldElsewhere(workspace: Workspace, file: OpenFile, placed: Placed): boolean {
  const { checked, rule, problem } = placed;
  const [cause] = problem.at;
  if (!checked || !cause || rule.severity === "error") return false;
  const told = (place: Span): Problem[] => toldAround(workspace, file, placed, place);
  const isSame = ({ at: [other] }: Problem): boolean => other !== undefined && spanKey(other) === spanKey(cause);
  // The function of the cause keeps its warning, though a helper that it calls may show the problem too.
  const owner = new Code(file).functionAround(checked.located.span);
  const isHome = cause.file === file.source.file && owner !== undefined && encloses(owner, cause);
  return (
    (!isHome && problem.at.some((place) => place && told(place).some(isSame))) ||
    (problem.twins?.() ?? []).some((twin) => told(twin).some(({ message }) => message === problem.message))
  );
}

/** The problems of a file, with a hint for each that is told elsewhere already, or too late. */
export function withEchoesAsHints(workspace: Workspace, file: OpenFile, all: readonly Placed[]): Placed[] {
  const groups = new Map<string, Set<string>>();
  const isOneTooMany = ({ rule, problem: { group }, span }: Placed): boolean => {
    if (!group) return false;
    const [key, text] = [`${rule.id} ${spanKey(group)}`, file.source.slice(span)];
    const told = groups.get(key) ?? new Set<string>();
    if (told.has(text) || told.size >= (rule.mostOfGroup ?? 1)) return true;
    groups.set(key, told.add(text));
    return false;
  };
  return all.map((placed) => {
    const { rule, problem } = placed;
    if (problem.atMost === "hint") return placed;
    // What is wrong in the result of an old migration can't be put right there.
    const isPast = rule.severity !== "error" && !rule.looksAt && laterMigrations(file) > 0;
    const isEcho =
      isPast || workspace.guarded(() => isToldElsewhere(workspace, file, placed), false) || isOneTooMany(placed);
    return isEcho ? { ...placed, problem: { ...problem, atMost: "hint" } } : placed;
  });
}
