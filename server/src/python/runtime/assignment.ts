import { Raised } from "../../values/errors";
import { currentAssumptions } from "../objects/assumptions";
import { List } from "../objects/containers";
import { Unknown, type Value } from "../objects/value";
import type { Expression } from "../syntax/ast";
import { deleteAttribute, setAttribute } from "./attributes";
import type { Frame } from "./frame";
import { contentsOf, getItem, setItem } from "./items";

/** An unknown item under the name of the variable that receives it. */
export function named(item: Value, target: Expression, frame: Frame): Value {
  return item instanceof Unknown ? item.with({ span: frame.span(target) }, frame.text(target)) : item;
}

export function assign(target: Expression, value: Value, frame: Frame): void {
  switch (target.kind) {
    case "name":
      if (value instanceof Unknown) value.alias ??= target.name;
      frame.assign(target.name, value);
      frame.observer?.record(target, { value }, currentAssumptions());
      break;
    case "attribute":
      setAttribute(frame.py, frame.evaluate(target.owner), frame.mangled(target.name.text), value);
      frame.observer?.record(target, { value }, currentAssumptions());
      break;
    case "subscript":
      setItem(frame.py, frame.evaluate(target.owner), frame.evaluate(target.index), value);
      break;
    case "collection":
      unpack(target.items, value, frame);
      break;
    case "starred":
      assign(target.value, value, frame);
      break;
    default:
  }
}

function unpack(targets: readonly Expression[], value: Value, frame: Frame): void {
  const { items, more } = contentsOf(frame.py, value);
  const star = targets.findIndex((target) => target.kind === "starred");
  if (more !== undefined) {
    targets.forEach((target, index) => {
      const isPlaced = value instanceof Unknown && (star < 0 || index < star);
      const item = isPlaced
        ? getItem(frame.py, value, BigInt(index))
        : frame.unknown(target, "its position is not known");
      assign(target, named(!isPlaced && star < 0 && items.length === 0 ? more : item, target, frame), frame);
    });
    return;
  }
  const surplus = items.length - targets.length;
  if (star < 0 ? surplus !== 0 : surplus < -1) {
    throw new Raised("ValueError", `${items.length} values can't be unpacked into ${targets.length} names.`);
  }
  const values = [...items];
  if (star >= 0) values.splice(star, surplus + 1, new List(items.slice(star, star + surplus + 1)));
  targets.forEach((target, index) => assign(target, values[index] ?? null, frame));
}

export function remove(target: Expression, frame: Frame): void {
  if (target.kind === "name") frame.locals.delete(target.name);
  if (target.kind !== "attribute" && target.kind !== "subscript") return;
  const owner = frame.evaluate(target.owner);
  if (target.kind === "subscript") frame.py.callMethod(owner, "__delitem__", [frame.evaluate(target.index)]);
  else deleteAttribute(frame.py, owner, frame.mangled(target.name.text));
}
