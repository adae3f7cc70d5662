import path from "node:path";
import type { QueryPlace, SqlDiff } from "../../server/src/protocol";

/** Some columns of a row that lead to a line of Python. Rows and columns count from 0. */
interface Link extends Pick<QueryPlace, "file" | "line"> {
  readonly row: number;
  readonly from: number;
  readonly to: number;
}

export interface ChangesDocument {
  readonly text: string;
  readonly links: readonly Link[];
}

const COMMENT = "-- ";
const comment = (text: string): string => COMMENT + text.replace(/\s+/g, " ");

/** One side of the diff view. Both have the same headings, so that the editor lines up the SQL of each query. */
export function changesDocument(diff: SqlDiff, side: "before" | "after"): ChangesDocument {
  const [rows, links] = [diff.notes.flatMap((note) => [comment(note), ""]), new Array<Link>()];
  const heading = ({ file, line, scope, source }: QueryPlace, state: string, isThere: boolean): void => {
    const place = `${path.posix.relative(diff.root, file)}:${line}`;
    if (isThere) links.push({ row: rows.length, from: COMMENT.length, to: COMMENT.length + place.length, file, line });
    rows.push(comment(`${place}${scope && ` in ${scope}`}: ${state}`), comment(source));
  };
  for (const each of diff.changes) {
    const { change, indirect, assumed, text, sourceBefore } = each;
    heading(
      side === "before" && sourceBefore !== undefined ? { ...each, source: sourceBefore } : each,
      [change, ...(indirect ? ["through a call"] : []), ...(assumed ? ["assumed"] : [])].join(", "),
      change !== "removed",
    );
    rows.push(...text[side].split(/\r?\n/));
  }
  for (const each of diff.uncompared) {
    heading(each, `not compared: ${each.reason}`, true);
    rows.push("");
  }
  return { text: rows.join("\n"), links };
}
