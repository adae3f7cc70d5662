import path from "node:path";
import { type PageDigest, type PageStatement, type Region, SHOWN_ASSUMPTIONS } from "../../analysis/api";
import { remarks, statementBlocks } from "../hover";
import { code, literal, prose } from "../markdown";
import { countText } from "./lenses";

const MOST_STATEMENTS = 5;

export const STILL_TRACING = "*Querysight is tracing the pages that may use this. Hover again in a moment.*";

/** A page, and those of its statements that come from the code under the mouse. */
export interface PagePart {
  readonly digest: PageDigest;
  readonly statements: readonly PageStatement[];
}

function summary({ digest, statements }: PagePart, isWhole: boolean): string {
  const { url, user } = digest.response;
  const count = statements.reduce((sum, each) => sum + each.count, 0);
  const share = isWhole ? "" : ` · ${count === 0 ? "none" : `**${count}**`} from here`;
  return `${code(`GET ${url}`)}${user === undefined ? "" : ` as ${literal(user)}`} · ${countText(digest)}${share}`;
}

function blocksOf({ stack: [place], count, statement }: PageStatement, hovered: Region, isAlone: boolean): string[] {
  const isElsewhere = place && (place.file !== hovered.file || place.line !== hovered.line);
  const where = isElsewhere ? literal(`${path.basename(place.file)}:${place.line}`) : "";
  // The summary has the count of a statement that is alone.
  const heading = [count > 1 && !isAlone ? `**${count} ×**` : "", where].filter(Boolean).join(" ");
  const shown = isAlone ? statement : { ...statement, table: undefined, outcome: undefined };
  return [heading, ...statementBlocks(shown, [])];
}

/** The SQL of the first page, and a line for each of the others. With `isWhole`, the code is behind all of a page. */
export function pageMarkdown(
  [first, ...others]: readonly [PagePart, ...PagePart[]],
  hovered: Region,
  isWhole: boolean,
): string {
  const { database, data, assumptions } = first.digest;
  const statements = first.statements.length > 0 ? first.statements : first.digest.statements;
  // Where some are left out, those that repeat are the ones to see.
  const kept = new Set([...statements].sort((a, b) => b.count - a.count).slice(0, MOST_STATEMENTS));
  const left = statements.length - kept.size;
  const pages = [first, ...others].map((part) => summary(part, isWhole));
  return [
    [...pages, ...remarks("Assumed", assumptions, "; ", SHOWN_ASSUMPTIONS)].join("  \n"),
    ...statements.filter((each) => kept.has(each)).flatMap((each) => blocksOf(each, hovered, statements.length === 1)),
    left > 0 ? `*Querysight: Trace Request* shows ${left} more.` : "",
    `${database} · ${prose(data)}`,
  ]
    .filter(Boolean)
    .join("\n\n");
}
