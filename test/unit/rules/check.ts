import type { Finding, Region } from "../../../server/src/analysis/answers";
import { applyEdits, type CheckOptions, findings } from "../../../server/src/analysis/rules";
import { bookshop, DRAFT, OPTIONS, PRELUDE } from "../../support/bookshop";

export const { workspace, type } = bookshop();

interface Seen extends Finding {
  readonly underlined: string;
  /** The source after each of the fixes. */
  readonly fixed: readonly string[];
}

export async function check(source: string, prelude = PRELUDE, options: CheckOptions = {}): Promise<Seen[]> {
  const file = (await type(prelude + source)).source;
  const range = ({ line, column, endLine, endColumn }: Region) => ({
    start: file.offset(line, column) ?? 0,
    end: file.offset(endLine, endColumn) ?? 0,
  });
  return (await findings(workspace, DRAFT, { ...OPTIONS, wantsFix: () => true, ...options })).map((finding) => ({
    ...finding,
    underlined: file.slice({ file: DRAFT, ...range(finding) }),
    fixed: finding.fixes.map(({ edits }) => {
      const changes = edits.map(({ region, replacement }) => ({ ...range(region), text: replacement }));
      return applyEdits(file.text, changes).replace(prelude, "");
    }),
  }));
}
