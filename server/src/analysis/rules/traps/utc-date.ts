import type { Connection } from "../../../orm/connection";
import type { Call, Lookup } from "../../../orm/expressions/nodes";
import { childrenOf, descendants } from "../../../orm/expressions/traverse";
import { storageKindOf } from "../../../orm/expressions/types";
import { CAST } from "../../../orm/functions/comparison";
import { Placeholder } from "../../../orm/placeholder";
import { isField } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import { type Expression, Unknown } from "../../../python";
import { DateTime } from "../../../values/datetime";
import { Zone } from "../../../values/zone";
import { conversionOf, isDatetime, nameOf, sameClocks, wallTimeIn } from "../../time-zones/conversions";
import { isRoughBound } from "../code/ages";
import { calledName, Code, subjectOf } from "../code/code";
import { type Suggestion, replace } from "../code/edits";
import { FUNCTIONS, Names } from "../code/imports";
import { subjectPath, writtenLookup } from "../code/keywords";
import { isZoneCertain } from "../guesses";
import { bare, nodesOfKind } from "../query/parts";
import type { Problem, Rule } from "../rule";

function isInUtc(code: Code, node: Expression): boolean {
  const value = code.valueOf(node);
  if (value instanceof DateTime) return calledName(node) === "utcnow" || value.zone?.fixedOffset === 0;
  const tag = value instanceof Unknown ? value.facts.tag : undefined;
  return tag instanceof Placeholder && isField(tag.type) && isA(tag.type, "DateTimeField");
}

/** The calls of `.date()` on a UTC datetime that a value comes from. */
function utcDatesIn(code: Code, node: Expression | undefined): Expression[] {
  if (node?.kind === "name") return utcDatesIn(code, code.assignedTo(node));
  if (node?.kind === "binary") return utcDatesIn(code, node.left);
  if (node?.kind === "collection") return node.items.flatMap((item) => utcDatesIn(code, item));
  const subject = subjectOf(node);
  if (!node || !subject) return [];
  if (calledName(node) === "replace") return utcDatesIn(code, subject);
  return calledName(node) === "date" && isInUtc(code, subject) ? [node] : [];
}

function takeLocalDates(code: Code, dates: readonly Expression[], place: Expression): Suggestion {
  const names = new Names(code, place);
  const timezone = names.of("django.utils", "timezone");
  const edits = [...new Set(dates)].map((date) => {
    const moment = subjectOf(date) ?? date;
    const isNow = /^(utc)?now$/.test(calledName(moment) ?? "");
    return replace(date, `${timezone}.localdate(${isNow ? "" : code.text(moment)})`);
  });
  // A variable may be used elsewhere, where UTC is meant.
  const isSafe = dates.every(({ start }) => start >= place.start);
  return { title: "Take the local date", edits, imports: names.imports, isSafe };
}

function inPython(code: Code, lookup: Lookup, connection: Connection): Problem | undefined {
  const value = writtenLookup(code, lookup)?.value;
  const zone = conversionOf(bare(lookup.left), connection)?.zone ?? connection.activeZone;
  if (!value || storageKindOf(lookup.left) !== "DateField" || sameClocks(zone, Zone.UTC)) return undefined;
  const left = bare(lookup.left);
  const dates = left.kind === "call" && left.definition === CAST ? [] : utcDatesIn(code, value);
  const [first] = dates;
  if (!first) return undefined;
  return {
    at: [lookup.span],
    atMost: isRoughBound(code, lookup) ? "hint" : undefined,
    group: code.span(first),
    message: `\`${code.text(first)}\` is the date in UTC, but \`${subjectPath(lookup)}\` is a date in ${zone.toString()}. Around midnight they are a day apart.`,
    suggestions: [takeLocalDates(code, dates, value)],
  };
}

function useTruncDate(code: Code, cast: Call): Suggestion | undefined {
  const node = code.callAt(cast.span, /^Cast$/);
  const [subject] = node?.args ?? [];
  if (!node || !subject || subject.name) return undefined;
  const names = new Names(code, node);
  const edit = replace(node, `${names.of(FUNCTIONS, "TruncDate")}(${code.text(subject)})`);
  return { title: "Use TruncDate", edits: [edit], imports: names.imports };
}

function inDatabase(code: Code, cast: Call, connection: Connection): Problem | undefined {
  const [subject] = cast.args;
  const { activeZone, storageZone } = connection;
  if (cast.definition !== CAST || !subject || storageKindOf(cast) !== "DateField") return undefined;
  if (!isDatetime(subject) || wallTimeIn(subject, connection) || sameClocks(activeZone, storageZone)) return undefined;
  // A date plus a duration is a datetime too, but one without a zone.
  if (!descendants(subject).some((each) => childrenOf(each).length === 0 && isDatetime(each))) return undefined;
  return {
    at: [cast.span],
    group: cast.span,
    message: `Cast takes the date of ${nameOf(subject)} in ${storageZone.toString()}, not in ${activeZone.toString()}. Around midnight they are a day apart.`,
    suggestions: [useTruncDate(code, cast)],
  };
}

/** `timezone.now()` and stored datetimes are in UTC, and so is a date that is cut from them. */
export const utcDate: Rule = {
  id: "utc-date",
  severity: "warning",
  summary: "A date taken in UTC stands where the local date is meant",
  showsNearMidnight: true,
  check(checked) {
    if (!checked.file.project.django.settings.useTz || !isZoneCertain(checked.file)) return [];
    const code = new Code(checked.file);
    return [
      ...nodesOfKind(checked, "lookup").flatMap(({ node, connection }) => inPython(code, node, connection) ?? []),
      ...nodesOfKind(checked, "call").flatMap(({ node, connection }) => inDatabase(code, node, connection) ?? []),
    ];
  },
};
