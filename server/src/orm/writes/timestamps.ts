import type { Datum } from "../../values/datum";
import type { Connection } from "../connection";
import type { Row } from "../fetch/row";
import type { Field } from "../schema/field";
import { isA } from "../schema/field-kinds";

/** The value that `auto_now` gives a field. */
export function present(field: Field, { now, defaultZone, useTz }: Connection): Datum {
  const local = now.zone ? now.astimezone(defaultZone) : now;
  if (isA(field, "DateTimeField")) return useTz ? now : local.withZone(undefined);
  return isA(field, "DateField") ? local.date : local.time;
}

/** Sets the fields with `auto_now`, and in a row that is being added those with `auto_now_add`. */
export function stamp(row: Row, fields: readonly Field[], isAdded: boolean, connection: Connection): void {
  for (const field of fields) {
    if (field.stampsItself) continue;
    if (field.autoNow === "always" || (field.autoNow && isAdded))
      row.values.set(field.attname, present(field, connection));
  }
}
