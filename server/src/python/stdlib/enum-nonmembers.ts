import { Undecidable } from "../../values/errors";
import { Tuple } from "../objects/containers";
import { fn } from "../objects/native";
import type { Value } from "../objects/value";
import { statementsAt, targetsOf } from "../syntax/walk";

const NAMES = "__nonmembers__";

/** The names that the body of an enumeration keeps from becoming members. */
export function nonmembersIn(namespace: { get(name: string): Value | undefined }): readonly Value[] {
  const names = namespace.get(NAMES);
  return names instanceof Tuple ? names.items : [];
}

/** `name = nonmember(value)`. The lines below it see the value itself, so the name is noted and nothing is wrapped. */
export const NONMEMBER = fn((call) => {
  const [[value], { frame, span }] = [call.bind("value"), call.site];
  const statement = frame?.kind === "class" && span ? statementsAt(frame.source.body, span.start).at(-1) : undefined;
  if (!frame || statement?.kind !== "assign")
    throw new Undecidable("`nonmember()` is followed only in an assignment in a class");
  const names = targetsOf(statement).flatMap((target) => (target.kind === "name" ? target.name : []));
  frame.locals.set(NAMES, new Tuple([...nonmembersIn(frame.locals), ...names]));
  return value;
});
