import type { Statement } from "../../orm/operation";
import type { Model } from "../../orm/schema/model";
import { figure } from "../report/plan-words";
import type { Read, Reading, Setting } from "./reading";

const singular = ({ madeFor, table, name }: Model): string =>
  madeFor ? `row of \`${table}\`` : name.replace(/(?<=[a-z])(?=[A-Z])/g, " ").toLowerCase();

/** "books", "order lines". */
function plural(model: Model): string {
  if (model.madeFor) return `rows of \`${model.table}\``;
  const name = singular(model);
  if (/[^aeiou]y$/.test(name)) return `${name.slice(0, -1)}ies`;
  return /(ss|us|x|ch|sh)$/.test(name) ? `${name}es` : name.endsWith("s") ? name : `${name}s`;
}

function readText({ model, rows, index, isRepeated }: Read, { wasRun }: Reading, size: number | undefined): string {
  const [things, way] = [plural(model), index?.includes(" ") ? index : index && `\`${index}\``];
  const through = way ? ` through ${way}` : "";
  if (isRepeated && !way) return `Scans the ${things} again and again`;
  if (rows === undefined) {
    return way
      ? `Looks up ${things}${through}`
      : `Scans ${size === undefined ? "the" : `up to ${figure(size)}`} ${things}`;
  }
  if (rows === size) return `Reads all ${figure(size)} ${things}${through}`;
  const count = `${wasRun ? "" : "about "}${figure(rows)}`;
  if (size !== undefined && rows < size) return `Reads ${count} of ${figure(size)} ${things}${through}`;
  return `Reads ${count} ${rows === 1 ? singular(model) : things}${through}`;
}

function outcomeText({ kind, sql }: Statement, { returned, wasRun }: Reading): string {
  if (returned === undefined) return "";
  const count = returned === 0 ? "none" : `${wasRun ? "" : "about "}${figure(returned)}`;
  if (kind === "update" || kind === "delete") return ` to ${kind} ${count}`;
  return /^SELECT COUNT\(\*\) AS "__count"|^SELECT COUNT\(\*\) FROM/.test(sql) ? " for a count" : ` to return ${count}`;
}

/** One sentence about the table that a statement reads most of. */
export function summaryOf(statement: Statement, reading: Reading, { tables }: Setting): string {
  const weight = ({ rows, index, isRepeated }: Read): number =>
    (rows ?? (index ? 0 : Number.MAX_SAFE_INTEGER)) * (isRepeated && reading.isTooSlow ? Number.MAX_SAFE_INTEGER : 1);
  const [main] = reading.reads.toSorted((a, b) => weight(b) - weight(a));
  if (!main) return statement.kind === "insert" ? "Adds rows, and reads none." : "Reads no table.";
  return `${readText(main, reading, tables.get(main.model))}${outcomeText(statement, reading)}.`;
}
