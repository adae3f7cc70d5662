import { modelBeyond } from "../../../django";
import type { Lookup } from "../../../orm/expressions/nodes";
import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import type { Expression } from "../../../python";
import type { Span } from "../../../values/span";
import { listed } from "../../report/words";
import { calledName, type CallNode, Code, spanEncloses } from "../code/code";
import { type Edit, insert, quoted, replace, type Suggestion } from "../code/edits";
import { expectsException } from "../code/expected";
import { mayHoldLock } from "../code/locks";
import { filesWith, isOwnCode } from "../code/probe";
import { loadsData, servesRequest } from "../code/purpose";
import { guessesOf, mayBeOtherModel, mayBeRelatedManager, mayHaveOtherSteps } from "../guesses";
import { leadsToPerson } from "../query/growth";
import { testsIn } from "../query/parts";
import { answeredOperation } from "../query/steps";
import { demands, DeterminedValues, uniqueKeys } from "../query/uniqueness";
import type { Rule } from "../rule";

const named = (fields: readonly Field[]): string => listed([...new Set(fields)].map(({ name }) => `\`${name}\``));

/** The column that each condition is on. Undefined where one is on anything but a column of the model's own table. */
function columnsTested({ where, from }: Query): Map<Lookup, Field> | undefined {
  const tested = new Map<Lookup, Field>();
  for (const lookup of demands(where)) {
    const { left, definition } = lookup;
    if (left.kind !== "column" || left.ref !== from.root || !/^(i?exact|isnull)$/.test(definition.name))
      return undefined;
    tested.set(lookup, left.field);
  }
  return tested.size > 0 && tested.size === [...testsIn(where)].length ? tested : undefined;
}

/** Whether it has constraints that aren't a plain list of columns, which may back the lookup or excuse its width. */
function hasOtherKeys({ declaration: { constraints = [], incomplete, unmanaged }, ancestors }: Model): boolean {
  const isOther = constraints.some(
    (each) => each.kind === "exclusion" || (each.kind === "unique" && (each.condition ?? each.fields.length === 0)),
  );
  return isOther || incomplete !== undefined || unmanaged === true || ancestors.length > 0;
}

function moveToDefaults(code: Code, call: CallNode, extras: readonly Lookup[]): Suggestion | undefined {
  const moved = call.args.filter(({ name }) => extras.some(({ keyword }) => keyword?.span?.start === name?.start));
  const given = call.args.find(({ name }) => name?.text === "defaults")?.value;
  if (moved.length < extras.length || moved.some(({ name }) => name?.text.includes("__"))) return undefined;
  if (call.args.some(({ name }) => !name || name.text === "create_defaults") || (given && given.kind !== "dict"))
    return undefined;
  const entries = moved.map(({ name, value }) => `${quoted(code, name?.text ?? "")}: ${code.text(value)}`).join(", ");
  const lastKept = call.args.findLast((each) => !moved.includes(each));
  if (!lastKept) return undefined;
  // Each goes with the comma that parts it from the nearest argument that stays.
  const removals = moved.map((each): Edit => {
    const index = call.args.indexOf(each);
    const [before = each, after = each] = [call.args[index - 1], call.args[index + 1]];
    return replace(each.start < lastKept.start ? { ...each, end: after.start } : { ...each, start: before.end }, "");
  });
  const added =
    given?.kind === "dict"
      ? insert(given.start + 1, given.entries.length > 0 ? `${entries}, ` : entries)
      : insert(lastKept.end, `, defaults={${entries}}`);
  return { title: "Move the other fields to defaults", edits: [added, ...removals] };
}

/** Whether a constraint on these fields isn't the user's to add, or is unlikely to be meant. */
function wantsNoConstraint(code: Code, call: Expression, model: Model, fields: readonly Field[]): boolean {
  if (!isOwnCode(model.declaration.span?.file ?? "/site-packages")) return true;
  const given = call.kind === "call" ? call.args.map(({ name }) => name?.text) : [];
  // A state changes and neither free text nor an amount is a key, so such a lookup only spares a row now and then.
  if (
    fields.some(
      (field) => given.includes(field.name) && isA(field, "BooleanField", "TextField", "JSONField", "DecimalField"),
    )
  )
    return true;
  // The function makes such rows on purpose too.
  return code
    .partsNear(call)
    .some((node) => calledName(node) === "create" && code.text(node).startsWith(`${model.name}.`));
}

/** Whether two requests can bring the same key at once, as a double click does: it names a person, or a request names its rows. */
function mayRace(code: Code, call: Expression, fields: readonly Field[]): boolean {
  const isReceiver = code.functionAround(call)?.definition.parameters.some(({ name }) => name === "sender");
  if (isReceiver === true || loadsData(code, call)) return false;
  return fields.some(leadsToPerson) || (servesRequest(code, call) && fields.some(({ relation }) => relation));
}

/** Whether a stored row is likely to differ in a keyword. A constant is mostly a guard, unless a request chooses the row. */
function mayDiffer(code: Code, call: Expression, { keyword }: Lookup): boolean {
  const args = call.kind === "call" ? call.args : [];
  const given = args.find(({ name }) => name?.text === keyword?.path)?.value;
  if (!given) return true;
  if (given.kind === "constant") return servesRequest(code, call);
  // What is read from the key's own row comes out the same each time.
  return !args.some(({ value }) => code.text(given).startsWith(`${code.text(value)}.`));
}

/** Whether a key's other columns are flags with a default, in which two new rows would agree. */
function isBackedWithDefaults(model: Model, fields: readonly Field[]): boolean {
  const isGiven = (field: Field): boolean =>
    fields.includes(field) || (isA(field, "BooleanField") && field.default !== undefined);
  return uniqueKeys(model).some((key) => key.every(isGiven));
}

/** A `permission` has one `content_type`, so no row differs in the second alone. */
function followsFrom(extra: Field, key: readonly Field[]): boolean {
  const target = (field: Field): string | undefined => (field.relation ? modelBeyond(field)?.label : undefined);
  return target(extra) === "contenttypes.ContentType" && key.some((field) => target(field) === "auth.Permission");
}

/** The calls on the same model that come before one, in the order of the files' names. One constraint may serve them all. */
function earlierCalls({ file }: Code, { name }: Model, call: Expression): Span[] {
  const [here, pattern] = [file.source.file, new RegExp(String.raw`\b${name}\.objects\.a?(get|update)_or_create`, "g")];
  return filesWith(file, "_or_create(")
    .filter((path) => path <= here)
    .flatMap((path) =>
      [...(file.project.sources.read(path) ?? "").matchAll(pattern)].flatMap(({ index }) =>
        path < here || index < call.start ? { file: path, start: index, end: index } : [],
      ),
    );
}

/** `get_or_create()` is sound only if its lookup is exactly a unique key. */
export const getOrCreateKey: Rule = {
  id: "get-or-create-key",
  severity: "warning",
  summary: "The lookup of `get_or_create()` is wider than a unique key, or no constraint backs it",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["served"],
  *check(checked) {
    const { method = "", query, span: sent } = answeredOperation(checked) ?? {};
    const { node, span } = checked.located;
    if (!query || !/^a?(get|update)_or_create$/.test(method) || node.kind === "name") return;
    const [model, tested] = [query.model.concrete, columnsTested(query)];
    if (!tested || hasOtherKeys(model) || mayBeOtherModel(checked)) return;
    const [code, fields] = [new Code(checked.file), [...new Set(tested.values())]];
    const call = spanEncloses(span, sent) ? code.callAt(sent, /_or_create$/) : undefined;
    const keys = uniqueKeys(model).filter((key) => key.every((field) => fields.includes(field)));
    if (!new DeterminedValues(query).hasRow(query.from.root)) {
      if (isBackedWithDefaults(model, fields)) return;
      if (mayHoldLock(code, { start: node.start, end: node.start })) return;
      // A condition that isn't seen may complete a key.
      if (mayBeRelatedManager(checked) || mayHaveOtherSteps(checked)) return;
      // So may the keywords that a subclass would spread.
      const isSpread = node.kind === "call" && node.args.some(({ spread }) => spread);
      if (isSpread && guessesOf(checked).some(({ tag }) => tag === "notSubclass")) return;
      if (expectsException(code, node, "MultipleObjectsReturned")) return;
      // A manager's own condition, such as `deleted=False`, is no part of the key that is meant.
      const meant = [...tested].filter(([{ right }]) => right.kind !== "plain" || typeof right.value !== "boolean");
      yield {
        at: [span],
        atMost: mayRace(code, node, fields) && !wantsNoConstraint(code, node, model, fields) ? "information" : "hint",
        message: `No unique constraint of ${model.name} covers ${named(meant.length > 0 ? meant.map(([, field]) => field) : fields)}. Two requests at once may both create the row, and every later call then raises MultipleObjectsReturned.`,
        related: [{ span: model.declaration.span, message: "The constraint belongs in this model." }],
        group: model.declaration.span,
        twins: () => earlierCalls(code, model, node),
        trial: { kind: "twoRows", model },
      };
      return;
    }
    // What a manager adds is no choice of this call.
    const isChosen = ({ keyword }: Lookup): boolean =>
      node.kind === "call" && node.args.some(({ name }) => name !== undefined && name.text === keyword?.path);
    const extras = [...tested].filter(
      ([lookup, field]) =>
        !keys.flat().includes(field) &&
        !followsFrom(field, keys.flat()) &&
        (call ? spanEncloses(code.span(call), lookup.span) : isChosen(lookup)),
    );
    const [key] = keys;
    if (!key || extras.length === 0 || expectsException(code, node, "IntegrityError")) return;
    const lookups = extras.map(([lookup]) => lookup);
    yield {
      at: [call ? lookups[0]?.span : span],
      atMost: !loadsData(code, node) && lookups.some((each) => mayDiffer(code, node, each)) ? undefined : "hint",
      message: `A ${model.name} is unique by ${named(key)}, but the lookup also has ${named(extras.map(([, field]) => field))}. A row that differs there is not found, and creating another raises IntegrityError.`,
      suggestions: [call && moveToDefaults(code, call, lookups)],
    };
  },
};
