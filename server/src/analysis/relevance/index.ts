/** Decides what an answer says beside its SQL. */

import { type Django, unreadApps } from "../../django";
import type { Assumptions } from "../../python";
import { isAmong } from "../../values/assumptions";
import type { Followed } from "../follow/to-query";
import type { Located } from "../locate/located";
import type { Trace } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { idleConditions } from "./conditions";
import { dependsOnDriver } from "./driver";

/** Leaves out the conditions whose other outcome gives the same answer. `followed` is the run that led to the query, if any. */
export function relevantAssumptions(
  all: Assumptions,
  file: OpenFile,
  located: Located,
  dry: Trace,
  followed?: Pick<Followed, "aboutRows">,
): Assumptions {
  if (located.kind !== "query" || !all.some(({ tag }) => tag === "condition")) return all;
  const idle = file.withItsOptions(() => idleConditions(file, located, dry));
  // Rows may have decided a condition the other way, and what was shown for one path says nothing about another.
  const isSamePath = located.assumptions.every((each) => !each.branch || isAmong(idle, each) || isAmong(all, each));
  if (!isSamePath) return all;
  return all.filter((each) => !isAmong(idle, each) || isAmong(followed?.aboutRows ?? [], each));
}

/** Leaves out that psycopg2 acts as psycopg 3 does, where it surely does for all that was sent. */
export function withoutIdleDriver(all: Assumptions, traces: readonly Trace[]): Assumptions {
  if (!all.some(({ tag }) => tag === "psycopg2")) return all;
  const matters = ({ sent, error }: Trace): boolean =>
    error !== undefined || sent.some(({ statement }) => dependsOnDriver(statement));
  return traces.some(matters) ? all : all.filter(({ tag }) => tag !== "psycopg2");
}

/** The project's problems, without the unread apps that none of an answer's `doubts` names. The status has them all. */
export function relevantProblems(django: Django, doubts: readonly string[]): string[] {
  const apps = unreadApps(django);
  return django.problems.filter((problem) => {
    const [name] = apps.get(problem)?.split(".") ?? [];
    return name === undefined || doubts.some((doubt) => doubt.includes(`\`${name}\``) || doubt.includes(`\`${name}.`));
  });
}

/** For the conditions that the user asked to flip and that the answer doesn't have, as where one is misspelt. */
export function unmetConditions(flipped: readonly string[], located: Located, all: Assumptions): string[] {
  const met = [...all, ...(located.kind === "unknown" ? [] : located.assumptions)].map(
    ({ branch }) => branch?.condition,
  );
  return flipped
    .map((each) => each.replace(/=(true|false)$/, ""))
    .filter((condition) => !met.includes(condition))
    .map((condition) => `This answer rests on no condition \`${condition}\`.`);
}
