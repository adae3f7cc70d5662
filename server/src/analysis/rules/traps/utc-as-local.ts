import { descendants } from "../../../orm/expressions/traverse";
import { Placeholder } from "../../../orm/placeholder";
import { type Field, isField } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import { type Expression, expressionsOf, partsOf, Unknown } from "../../../python";
import { DateTime } from "../../../values/datetime";
import { CivilTime } from "../../../values/time";
import type { Zone } from "../../../values/zone";
import { sameClocks } from "../../time-zones/conversions";
import { calledName, Code, subjectOf, type Syntax } from "../code/code";
import { surround } from "../code/edits";
import { destinationsOf, keptValueOf } from "../code/flow";
import { Names } from "../code/imports";
import { isLogged, purposeOf } from "../code/purpose";
import { isZoneCertain } from "../guesses";
import type { Proof } from "../row-diff";
import type { Rule } from "../rule";

/** What a datetime tells of the clock on the wall. Its year and its month are all but always the same. */
const PARTS = /^(date|time|hour|day|weekday|isoweekday|strftime)$/;

/** Django's formatters convert a datetime only where a template calls them. */
const FORMATS = /^((formats\.)?(date|time)_format|dateformat(\.(time_)?format)?|defaultfilters\.(date|time))$/;

/** An instance that a form has filled in holds local times. */
const SEES_FORM = /^(clean|full_clean|validate|save|form_valid)|_save$/;

/** Whether a format is for people to read, and shows the day or the hour with no zone. */
function hidesZone(format: unknown): boolean {
  if (typeof format !== "string" || /%:?[zZs]|UTC|GMT|Z$|\+00|%Y%m|%d[-_]%H|%dT/.test(format)) return false;
  return /%-?[deHIaAcxXFTRD]/.test(format);
}

/** The datetime that an expression takes a part of, if that part depends on the zone. */
function momentIn(code: Syntax, node: Expression): Expression[] {
  if (node.kind === "call" && FORMATS.test(code.text(node.callee))) {
    const [moment, format] = node.args.map(({ value }) => value);
    const text = format?.kind === "constant" && typeof format.value === "string" ? format.value : "";
    const isZoned = !text.endsWith("_FORMAT") && text !== "" && (/[ceOrTUZ]/.test(text) || !/[dDjlgGhHP]/.test(text));
    return moment && !isZoned ? [moment] : [];
  }
  const pattern = calledName(node) === "format" ? subjectOf(node) : undefined;
  if (node.kind === "call" && pattern?.kind === "constant" && typeof pattern.value === "string") {
    return [...pattern.value.matchAll(/\{(\w*)(?::([^{}]*))?\}/g)].flatMap(([, key = "", format], position) => {
      const argument =
        node.args.find(({ name }) => name?.text === key) ?? node.args[key === "" ? position : Number(key)];
      return argument && hidesZone(format) ? argument.value : [];
    });
  }
  if (node.kind === "template")
    return node.parts.flatMap((part) => (typeof part !== "string" && hidesZone(part.format[0]) ? part.value : []));
  // The start of a day, or a time of day on it.
  if (node.kind === "call" && calledName(node) === "replace" && node.args.some(({ name }) => name?.text === "hour"))
    return node.args.some(({ name }) => name?.text === "tzinfo") ? [] : [subjectOf(node) ?? []].flat();
  const member = node.kind === "call" ? node.callee : node;
  if (member.kind !== "attribute" || !PARTS.test(member.name.text)) return [];
  if (/^(hour|day)$/.test(member.name.text) === (node.kind === "call")) return [];
  const format = node.kind === "call" && member.name.text === "strftime" ? node.args[0]?.value : undefined;
  const text = format?.kind === "constant" ? format.value : format && code instanceof Code && code.valueOf(format);
  return !format || hidesZone(text) ? [member.owner] : [];
}

/** The stored datetimes among a call's arguments that the called function takes such a part of. */
function momentsHandedIn(code: Code, call: Expression): Expression[] {
  const isTaken = (argument: Expression): boolean =>
    destinationsOf(code, { syntax: code, node: argument }).some(
      ({ syntax, node, isAway }) =>
        isAway && syntax.nodesAround(syntax.span(node)).some((each) => momentIn(syntax, each).includes(node)),
    );
  const given =
    call.kind === "call" ? call.args.filter(({ value }) => value.kind === "attribute" || value.kind === "name") : [];
  return given.map(({ value }) => value).filter((each) => storedField(code, each) && isTaken(each));
}

/** `TruncDay` and the like come back in the current zone. */
function isTruncated({ name, provenance }: Placeholder): boolean {
  const query = provenance.kind === "result" ? provenance.operation.query : undefined;
  const annotation = query?.annotations.get(name.replace(/.*\./, ""));
  return (
    annotation !== undefined &&
    descendants(annotation).some((node) => node.kind === "call" && node.definition.name.startsWith("Trunc"))
  );
}

/** A sum may be the conversion itself. */
const isZoneShift = (code: Code, step: Expression): boolean => /offset|tz|zone/i.test(code.text(step));

function storedField(code: Code, moment: Expression): Field | undefined {
  const sum = moment.kind === "name" ? code.assignedTo(moment) : moment;
  if (sum?.kind === "binary" && /^[-+]$/.test(sum.operator) && calledName(sum.right) === "timedelta")
    return isZoneShift(code, sum.right) ? undefined : storedField(code, sum.left);
  const value = keptValueOf(code, moment) ?? code.valueOf(moment);
  const tag = value instanceof Unknown ? value.facts.tag : undefined;
  if (!(tag instanceof Placeholder) || !isField(tag.type) || !isA(tag.type, "DateTimeField") || tag.type.subclasses)
    return undefined;
  if (isTruncated(tag)) return undefined;
  const mayBeFromForm = !tag.type.autoNow && SEES_FORM.test(code.functionAround(moment)?.definition.name ?? "");
  return tag.provenance.kind === "input" && mayBeFromForm ? undefined : tag.type;
}

/** Whether nobody minds the difference: in a script, in a log, in an age in days, or in a day that only labels a row or a file. */
function isRough(code: Code, node: Expression): boolean {
  if (purposeOf(code.file) !== "served" || isLogged(code, node)) return true;
  const [parent, isDate] = [code.parentOf(node), calledName(node) === "date"];
  if (/^__(str|repr)__$/.test(code.functionAround(node)?.definition.name ?? ""))
    return isDate || code.text(node).includes("DATE_FORMAT");
  return isDate && (parent?.kind === "binary" || (parent?.kind === "attribute" && parent.name.text === "isoformat"));
}

/** A moment of today at which the two clocks show different days. */
function example(field: Field, now: DateTime, stored: Zone, local: Zone): Proof {
  const today = now.astimezone(local);
  const isAhead = (today.offset ?? 0) > (now.astimezone(stored).offset ?? 0);
  const moment = new DateTime(
    today.date,
    isAhead ? new CivilTime(0, 15, 0, 0, local) : new CivilTime(23, 45, 0, 0, local),
  );
  const shown = (zone: Zone): Proof["written"] => {
    const { date, hour, minute } = moment.astimezone(zone);
    return { columns: ["date", "time"], rows: [[date, new CivilTime(hour, minute)]] };
  };
  return {
    summary: `One value of \`${field.name}\`, as it is fetched and in ${local.toString()}.`,
    written: shown(stored),
    fixed: shown(local),
  };
}

/** Django converts a datetime for templates and forms. In Python it stays as the database gave it. */
export const utcAsLocal: Rule = {
  id: "utc-as-local",
  severity: "warning",
  summary: "The date, the hour or the text of a fetched datetime is used as local time",
  isAdvisory: true,
  looksAt: ["served", "command"],
  *checkStatement(statement, code) {
    if (statement.kind === "class" || statement.kind === "function") return;
    for (const node of expressionsOf(statement).flatMap(partsOf)) {
      for (const moment of [...momentIn(code, node), ...momentsHandedIn(code, node)]) {
        const field = code.file.locator.isReached(moment) ? storedField(code, moment) : undefined;
        if (!field) continue;
        const { useTz, activeZone, storageZone, now } = code.file.connect({ database: "default" }, () => undefined);
        if (!useTz || sameClocks(activeZone, storageZone) || !isZoneCertain(code.file)) return;
        // In a filter, a date is the business of `utc-date`.
        const isInFilter = code
          .nodesAround(code.span(node))
          .some((each) => /^(filter|exclude|get|Q)$/.test(calledName(each) ?? ""));
        if (
          (isInFilter && calledName(node) === "date") ||
          /\b(UTC|GMT|utc)\b/.test(code.text(statement).split(/:\s*\n/)[0] ?? "")
        )
          continue;
        const names = new Names(code, node);
        const edits = surround(moment, `${names.of("django.utils", "timezone")}.localtime(`, ")");
        yield {
          at: [code.span(node.kind === "template" ? moment : node)],
          atMost: isRough(code, node) ? "hint" : undefined,
          message: `\`${code.text(moment)}\` is fetched in ${storageZone.toString()}, so this is not its date or time in ${activeZone.toString()}.`,
          proof: example(field, now, storageZone, activeZone),
          suggestions: [{ title: "Convert it to local time first", edits, imports: names.imports }],
        };
      }
    }
  },
};
