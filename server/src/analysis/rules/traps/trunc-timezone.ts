import { isExpr, type Lookup } from "../../../orm/expressions/nodes";
import type { Connection } from "../../../orm/connection";
import { type Conversion, wallTimeIn } from "../../time-zones/conversions";
import { mismatchAt, operandsOf } from "../../time-zones/mismatches";
import { Code } from "../code/code";
import { addArgument, quoted, type Suggestion, replace, surround } from "../code/edits";
import { FUNCTIONS, Names } from "../code/imports";
import { writtenLookup } from "../code/keywords";
import { nodesOfKind } from "../query/parts";
import type { Rule } from "../rule";

function zoneText(code: Code, names: Names, zone: Conversion["zone"]): string {
  return `${names.of("zoneinfo", "ZoneInfo")}(${quoted(code, zone.toString())})`;
}

function truncateWhereStored(code: Code, { call }: Conversion, { storageZone }: Connection): Suggestion | undefined {
  const node = code.callAt(call.span, /^Trunc/);
  if (!node) return undefined;
  const names = new Names(code, node);
  const zone = zoneText(code, names, storageZone);
  const given = node.args.find(({ name }) => name?.text === "tzinfo");
  const edit = given ? replace(given.value, zone) : addArgument(node, `tzinfo=${zone}`);
  return { title: `Truncate in ${storageZone.toString()}`, edits: [edit], imports: names.imports };
}

/** TruncSecond turns an instant into wall time, and changes nothing else that a comparison would notice. */
function convertOtherSide(code: Code, lookup: Lookup, { call, zone }: Conversion): Suggestion | undefined {
  const value = writtenLookup(code, lookup)?.value;
  if (!value || ["in", "range"].includes(lookup.definition.name) || value.kind === "constant") return undefined;
  if (call.zone && !zone.name) return undefined;
  const names = new Names(code, value);
  const tzinfo = call.zone ? `, tzinfo=${zoneText(code, names, zone)}` : "";
  const edits = surround(value, `${names.of(FUNCTIONS, "TruncSecond")}(`, `${tzinfo})`);
  return { title: `Turn the other side into ${zone.toString()} wall time too`, edits, imports: names.imports };
}

/** Inside the database a Trunc is wall time with no zone, so comparing it with an instant is off by the zone's offset. */
export const truncTimezone: Rule = {
  id: "trunc-timezone",
  severity: "warning",
  summary: "A Trunc in a non-UTC zone is compared with an instant",
  *check(checked) {
    const code = new Code(checked.file);
    for (const { node, connection } of nodesOfKind(checked, "lookup")) {
      const message = mismatchAt(node, connection);
      if (message === undefined) continue;
      const left = wallTimeIn(node.left, connection);
      const [right] = operandsOf(node.right).flatMap((each) => (isExpr(each) && wallTimeIn(each, connection)) || []);
      const culprit = left ?? right;
      const suggestions = [
        left && !right ? convertOtherSide(code, node, left) : undefined,
        culprit && !(left && right) ? truncateWhereStored(code, culprit, connection) : undefined,
      ];
      yield { at: [node.span, culprit?.call.span], message, suggestions };
    }
  },
};
