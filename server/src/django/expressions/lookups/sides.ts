import type { TextLookup } from "../../../orm/dialects/dialect";
import { isExpr, type Lookup } from "../../../orm/expressions/nodes";
import { contains } from "../../../orm/expressions/traverse";
import { requireType } from "../../../orm/expressions/types";
import { toParameter } from "../../../orm/fields/parameter";
import { leftSide, rightItems, rightSide } from "../../../orm/lookups/sides";
import { TEXT_LOOKUPS } from "../../../orm/lookups/text";
import { mapParam } from "../../../orm/placeholder";
import { storageKind } from "../../../orm/schema/field-kinds";
import { joined, raw, type Sql } from "../../../orm/sql/fragment";
import type { Writer } from "../../../orm/sql/writer";
import { type Call, type Instance, List, type NativeFunction, Tuple, type Value } from "../../../python";
import { CONNECTION } from "../../connection";
import type { Django } from "../../context";
import { fromSqlPair, givesTuple, sqlPair, writable, WRITER } from "../custom/compiler";
import { catchable } from "../custom/evaluation";
import { isGiven, ownMethod, read } from "../objects";
import { paramOf } from "../parameters";
import { currentNode, takesMany } from "./preparation";

export const isTextLookup = (name: Value): name is TextLookup =>
  typeof name === "string" && Object.hasOwn(TEXT_LOOKUPS, name);

/** Whether the right side is a parameter, with no SQL around it. */
export const isDirect = ({ left, right }: Lookup): boolean =>
  !isExpr(right) && !contains(left, (node) => node.kind === "call" && node.bilateral !== undefined);

const writerOf = (call: Call): Writer => WRITER.of(call.bind("compiler", "*", "**")[0]);

export type PartOfLookup = (lookup: Lookup, writer: Writer, self: Instance, call: Call) => Sql;

/** A method that takes `compiler` and `connection`, and gives SQL with its parameters. */
export function sqlMethod(dj: Django, part: PartOfLookup, inTuple?: (lookup: Lookup) => boolean): NativeFunction {
  return ownMethod((self, call) => {
    const lookup = catchable(() => currentNode(dj, self));
    return sqlPair(dj, () => part(lookup, writerOf(call), self, call), inTuple?.(lookup));
  });
}

/** `process_lhs`. Django's own text lookups bring the left side to text, and to one case. */
export function leftMethod(dj: Django, casts: boolean): NativeFunction {
  const part: PartOfLookup = (lookup, writer, self, call) => {
    const [, , other] = call.bind("compiler", "connection", "lhs?");
    const name = casts ? read(dj, self, "lookup_name") : null;
    const definition = { ...lookup.definition, name: typeof name === "string" ? name : "" };
    const side = leftSide({ ...lookup, definition }, writer, isGiven(other) ? writable(dj, other) : undefined);
    if (!isTextLookup(name)) return side;
    return writer.dialect.textSubject(name, side, storageKind(requireType(lookup.left)));
  };
  return sqlMethod(dj, part, ({ left }) => (casts ? dj.release.allParamsAreTuples === true : givesTuple(dj, left)));
}

/** `process_rhs` for one value, which `get_db_prep_lookup` turns into a parameter. */
export function singleRight(dj: Django): PartOfLookup {
  return (lookup, writer, self, call) => {
    if (!isDirect(lookup)) return rightSide(lookup, writer);
    const pair = dj.py.callMethod(self, "get_db_prep_lookup", [
      read(dj, self, "rhs"),
      call.bind("compiler", "connection")[1],
    ]);
    return fromSqlPair(dj, pair, `${self.cls.name}.get_db_prep_lookup`);
  };
}

/** As `singleRight`, handing on the very list or tuple that `get_db_prep_lookup` gave. */
export function singleRightMethod(dj: Django): NativeFunction {
  return ownMethod((self, call) => {
    const lookup = currentNode(dj, self);
    const inTuple = isExpr(lookup.right) ? givesTuple(dj, lookup.right) : undefined;
    if (!isDirect(lookup)) return sqlPair(dj, () => rightSide(lookup, writerOf(call)), inTuple);
    return dj.py.callMethod(self, "get_db_prep_lookup", [
      read(dj, self, "rhs"),
      call.bind("compiler", "connection")[1],
    ]);
  });
}

/** `process_rhs` for a list: the SQL of each item, and all their parameters. */
export function manyRight(dj: Django): NativeFunction {
  return ownMethod((self, call) => {
    const [lookup, writer] = [currentNode(dj, self), writerOf(call)];
    if (isExpr(lookup.right)) return sqlPair(dj, () => rightSide(lookup, writer));
    const items = catchable(() => rightItems(lookup, writer));
    const [, params = null] = sqlPair(dj, () => joined(items)).items;
    return new Tuple([new List(items.map(({ text }) => text)), params]);
  });
}

/** `get_db_prep_lookup` for values that go to the database as the left side's field sends them. */
export function storedParameters(dj: Django): NativeFunction {
  return ownMethod((self, call) => {
    const [given, connection] = call.bind("value", "connection");
    const type = requireType(currentNode(dj, self).left);
    const params = (takesMany(dj, self.cls) ? dj.py.iterate(given) : [given]).map((each) =>
      mapParam(paramOf(dj, each), (datum) => toParameter(type, datum, CONNECTION.of(connection))),
    );
    return sqlPair(dj, () => raw("%s", params), false);
  });
}
