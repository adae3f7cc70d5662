import { Raised } from "../../values/errors";

/** What each row becomes in Python. */
export type RowForm = "instances" | "dicts" | "tuples" | "flat" | "named";

const KEYWORD =
  /^(False|None|True|and|as|assert|async|await|break|class|continue|def|del|elif|else|except|finally|for|from|global|if|import|in|is|lambda|nonlocal|not|or|pass|raise|return|try|while|with|yield)$/;
const PUBLIC_NAME = /^\p{XID_Start}\p{XID_Continue}*$/u;

/** The class of a named tuple is made before any statement is sent. */
export function checkTupleNames(names: readonly string[]): void {
  const name = names.find((each) => !PUBLIC_NAME.test(each) || KEYWORD.test(each));
  if (name === undefined) return;
  const rule = "a Python name that is no keyword and has no underscore in front";
  throw new Raised("ValueError", `With named=True, \`${name}\` has to be ${rule}.`);
}
