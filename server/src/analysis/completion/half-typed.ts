import { Code } from "../rules/code/code";
import type { OpenFile } from "../workspace/open-project";
import { editedCopy } from "../workspace/edited-copy";

const TOKEN = /#.*|("""|''')(?:\\[^]|[^\\])*?(?:\1|$)|(["'])(?:\\[^]|(?!\2)[^\\\n])*(\2)?|[()[\]{}]/g;
const CLOSERS = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);

/** What would close the string and the brackets that are open at the end of a text. Undefined inside a comment. */
export function unclosed(text: string): { quote: string; brackets: string } | undefined {
  const open: string[] = [];
  let quote = "";
  for (const { 0: token, 2: opening, 3: closing, index } of text.matchAll(TOKEN)) {
    const isLast = index + token.length === text.length;
    if (token.startsWith("#") && isLast) return undefined;
    if (opening && !closing && isLast) quote = opening;
    const closer = CLOSERS.get(token);
    if (closer) open.unshift(closer);
    else if (token === open[0]) open.shift();
  }
  return { quote, brackets: open.join("") };
}

/** The file, or else a version of it that is finished at the cursor, in which the cursor is inside a call. */
export function codeAround(file: OpenFile, offset: number): Code | undefined {
  const { text } = file.source;
  const [before, after] = [text.slice(0, offset), text.slice(offset)];
  const { quote = "", brackets = "" } = unclosed(before) ?? {};
  if (!brackets) return undefined;
  const isInCall = (code: Code): boolean =>
    code
      .nodesAround(code.span({ start: offset, end: offset }))
      .some(({ kind, end }) => kind === "call" && offset < end);
  const own = new Code(file);
  if (isInCall(own)) return own;
  const nextLines = after.replace(/^.*/, "");
  // A keyword may lack its value, a string its end, and a call its brackets and the colon of its statement.
  const endings = [
    quote ? quote + after : after.replace(/^\w*(?!\w|\s*=)/, /\w$/.test(before) ? "$&=0" : "$&x=0"),
    ...["", ":", ": pass"].map((colon) => quote + brackets + colon + nextLines),
  ];
  for (const ending of endings) {
    const code = new Code(editedCopy(file, before + ending));
    if (isInCall(code)) return code;
  }
  return undefined;
}
