import { Undecidable } from "../../values/errors";
import type { Connection } from "../connection";
import { baseQuery, equals, matching } from "../fetch/conditions";
import type { Row } from "../fetch/row";
import { fetchRows, loaded, narrowedToOne } from "../fetch/rows";
import type { Steps } from "../operation";
import { sourceField, targetField } from "../schema/relations";
import { type Accessor, holdsMany, linkOneToOne } from "./accessors";

/**
 * An oddity: where every owner has the `to_attr` already, Django reads the relation itself on each of them. For a
 * relation to one object, that is a statement for each owner that hasn't loaded it.
 */
export function* loadOneByOne(
  accessor: Accessor,
  name: string,
  owners: readonly Row[],
  connection: Connection,
): Steps<void> {
  if (holdsMany(accessor)) return;
  const { field } = accessor;
  for (const owner of owners) {
    if (owner.related.has(name)) continue;
    if (accessor.kind === "generic" || sourceField(field).isForRelation) {
      throw new Undecidable(`\`${name}\` is loaded for each row by itself, since its to_attr is set already`);
    }
    const isForward = accessor.kind === "forward";
    const [near, far] = isForward ? [sourceField(field), targetField(field)] : [targetField(field), field];
    const key = yield* loaded(owner, near, connection);
    const query = narrowedToOne(matching(baseQuery(accessor.model), equals(far.name, key)));
    const [row = null] = key === null ? [] : yield* fetchRows(query, connection);
    owner.related.set(name, row);
    if (row) linkOneToOne(accessor, owner, row);
  }
}
