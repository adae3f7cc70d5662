import { Raised } from "../../../values/errors";
import type { Connection } from "../../connection";
import { groupBy, rowsInSetOrder } from "../../fetch/collections";
import { amongRows, matching } from "../../fetch/conditions";
import type { Row } from "../../fetch/row";
import { fetchRows } from "../../fetch/rows";
import type { Steps } from "../../operation";
import type { Field } from "../../schema/field";
import { type Finding, findingsOf, nameOf } from "./findings";

function refusal(type: string, rule: string, keys: readonly Field[]): Raised {
  const names = [...new Set(keys)].map((key) => `\`${key.model.name}.${key.name}\``);
  return new Raised(type, `Nothing is deleted: ${names.join(", ")} still points at the rows, with on_delete=${rule}.`);
}

/** PROTECT never gives way. RESTRICT does for rows that go too, and whether an unfetched DELETE takes them is asked. */
export function* refuseIfBlocked(findings: readonly Finding[], connection: Connection): Steps<void> {
  const protecting = findingsOf(findings, "protected").map(({ key }) => key);
  if (protecting.length > 0) throw refusal("ProtectedError", "PROTECT", protecting);
  const restricting = [...groupBy(findingsOf(findings, "restricted"), ({ key }) => key)];
  if (restricting.length === 0) return;
  const going = new Set(findingsOf(findings, "rows").flatMap(({ rows }) => rows.map(nameOf)));
  const staying = (found: readonly { readonly rows: readonly Row[] }[]): Row[] =>
    rowsInSetOrder(found.flatMap(({ rows }) => rows).filter((row) => !going.has(nameOf(row))));
  for (const { query } of findingsOf(findings, "query")) {
    const inTable = restricting.filter(([key]) => key.model === query.model);
    if (inTable.length === 0) continue;
    const asked = matching(query, amongRows(inTable.flatMap(([, found]) => staying(found))));
    for (const row of yield* fetchRows(asked, connection)) going.add(nameOf(row));
  }
  const keys = restricting.flatMap(([key, found]) => (staying(found).length > 0 ? key : []));
  if (keys.length > 0) throw refusal("RestrictedError", "RESTRICT", keys);
}
