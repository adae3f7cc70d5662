import type { Expression } from "../../../python";
import { linksOf } from "../../locate/chains";
import type { Clue } from "./entries";

const ENDINGS: readonly (readonly [RegExp, Clue["ending"]])[] = [
  [/^a?exists$/, "exists"],
  [/^a?count$/, "count"],
  [/^a?get$/, "one"],
  [/^a?(first|last|earliest|latest)$/, "slice"],
  [/^a?(add|create)$/, "insert"],
  [/^a?update$/, "update"],
  [/^a?(delete|remove|clear)$/, "delete"],
];
/** The keywords of these name fields. */
const NAMES_FIELDS = /^a?(filter|exclude|get|update|create)$/;
const NO_RELATION = /^(objects|_\w+|model|\w*queryset|qs)$/;

/** What a chain's own words say about its statement, whichever model it is for. Undefined where they say too little. */
export function clueOf(chain: Expression): Clue | undefined {
  const links = linksOf(chain);
  const calls = links.flatMap((link) =>
    link.kind === "call" && link.callee.kind === "attribute" ? [{ link, callee: link.callee }] : [],
  );
  const [first, last] = [calls[0], calls.at(-1)];
  const [, ending] = (last?.link === chain && ENDINGS.find(([name]) => name.test(last.callee.name.text))) || [];
  if (!first || !ending) return undefined;
  const keywords = calls
    .filter(({ callee }) => NAMES_FIELDS.test(callee.name.text))
    .flatMap(({ link }) => link.args.flatMap(({ name }) => name?.text.split("__", 1) ?? []));
  const { owner } = first.callee;
  const relation = owner.kind === "attribute" && !NO_RELATION.test(owner.name.text) ? [owner.name.text] : [];
  const words = [...keywords, ...relation].map((word) => word.toLowerCase().replace(/_set$/, ""));
  const telling = [...new Set(words)].filter((word) => word !== "pk" && word !== "id");
  return telling.length > 0 ? { ending, words: telling } : undefined;
}
