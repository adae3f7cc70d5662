import { Raised } from "../../values/errors";
import type { Param } from "../placeholder";

/** A piece of SQL, with `%s` for each parameter and `%%` for a percent sign. */
export interface Sql {
  readonly text: string;
  readonly params: readonly Param[];
}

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
  const texts = pieces.map((piece) => {
    if (typeof piece === "string") return piece;
    for (const param of piece.params) params.push(param);
    return piece.text;
  });
  return { text: texts.join(separator), params };
}

export function quote(name: string): string {
  return name.startsWith('"') && name.endsWith('"') ? name : `"${name}"`;
}

/** Fills `%(name)s` as Python's `%` does, so `%%` becomes `%`. */
export function fill(template: string, lookUp: (name: string) => string | undefined): string {
  return template.replace(
    /%(?:\((\w+)\)[sd]|(%))?/g,
    (match, name: string | undefined, percent: string | undefined) => {
      if (percent) return percent;
      if (name === undefined) {
        throw new Raised(
          "TypeError",
          `The template ${JSON.stringify(template)} has a stray \`${match}\`. Write \`%%%%\`.`,
        );
      }
      const text = lookUp(name);
      if (text === undefined) throw new Raised("KeyError", `The template needs a value for \`${name}\`.`);
      return text;
    },
  );
}
