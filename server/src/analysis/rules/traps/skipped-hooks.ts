import { classOf } from "../../../django/models/registry";
import { ownReceivers } from "../../../django/utils/signals";
import type { BulkWrite } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import type { Span } from "../../../values/span";
import { type CallNode, Code, partsIn, spanEncloses } from "../code/code";
import { addArgument, type Suggestion } from "../code/edits";
import { caresAbout, derivationsOf, namesCalledIn } from "../code/hooks";
import { Names } from "../code/imports";
import { filesWith, isOwnCode, probe } from "../code/probe";
import { mayBeOtherModel } from "../guesses";
import { writtenOperation } from "../query/steps";
import { demands } from "../query/uniqueness";
import type { Rule } from "../rule";

/** What a write passes over. */
interface Skipped {
  readonly outcome: string;
  readonly span: Span | undefined;
  readonly suggestion?: Suggestion;
  readonly isMinor?: boolean;
}

/** Calls that say nothing about what a receiver is for. */
const COMMON_CALLS = /^(filter|get|all|exclude|update|str|len|list|isinstance|getattr|hasattr|format|now|info|debug)$/;

/** The hooks themselves write this way so as not to be run again, and a comment may say that it is meant. */
function isDeliberate(code: Code, call: CallNode, { where }: Query): boolean {
  const owner = code.functionAround(call);
  if (!owner) return true;
  const { name, parameters } = owner.definition;
  if (/^(save|delete)$/.test(name) || parameters.some((each) => each.name === "sender")) return true;
  if (/(#|""")[^\n]*(signal|save\(|auto_now|receiver|bypass)/i.test(code.text(owner))) return true;
  // With the instance at hand, `save()` would have been the obvious way.
  return demands(where).some(
    ({ left, right, definition }) =>
      left.kind === "column" &&
      left.field.primaryKey === true &&
      definition.name === "exact" &&
      right.kind === "plain" &&
      right.value instanceof Placeholder &&
      /\.(pk|id)$/.test(right.value.name),
  );
}

/** A stamp that every model inherits is often only kept, and nothing goes by it. */
function isReliedOn({ file }: Code, model: Model, { name, span }: Field): boolean {
  const declared = model.concrete.declaration.span;
  const isOwn = declared !== undefined && spanEncloses(declared, span);
  const asks = (path: string): boolean => file.project.sources.read(path)?.includes(`${model.name}.objects`) === true;
  return isOwn || model.ordering.includes(`-${name}`) || filesWith(file, `${name}__gt`).some(asks);
}

function stamp(code: Code, call: CallNode, model: Model, { method, fields }: BulkWrite): Skipped | undefined {
  const stamps = model.columns.filter(({ autoNow }) => autoNow === "always");
  const [field] = stamps;
  if (method === "bulk_create" || !field || stamps.some((each) => fields.includes(each))) return undefined;
  // A counter or the time of a visit is no change to the row's content.
  if (fields.every((each) => isA(each, "DateField")) || call.args.every((each) => /\bF\(/.test(code.text(each))))
    return undefined;
  const names = new Names(code, call);
  const now = (): string =>
    `${names.of("django.utils", "timezone")}.${isA(field, "DateTimeField") ? "now" : "localdate"}()`;
  const edits =
    method === "update" && isA(field, "DateField") ? [addArgument(call, `${field.name}=${now()}`)] : undefined;
  return {
    outcome: `leaves \`${field.name}\` as it was, though that has auto_now`,
    span: field.span,
    isMinor: !isReliedOn(code, model, field),
    suggestion: edits && { title: `Set ${field.name} too`, edits, imports: names.imports },
  };
}

function derived(code: Code, model: Model, { method, fields }: BulkWrite): Skipped | undefined {
  const isNew = method === "bulk_create";
  const found = derivationsOf(classOf(code.file.project.django, model), model).find(({ field, sources, when }) => {
    if (fields.includes(field) || when === (isNew ? "sometimes" : "first")) return false;
    const others = [...sources].filter((each) => each !== field && !each.primaryKey);
    return others.some((each) => fields.includes(each)) || (isNew && sources.size === 0);
  });
  const state = isNew ? "stays empty" : "keeps its old value";
  return found && { outcome: `doesn't call \`save()\`, so \`${found.field.name}\` ${state}`, span: found.span };
}

function unheard(code: Code, call: CallNode, model: Model, { method, fields }: BulkWrite): Skipped | undefined {
  const { django } = code.file.project;
  const cls = classOf(django, model);
  const all = probe(code.file, () => [
    ...ownReceivers(django, "pre_save", cls),
    ...ownReceivers(django, "post_save", cls),
  ]);
  const calledHere = new Set(namesCalledIn(code.partsNear(call)));
  const receiver = all?.result.find((each) => {
    if (!isOwnCode(each.closure.source.path)) return false;
    const work = namesCalledIn(partsIn(each.definition.body)).filter((name) => !COMMON_CALLS.test(name));
    const isDoneHere = [...work, each.definition.name, "send", "save"].some((name) => calledHere.has(name));
    return !isDoneHere && (method === "bulk_create" || caresAbout(each, cls, model, fields));
  });
  if (!receiver) return undefined;
  const { definition, closure } = receiver;
  const span = { file: closure.source.path, start: definition.start, end: definition.start };
  return { outcome: `sends no signal, so \`${definition.name}()\` doesn't run`, span };
}

/** A write of many rows goes straight to the database. */
export const skippedHooks: Rule = {
  id: "skipped-hooks",
  severity: "information",
  summary: "`update()` or a bulk call passes over an `auto_now`, a `save()` or a receiver that matters",
  isAdvisory: true,
  isNotAboutRows: true,
  looksAt: ["served"],
  *check(checked) {
    const { bulk, query, span } = writtenOperation(checked) ?? {};
    if (!bulk || !query || bulk.fields.length === 0 || mayBeOtherModel(checked)) return;
    const [code, { model }] = [new Code(checked.file), query];
    const call = code.callAt(span, /^a?(update|bulk_update|bulk_create)$/);
    if (call?.callee.kind !== "attribute" || isDeliberate(code, call, query)) return;
    const skipped = derived(code, model, bulk) ?? unheard(code, call, model, bulk) ?? stamp(code, call, model, bulk);
    if (!skipped) return;
    yield {
      at: [code.span({ start: call.callee.name.start, end: call.end })],
      message: `\`${bulk.method}()\` ${skipped.outcome}.`,
      atMost: skipped.isMinor ? "hint" : undefined,
      related: [{ span: skipped.span, message: "This is what it passes over." }],
      suggestions: [skipped.suggestion],
    };
  },
};
