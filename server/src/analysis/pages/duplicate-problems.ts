import { groupBy } from "../../orm/fetch/collections";
import type { PageProblem } from "./problem";
import { visitOf } from "./repeat-problems";
import { comparable, isDoubtful, isFraming, ownStack, placeKey, type Repeat, senderOf } from "./repeats";
import type { Caused, TracedPage } from "./traced-page";

/** The reads that one line sends more than once, with the same values and no write in between. */
function duplicatesOf(page: TracedPage, repeats: readonly Repeat[]): [Caused, ...Caused[]][] {
  const taken = new Set(repeats.flatMap(({ sent }) => sent));
  let writes = 0;
  const groups = groupBy(page.sent, (each) => {
    const [{ statement, parameters, executed }, sender] = [each, senderOf(page, each)];
    if (statement.kind !== "select") writes++;
    if (statement.kind !== "select" || !executed || !sender || taken.has(each)) return undefined;
    return JSON.stringify([writes, placeKey(sender), statement.sql, parameters.map(({ value }) => comparable(value))]);
  });
  groups.delete(undefined);
  return [...groups.values()].filter((sent) => sent.length > 1 && !isDoubtful(page, { sent }));
}

/** The lines that lead to the statements and aren't the same for all of them. */
function callersOf(page: TracedPage, sent: readonly Caused[]): PageProblem["related"] {
  const stacks = sent.map(({ cause }) => ownStack(page, cause));
  const isShared = (key: string): boolean => stacks.every((stack) => stack.some((each) => placeKey(each) === key));
  return stacks
    .flatMap((stack) => stack.find((place) => !isShared(placeKey(place))) ?? [])
    .map((place) => ({ ...page.places.region(place), message: "It is called from here." }));
}

/** One problem for each line that sends duplicates which are no part of the page's repeats. */
export function duplicateProblems(page: TracedPage, repeats: readonly Repeat[]): PageProblem[] {
  return duplicatesOf(page, repeats).flatMap((sent) => {
    const [{ statement }] = sent;
    const place = senderOf(page, sent[0]);
    if (!place || isFraming(sent[0], place)) return [];
    const model = statement.query?.model.name;
    const times = sent.length === 2 ? "twice" : `${sent.length} times`;
    return {
      rule: "duplicate-query",
      region: page.places.region(place),
      message: `This sends the same ${model === undefined ? "" : `${model} `}query ${times} on ${page.route.pattern}.`,
      related: callersOf(page, sent),
      lines: [],
      changes: [],
      visit: visitOf(page, [], repeats),
    };
  });
}
