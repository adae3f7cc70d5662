import { covers, type Expression, operandsOf, receiverOf, type SourceFile } from "../../python";

/** Few things but querysets have methods of these names. */
const TELLING_NAMES = new Set([
  "objects",
  "filter",
  "exclude",
  "annotate",
  "aggregate",
  "order_by",
  "select_related",
  "prefetch_related",
  "values_list",
  "select_for_update",
  "get_or_create",
  "update_or_create",
  "bulk_create",
  "bulk_update",
]);

/** `a.b(c)[d]` as `a`, `a.b`, `a.b(c)` and `a.b(c)[d]`. */
export function linksOf(chain: Expression): Expression[] {
  const links: Expression[] = [];
  for (let link: Expression | undefined = chain; link; link = receiverOf(link)) links.push(link);
  return links.reverse();
}

/** The chains that are written inside one, such as its arguments. */
export function chainsIn(chain: Expression): Expression[] {
  return linksOf(chain).flatMap((link) => operandsOf(link).filter((operand) => operand !== receiverOf(link)));
}

/** The chains that hold an offset, outermost first. */
export function chainsAt(candidates: readonly Expression[], offset: number): Expression[] {
  const chain = candidates.find((each) => covers(each, offset));
  return chain ? [chain, ...chainsAt(chainsIn(chain), offset)] : [];
}

export function isQueryName(attribute: string): boolean {
  return TELLING_NAMES.has(attribute) || attribute.endsWith("_set");
}

/** Whether an offset of a chain that spans several lines is in a comment between its parts. */
export function isInComment({ text }: SourceFile, chain: Expression, offset: number): boolean {
  const ends = linksOf(chain)
    .flatMap(operandsOf)
    .map(({ end }) => (end <= offset ? end : 0));
  const from = ends.reduce((last, end) => Math.max(last, end), Math.max(chain.start, text.lastIndexOf("\n", offset)));
  return text.slice(from, offset + 1).includes("#");
}
