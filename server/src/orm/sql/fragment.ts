import { Raised } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Param } from "../placeholder";
import type { Query } from "../query/query";
import type { TableRef } from "../query/table-ref";

/** A piece of SQL, with `%s` for each parameter and `%%` for a percent sign. */
export interface Sql {
  readonly text: string;
  readonly params: readonly Param[];
  /** The pieces that make up `text`, in order. `marks.ts` reads them, and only when a user asks. */
  readonly parts?: readonly (Sql | string)[];
  /** What stands between each two `parts`. */
  readonly separator?: string;
  /** Pieces that went into `text` through code which handles plain strings, such as a user's `as_sql`. */
  readonly pasted?: readonly Sql[];
  readonly mark?: Mark;
}

export type Clause =
  "with" | "select" | "distinct" | "from" | "where" | "group" | "having" | "order" | "slice" | "lock";

/** What a piece of SQL was written for. */
export type Mark =
  | { readonly kind: "expression"; readonly span: Span }
  | { readonly kind: "clause"; readonly clause: Clause }
  | { readonly kind: "join"; readonly query: Query; readonly ref: TableRef }
  /** A query that has a history of its own: a subquery, a part of a set operation or a common table expression. */
  | { readonly kind: "inner" };

export const marked = (piece: Sql, mark: Mark): Sql => ({
  text: piece.text,
  params: piece.params,
  parts: [piece],
  mark,
});

/** The pieces as one clause, with spaces between them. No pieces make no clause. */
export function clause(name: Clause, pieces: readonly (Sql | string)[]): Sql[] {
  return pieces.length > 0 ? [marked(joined(pieces, " "), { kind: "clause", clause: name })] : [];
}

export const innerQuery = (select: Sql): Sql => marked(select, { kind: "inner" });

/** The same text for other parameters. */
export const withParams = (piece: Sql, params: readonly Param[]): Sql => ({ ...piece, params });

export const raw = (text: string, params: readonly Param[] = []): Sql => ({ text, params });

export const parameter = (value: Param): Sql => ({ text: "%s", params: [value] });

/** Joins pieces in a template literal. A string is SQL text, never a value. */
export function sql(texts: TemplateStringsArray, ...pieces: readonly (Sql | string)[]): Sql {
  const all: (Sql | string)[] = [texts[0] ?? ""];
  pieces.forEach((piece, index) => all.push(piece, texts[index + 1] ?? ""));
  return joined(all, "");
}

export function joined(pieces: readonly (Sql | string)[], separator = ", "): Sql {
  const params: Param[] = [];
  let text: string | undefined;
  for (const piece of pieces) {
    const own = typeof piece === "string" ? piece : piece.text;
    if (typeof piece !== "string") for (const param of piece.params) params.push(param);
    text = text === undefined ? own : text + separator + own;
  }
  return { text: text ?? "", params, parts: pieces, separator };
}

/** Rewrites each placeholder of a side, by the parameter that it stands for. */
export function mapPlaceholders({ text, params }: Sql, change: (param: Param) => string): Sql {
  const pending = [...params];
  return raw(
    text.replace(/%[s%]/g, (mark) => (mark === "%%" ? mark : change(pending.shift() ?? null))),
    params,
  );
}

export function quote(name: string): string {
  return name.startsWith('"') && name.endsWith('"') ? name : `"${name}"`;
}

/** Fills `%(name)s` as Python's `%` does, so `%%` becomes `%`. A piece that is used twice doesn't repeat its `params`. */
export function fill(
  template: string,
  lookUp: (name: string) => Sql | string | undefined,
  params: readonly Param[] = [],
): Sql {
  // Every other part is a slot.
  const parts = template.split(/(%(?:\(\w+\)[sd]|%)?)/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (part === "%%") return "%";
    if (part === "%") {
      throw new Raised("TypeError", `The template ${JSON.stringify(template)} has a stray \`%\`. Write \`%%%%\`.`);
    }
    const name = part.slice(2, -2);
    const piece = lookUp(name);
    if (piece === undefined) throw new Raised("KeyError", `The template needs a value for \`${name}\`.`);
    return piece;
  });
  return withParams(joined(parts, ""), params);
}
