import { queriedModel } from "../../../django";
import type { Lookup, Operand } from "../../../orm/expressions/nodes";
import { isA } from "../../../orm/schema/field-kinds";
import type { Expression } from "../../../python";
import { DateTime } from "../../../values/datetime";
import { linksOf } from "../../locate/chains";
import { operandsOf } from "../../time-zones/mismatches";
import { calledName, Code, subjectOf } from "../code/code";
import { type Suggestion, replace, surround } from "../code/edits";
import { Names } from "../code/imports";
import { byLocalDate, subjectPath, writtenLookup } from "../code/keywords";
import { endsOnDate, type Zoneless, zoneless, zonelessOperands } from "../query/naive-values";
import { nodesOfKind } from "../query/parts";
import type { CheckedQuery, Problem, Rule } from "../rule";

const WRITES = /^a?(create|update)$/;

function explain(path: string, lack: Zoneless, { file }: CheckedQuery): string {
  const zone = file.project.django.settings.defaultZone.toString();
  const reading =
    lack === "date" ? `a date. Django takes midnight in ${zone}` : `a naive datetime. Django reads it in ${zone}`;
  return `\`${path}\` holds instants, and is given ${reading}, whichever zone is active, and warns.`;
}

/** `datetime.min` and `datetime.max` stand for no bound, in any zone. */
function isOpenEnd({ keyword }: Lookup, lacks: readonly (Zoneless | undefined)[]): boolean {
  const isExtreme = (operand: Operand): boolean =>
    operand.kind === "plain" && operand.value instanceof DateTime && [1, 9999].includes(operand.value.date.year);
  return keyword !== undefined && operandsOf(keyword.operand).every((each, index) => !lacks[index] || isExtreme(each));
}

function makeAware(code: Code, values: readonly Expression[]): Suggestion | undefined {
  const [first] = values;
  if (!first || values.some((each) => typeof code.valueOf(each) === "string")) return undefined;
  const names = new Names(code, first);
  const timezone = names.of("django.utils", "timezone");
  const isNow = (node: Expression): boolean => /^(utc)?now$|^today$/.test(calledName(node) ?? "");
  const edits = values.flatMap((node) =>
    isNow(node) ? replace(node, `${timezone}.now()`) : surround(node, `${timezone}.make_aware(`, ")"),
  );
  // A naive value that was computed elsewhere may be UTC, which `make_aware` would keep wrong.
  const isSafe = values.every((node) => isNow(node) || calledName(node) === "datetime");
  const title = values.every(isNow) ? "Use timezone.now()" : "Make it aware in the current time zone";
  return { title, edits, imports: names.imports, isSafe };
}

function suggestion(code: Code, lookup: Lookup, lacks: readonly (Zoneless | undefined)[]): Suggestion | undefined {
  const written = writtenLookup(code, lookup);
  if (!written) return undefined;
  if (lacks.every((lack) => lack === "date")) {
    const isSafe = ["gte", "lt"].includes(lookup.definition.name);
    return { title: "Compare the local date", edits: [written.rename(byLocalDate(lookup))], isSafe };
  }
  const values = written.value.kind === "collection" ? written.value.items : [written.value];
  if (values.length !== lacks.length || lacks.includes("date")) return undefined;
  return makeAware(
    code,
    values.filter((_, index) => lacks[index]),
  );
}

function* inWrites(checked: CheckedQuery, code: Code): Generator<Problem> {
  for (const link of linksOf(checked.located.node)) {
    const rows = WRITES.test(calledName(link) ?? "") ? subjectOf(link) : undefined;
    if (link.kind !== "call" || !rows) continue;
    const model = queriedModel(checked.file.project.django, code.valueOf(rows) ?? null);
    for (const { name, value } of link.args) {
      const lack = name && isA(model?.field(name.text), "DateTimeField") && zoneless(code.valueOf(value));
      if (!lack) continue;
      const suggestions = lack === "naive" ? [makeAware(code, [value])] : [];
      yield { at: [code.span(name)], message: explain(name.text, lack, checked), suggestions };
    }
  }
}

/** With `USE_TZ`, a value without a zone gets the default one, which may not be the one that it was made in. */
export const naiveDatetime: Rule = {
  id: "naive-datetime",
  severity: "warning",
  summary: "A naive datetime or a date meets a DateTimeField",
  *check(checked) {
    const { settings } = checked.file.project.django;
    // The settings that could not be read may turn zones off.
    if (!settings.useTz || !(settings.isStated("USE_TZ") || settings.isZoneKnown)) return;
    const code = new Code(checked.file);
    for (const { node } of nodesOfKind(checked, "lookup")) {
      const lacks = zonelessOperands(code, node);
      const lack = lacks.find(Boolean);
      if (!lack || endsOnDate(node, lacks)) continue;
      yield {
        at: [node.span],
        atMost: isOpenEnd(node, lacks) ? "hint" : undefined,
        // The two ends of a period are put right together.
        group: checked.located.span,
        message: explain(subjectPath(node), lack, checked),
        suggestions: [suggestion(code, node, lacks)],
      };
    }
    yield* inWrites(checked, code);
  },
};
