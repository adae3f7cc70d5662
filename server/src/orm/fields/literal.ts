import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import type { Vendor } from "../connection";
import { DIALECTS } from "../dialects/dialects";

/** A parameter as SQL text. Raises what the driver would for a value that it can't send. */
export const sqlLiteral = (value: Datum, vendor: Vendor): string => DIALECTS[vendor].storage.literal(value);

/** Replaces each `%s` with what `write` makes of its parameter, and each `%%` with a percent sign. */
export function fillPlaceholders<T>(sql: string, params: readonly T[], write: (param: T) => string): string {
  let used = 0;
  const filled = sql.replace(/%[%s]/g, (mark, offset: number) => {
    if (mark === "%%") return "%";
    const param = params[used++];
    const text = param === undefined ? "" : write(param);
    // Without a space, `-%s` could start a comment and `LIKE%s` could swallow the E of an escaped string.
    return /^[-\w]/.test(text) && /[-\w+*/<>=~!@#%^&|?]/.test(sql[offset - 1] ?? "") ? ` ${text}` : text;
  });
  if (used === params.length) return filled;
  throw new Raised("ProgrammingError", `The SQL has ${used} placeholder(s) but is given ${params.length} value(s).`);
}

/** SQL that runs as it stands. */
export function inlineParameters(sql: string, params: readonly Datum[], vendor: Vendor): string {
  return fillPlaceholders(sql, params, (param) => sqlLiteral(param, vendor));
}
