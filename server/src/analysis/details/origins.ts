import { BUILT_IN_FOLDER } from "../../django";
import type { Query } from "../../orm/query/query";
import type { Clause, Mark } from "../../orm/sql/fragment";
import { type Stretch, stretchesOf } from "../../orm/sql/marks";
import type { Span } from "../../values/span";
import type { Origin } from "../answers";
import type { Sent } from "../run/trace";
import type { OpenFile } from "../workspace/open-project";
import { callsBehind, lastChanging, nodesEnding } from "./history";
import { joinSpan } from "./joins";

/** Each origin is looked up in its source, and nobody reads a longer statement. */
const LONGEST = 20_000;

/** The parts of a query that decide each clause. */
export const DECIDED_BY: Readonly<Record<Clause, (query: Query) => readonly unknown[]>> = {
  with: ({ ctes }) => ctes,
  select: (query) => [query.valueNames, query.selectRelated, ...query.loading.paths],
  distinct: ({ distinct, distinctOn }) => [distinct, ...distinctOn],
  from: () => [],
  where: ({ where }) => [where.children.length],
  group: ({ groupBy }) => [groupBy === undefined],
  having: ({ where }) => [where.children.length],
  order: ({ ordering, reversed }) => [reversed, ...ordering],
  slice: ({ limit, offset }) => [limit, offset],
  lock: ({ lock }) => [lock],
};

type Calls = ReturnType<typeof callsBehind>;

/** A keyword's span covers only its name. */
export function withItsValue(span: Span, file: OpenFile): Span {
  const args = nodesEnding(span, file).flatMap((node) => (node.kind === "call" ? node.args : []));
  return { ...span, end: args.find(({ name }) => name?.start === span.start)?.end ?? span.end };
}

function spanOf(mark: Mark, calls: Calls): Span | undefined {
  if (mark.kind === "expression") return mark.span;
  if (mark.kind === "clause") return lastChanging(calls, DECIDED_BY[mark.clause]);
  return mark.kind === "join" ? joinSpan(calls, mark.query, mark.ref) : undefined;
}

/** The Python that caused each part of a statement, in the order of the text, and the wider part first. */
export function originsOf(sent: Sent, file: OpenFile): Origin[] {
  const { sql, written } = sent.statement;
  // `explain()` puts words before the statement.
  if (!written || !sql.endsWith(written.text) || sql.length > LONGEST) return [];
  const originsIn = (stretches: readonly Stretch[], calls: Calls, around?: Span): Origin[] =>
    stretches.flatMap(({ from, to, mark, inside }) => {
      const given = spanOf(mark, calls);
      const span = given && !given.file.startsWith(BUILT_IN_FOLDER) ? withItsValue(given, file) : undefined;
      const isNew = span && !(span.file === around?.file && span.start === around.start && span.end === around.end);
      const within = originsIn(inside, mark.kind === "inner" ? [] : calls, span ?? around);
      return isNew ? [{ from, to, region: file.sourceOf(span).region(span) }, ...within] : within;
    });
  return originsIn(stretchesOf(written, sql.length - written.text.length), callsBehind(sent, file));
}
