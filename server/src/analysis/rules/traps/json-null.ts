import type { Lookup } from "../../../orm/expressions/nodes";
import { storageKindOf } from "../../../orm/expressions/types";
import { isKey } from "../../../orm/functions/json";
import { Code } from "../code/code";
import { replace } from "../code/edits";
import { subjectPath, writtenLookup } from "../code/keywords";
import { wantsNull } from "../query/nulls";
import { bare, nodesOf, nodesOfKind, valueKey } from "../query/parts";
import type { Rule } from "../rule";

export function isJsonNullTest(lookup: Lookup): boolean {
  const given = lookup.keyword?.operand;
  const isNone = given?.kind === "plain" && given.value === null;
  return isNone && lookup.definition.name === "exact" && storageKindOf(lookup.left) === "JSONField";
}

/** On a JSONField, and nowhere else, `=None` isn't another way to write `isnull=True`. */
export const jsonNull: Rule = {
  id: "json-null",
  severity: "information",
  summary: "`=None` means JSON null, not a missing key or SQL NULL",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { node, query } of nodesOfKind(checked, "lookup")) {
      if (!isJsonNullTest(node)) continue;
      const isHandled = nodesOf(query).some(
        (other) =>
          other.kind === "lookup" &&
          wantsNull(other) !== undefined &&
          other.keyword &&
          valueKey(other.left) === valueKey(node.left),
      );
      if (isHandled) continue;
      const [path, written] = [subjectPath(node), writtenLookup(code, node)];
      const absent = isKey(bare(node.left)) ? "a missing key" : "SQL NULL";
      const edits = written && [written.rename(`${path}__isnull`), replace(written.value, "True")];
      yield {
        at: [node.span],
        message: `\`${path}=None\` matches JSON null only. It doesn't match ${absent}; \`${path}__isnull=True\` does.`,
        suggestions: [edits && { title: `Match ${absent} instead`, edits }],
      };
    }
  },
};
