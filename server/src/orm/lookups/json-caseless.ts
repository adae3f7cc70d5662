import type { TextLookup } from "../dialects/dialect";
import type { Lookup } from "../expressions/nodes";
import { storageKindOf } from "../expressions/types";
import { type Sql, sql } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import { leftSide } from "./sides";
import { textLookupSql } from "./text";

/** Where JSON text is compared by its bytes, a lookup that ignores case brings both sides to lower case. */
export function caselessSql(name: TextLookup, lookup: Lookup, writer: Writer): Sql {
  const lowered = (side: Sql): Sql => sql`LOWER(${side})`;
  const { dialect } = writer;
  const folding: Writer = Object.assign(Object.create(writer) as Writer, {
    dialect: {
      ...dialect,
      textSubject: (...given) => lowered(dialect.textSubject(...given)),
      textOperator: (word, operand) => dialect.textOperator(word, lowered(operand)),
      patternOperator: (word, operand) => dialect.patternOperator(word, lowered(operand)),
      regex:
        dialect.regex &&
        ((ignoresCase, subject, pattern) => dialect.regex?.(ignoresCase, subject, lowered(pattern)) ?? subject),
    } satisfies Writer["dialect"],
  });
  return textLookupSql(name, leftSide(lookup, writer), storageKindOf(lookup.left) ?? "Field", lookup, folding);
}
