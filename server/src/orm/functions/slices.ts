import { Raised } from "../../values/errors";
import { call, value } from "../expressions/build";
import type { Expr, Slice } from "../expressions/nodes";
import { requireType } from "../expressions/types";
import type { FieldType } from "../schema/field";
import { isA } from "../schema/field-kinds";
import { arraySlice } from "./postgres";
import { SUBSTR } from "./text";

/** `F("title")[1:4]`, once the name is bound. `type` is given where `subject` is still an outer reference. */
export function sliceOf(subject: Expr, { start, length }: Slice, type: FieldType = requireType(subject)): Expr {
  if (isA(type, "ArrayField"))
    return arraySlice(subject, start, length === undefined ? undefined : start + length - 1n);
  if (!isA(type, "CharField", "TextField")) {
    throw new Raised("NotSupportedError", `Only text and arrays can be sliced, not a ${type.kind}.`, subject.span);
  }
  return call(SUBSTR, [subject, value(start), ...(length === undefined ? [] : [value(length)])]);
}
