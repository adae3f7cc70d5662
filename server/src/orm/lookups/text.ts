import type { Datum } from "../../values/datum";
import { Raised } from "../../values/errors";
import { pythonStr } from "../../values/repr";
import { type TextLookup, wildcards } from "../dialects/dialect";
import { call, value } from "../expressions/build";
import { type Expr, isExpr, type Lookup } from "../expressions/nodes";
import { storageKindOf } from "../expressions/types";
import { isKey } from "../functions/json";
import { REPLACE } from "../functions/text";
import { mapParam } from "../placeholder";
import type { FieldKind } from "../schema/field-kinds";
import * as types from "../schema/types";
import { type Sql, sql, withParams } from "../sql/fragment";
import type { Writer } from "../sql/writer";
import type { LookupDefinition, LookupTable } from "./definition";
import { countWriting, timesWritten } from "./repeats";
import { asGiven, bilateralTransforms, leftSide, rightSide } from "./sides";

export const likeEscaped = (given: Datum): string => pythonStr(given).replace(/[\\%_]/g, "\\$&");

function withFirstParam(side: Sql, change: (given: Datum) => Datum): Sql {
  return withParams(
    side,
    side.params.map((param, index) => (index === 0 ? mapParam(param, change) : param)),
  );
}

/** The operator and the right side. */
function textTest(name: TextLookup, lookup: Lookup, writer: Writer): Sql {
  const { dialect } = writer;
  const right = rightSide(lookup, writer);
  if (name === "regex" || name === "iregex") return dialect.textOperator(name, right);
  if (
    name === "iexact" &&
    isExpr(lookup.right) &&
    isKey(lookup.right) &&
    right.params.length > 0 &&
    !writer.connection.release.paramsAreTuples
  ) {
    throw new Raised(
      "TypeError",
      "Django fails on `iexact` with a JSON key. Compare Lower() of both sides.",
      lookup.right.span,
    );
  }
  if (name === "iexact")
    return dialect.textOperator(name, dialect.iexactIsLike ? withFirstParam(right, likeEscaped) : right);
  if (isExpr(lookup.right) || bilateralTransforms(lookup.left).length > 0) return dialect.patternOperator(name, right);
  const { before, after } = wildcards(name);
  const pattern = (given: Datum): string => `${before ? "%" : ""}${likeEscaped(given)}${after ? "%" : ""}`;
  return dialect.textOperator(name, withFirstParam(right, pattern));
}

/** `left` is written already, and is of this kind. */
export function textLookupSql(name: TextLookup, left: Sql, kind: FieldKind, lookup: Lookup, writer: Writer): Sql {
  const { dialect } = writer;
  const subject = dialect.textSubject(name, left, kind);
  if (dialect.regex && name.endsWith("regex"))
    return dialect.regex(name === "iregex", subject, rightSide(lookup, writer));
  return sql`${subject} ${textTest(name, lookup, writer)}`;
}

function textLookup(name: TextLookup): LookupDefinition {
  return {
    name,
    prepare: asGiven,
    write: (lookup, writer) =>
      textLookupSql(name, leftSide(lookup, writer), storageKindOf(lookup.left) ?? "Field", lookup, writer),
  };
}

const PATTERNS = ["iexact", "contains", "icontains", "startswith", "istartswith", "endswith", "iendswith"] as const;

export const TEXT_LOOKUPS = Object.fromEntries(
  [...PATTERNS, "regex" as const, "iregex" as const].map((name) => [name, textLookup(name)]),
) as Readonly<Record<TextLookup, LookupDefinition>>;

function stripped({ right }: Lookup, times: number): Expr | undefined {
  if (times === 0 || !(isExpr(right) || right.kind === "plain")) return undefined;
  let text = isExpr(right) ? right : value(right.value);
  for (let left = times; left > 0; left--) text = call(REPLACE, [text, value("-"), value("")], { output: types.CHAR });
  return text;
}

/** A UUID that is stored as text has no hyphens, so the text that is looked for loses its own. */
function withoutHyphens(definition: LookupDefinition): LookupDefinition {
  return {
    ...definition,
    write(lookup, writer) {
      const right = writer.dialect.nativeUuid ? undefined : stripped(lookup, countWriting(lookup, writer.connection));
      return definition.write(right ? { ...lookup, right } : lookup, writer);
    },
    writtenSides(lookup, connection) {
      const right = stripped(lookup, timesWritten(lookup, connection));
      return right && [lookup.left, right];
    },
  };
}

export const TEXTS: LookupTable = {
  Field: Object.values(TEXT_LOOKUPS),
  UUIDField: PATTERNS.map((name) => withoutHyphens(TEXT_LOOKUPS[name])),
};
