import { clausesOf } from "./clauses";
import type { Shape } from "./shape";

const CLAUSES = new Set("select from join on where group having order set values returning into update".split(" "));
/** A longer list of columns is a model's whole row, which no code spells out. */
const FEW_COLUMNS = 4;

/** The names in a statement that its code must have written, and those that it may have. */
export interface Names {
  /** Columns without `_id`. */
  readonly stated: ReadonlySet<string>;
  /** With the tables, the aliases and all columns, each between underscores. */
  readonly all: string;
}

export function namesOf({ terms }: Shape): Names {
  const [stated, selected, others] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const clauseAt = clausesOf(terms, CLAUSES);
  for (const [at, { text, owner }] of terms.entries()) {
    if (text === "(" || text === ")" || (!owner && CLAUSES.has(text))) continue;
    const clause = clauseAt[at] ?? "";
    if (clause === "select" && owner) selected.add(text.replace(/_id$/, ""));
    else if (/^(where|having|group)$/.test(clause) ? owner : clause === "set" && terms[at + 1]?.text === "=")
      stated.add(text.replace(/_id$/, ""));
    else others.add(text);
  }
  if (selected.size <= FEW_COLUMNS) for (const name of selected) stated.add(name);
  stated.delete("id");
  return { stated, all: `_${[...stated, ...others].join("_")}_` };
}
