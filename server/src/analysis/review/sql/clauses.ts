import type { Term } from "./shape";

/** For each term, the keyword of the clause that it opens or is in. After a bracket, the clause around it goes on. */
export function clausesOf(terms: readonly Term[], keywords: ReadonlySet<string>): string[] {
  const outer: string[] = [];
  let clause = "";
  return terms.map(({ text, owner }) => {
    if (text === "(") outer.push(clause);
    else if (text === ")") clause = outer.pop() ?? clause;
    else if (!owner && keywords.has(text)) clause = text;
    return clause;
  });
}
