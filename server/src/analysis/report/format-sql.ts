import { formatDialect, mariadb, mysql, plsql, postgresql, sqlite } from "sql-formatter";
import type { Vendor } from "../answers";
import { significantTokens } from "./sql-tokens";

const DIALECTS = { sqlite, postgresql, mysql, mariadb, oracle: plsql };
const INDENT = "  ";
/** Formatting takes about a millisecond for each hundred characters, and nobody reads a longer statement. */
const LONGEST_FORMATTED = 20_000;
/** Placeholders, and operators that hold a doubled percent sign, must each stay in one piece. */
const UNBREAKABLE = String.raw`%(?:\(\w+\))?s|<{0,2}%%>{0,2}`;

/** A line, the lines indented under it, and the line that closes its bracket or CASE. */
interface Block {
  readonly head: string;
  readonly children: Block[];
  tail?: Block;
}

function blocksOf(formatted: string): Block[] {
  const top: Block[] = [];
  const open: { readonly depth: number; readonly block: Block }[] = [];
  for (const line of formatted.split("\n").filter((line) => line.trim())) {
    const depth = line.search(/\S/);
    const block: Block = { head: line.trim(), children: [] };
    let previous: Block | undefined;
    while ((open.at(-1)?.depth ?? -1) >= depth) previous = open.pop()?.block;
    if (previous && /^([)\]]|END\b)/.test(block.head)) previous.tail = block;
    else (open.at(-1)?.block.children ?? top).push(block);
    open.push({ depth, block });
  }
  return top;
}

function joined(left: string, right: string): string {
  return /[([]$/.test(left) || /^[)\]]/.test(right) ? left + right : `${left} ${right}`;
}

function flat({ head, children, tail }: Block): string {
  return [...children, ...(tail ? [tail] : [])].map(flat).reduce(joined, head);
}

/** A block on one line if it fits. Otherwise the items of a list fill their lines, and anything else gets its own. */
function layOut(block: Block, indent: string, width: number): string[] {
  const whole = indent + flat(block);
  if (whole.length <= width) return [whole];
  const [, join, condition] = /^([A-Z ]*JOIN "[^"]*"(?: \w+)?) (ON .*)$/.exec(block.head) ?? [];
  if (join && condition) return [indent + join, ...layOut({ ...block, head: condition }, indent + INDENT, width)];
  const [only, ...others] = block.children;
  // `WHERE (` on one line saves a line and a level of indentation.
  if (only && others.length === 0 && !block.tail && only.head === "(") {
    return layOut({ ...only, head: joined(block.head, only.head) }, indent, width);
  }
  const lines = [indent + block.head];
  let fillable = !block.tail;
  for (const child of block.children) {
    const item = flat(child);
    const filled = joined(lines.at(-1) ?? "", item);
    if (fillable && filled.length <= width) lines.splice(-1, 1, filled);
    else lines.push(...layOut(child, indent + INDENT, width));
    fillable = item.endsWith(",") && (lines.at(-1) ?? "").endsWith(item);
  }
  return block.tail ? [...lines, ...layOut(block.tail, indent, width)] : lines;
}

function significant(sql: string): string {
  return JSON.stringify(significantTokens(sql));
}

/** A clause to a line, where it fits. SQL that the formatter doesn't understand, or would alter, is left as it is. */
export function formatSql(sql: string, vendor: Vendor, width: number): string {
  if (sql.length > LONGEST_FORMATTED) return sql;
  let formatted: string;
  try {
    formatted = formatDialect(sql, { dialect: DIALECTS[vendor], paramTypes: { custom: [{ regex: UNBREAKABLE }] } });
  } catch {
    return sql;
  }
  const compact = blocksOf(formatted)
    .flatMap((block) => layOut(block, "", width))
    .join("\n")
    // The formatter takes a function that it doesn't know, such as those that Django registers, for a name and a list.
    .replaceAll(/\b(\w+) \(/g, (spaced, name: string) => (sql.includes(spaced) ? spaced : `${name}(`));
  return significant(compact) === significant(sql) ? compact : sql;
}
