import type { Session } from "../../django";
import { assuming, conditionText } from "../../values/assumptions";
import type { Places } from "../follow/places";

/**
 * One value that isn't known makes a guess of each test that packages put it to, and the user can act on none of those.
 * They become one assumption. That a package's `try` catches nothing more than it did here goes without saying.
 */
export function foldPackageDoubts({ assumed }: Session, places: Places): void {
  const foreign = [...assumed].filter(({ span }) => span !== undefined && !places.isOwnFile(span.file));
  const guesses = foreign.filter(({ branch }) => branch);
  for (const each of [...guesses, ...foreign.filter(({ tag }) => tag === "nothingRaised")]) assumed.delete(each);
  const [first] = guesses;
  if (first) assumed.add({ ...assuming("packageGuesses", conditionText(first)), span: first.span });
}

const FEW_VARIABLES = 2;

/** Settings may read dozens of environment variables, and a request reads most settings. They become one assumption. */
export function foldUnsetVariables({ assumed }: Session): void {
  const unset = [...assumed].filter(({ tag }) => tag === "unsetVariable");
  if (unset.length <= FEW_VARIABLES) return;
  for (const each of unset) assumed.delete(each);
  assumed.add(assuming("unsetVariables", String(unset[0]?.parts[0]), unset.length - 1));
}
