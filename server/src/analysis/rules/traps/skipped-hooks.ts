import { subjectOf } from "../../../django";
import { classOf } from "../../../django/models/registry";
import { ownReceivers } from "../../../django/utils/signals";
import type { BulkWrite } from "../../../orm/operation";
import { Placeholder } from "../../../orm/placeholder";
import type { Query } from "../../../orm/query/query";
import type { Field } from "../../../orm/schema/field";
import { isA } from "../../../orm/schema/field-kinds";
import type { Model } from "../../../orm/schema/model";
import type { Expression } from "../../../python";
import type { Span } from "../../../values/span";
import type { Trace } from "../../run/trace";
import { calledName, type CallNode, Code, partsIn, type Syntax } from "../code/code";
import { addArgument, type Suggestion } from "../code/edits";
import { waysTo } from "../code/helpers";
import { caresAbout, derivationsOf, keepsData, namesCalledIn, speaksOf } from "../code/hooks";
import { Names } from "../code/imports";
import { classWrittenAt, filesWith, isOwnCode, probe } from "../code/probe";
import { loadsData } from "../code/purpose";
import { classAround } from "../code/view-classes";
import { mayBeOtherModel } from "../guesses";
import { answeredOperation, writtenOperation } from "../query/steps";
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
function isDeliberate(code: Syntax, call: Expression, { where }: Query): boolean {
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

/** A stamp is often only kept, above all one that every model inherits. It matters as the default order, or where code asks what has changed since. */
function isReliedOn(code: Code, model: Model, { name, span }: Field): boolean {
  const { file } = code;
  const [use, ofModel] = [new RegExp(`\\b${name}__(date__)?[gl]te?\\b`), new RegExp(`\\b${model.name}\\b`)];
  const asks = (path: string): boolean =>
    (file.project.sources.read(path) ?? "")
      .split(/^(?=class |def )/m)
      .some((part) => use.test(part) && ofModel.test(part));
  const isOwn = classWrittenAt(code, span)?.name.text === model.concrete.name;
  return model.ordering.includes(`-${name}`) || (isOwn && filesWith(file, name).some(asks));
}

/** Whether a write only keeps the books: it moves rows from one owner to another, or works columns out from others. */
function isUpkeep({ where }: Query, { fields }: BulkWrite, trace: Trace): boolean {
  const picked = demands(where).flatMap(({ left }) => (left.kind === "column" ? left.field : []));
  const isComputed = trace.sent.some(({ statement }) => statement.kind === "update" && statement.stores?.length === 0);
  return isComputed || fields.every((field) => field.relation && picked.includes(field));
}

function stamp(code: Code, call: CallNode, query: Query, bulk: BulkWrite, trace: Trace): Skipped | undefined {
  const [{ model }, { method, fields }] = [query, bulk];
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
    /^a?update$/.test(calledName(call) ?? "") && isA(field, "DateField")
      ? [addArgument(call, `${field.name}=${now()}`)]
      : undefined;
  return {
    outcome: `leaves \`${field.name}\` as it was, though that has auto_now`,
    span: field.span,
    isMinor: isUpkeep(query, bulk, trace) || !isReliedOn(code, model, field),
    suggestion: edits && { title: `Set ${field.name} too`, edits, imports: names.imports },
  };
}

function derived(code: Code, model: Model, { method, fields }: BulkWrite): Skipped | undefined {
  const isNew = method === "bulk_create";
  const found = derivationsOf(classOf(code.file.project.django, model), model).find(({ field, sources, when }) => {
    if (fields.includes(field) || when === (isNew ? "sometimes" : "first")) return false;
    const others = [...sources].filter((each) => each !== field && !each.primaryKey);
    // What takes nothing from the row and may be NULL only notes the circumstances, such as who made it.
    return others.some((each) => fields.includes(each)) || (isNew && sources.size === 0 && !field.null);
  });
  const state = isNew ? "stays empty" : "keeps its old value";
  const isMinor = found?.when === "sometimes";
  return (
    found && { outcome: `doesn't call \`save()\`, so \`${found.field.name}\` ${state}`, span: found.span, isMinor }
  );
}

/** The expressions of the file's functions that call the one around a place. They may make up for what it skips. */
function partsOfCallers(code: Code, place: Expression): Expression[] {
  const name = code.functionAround(place)?.definition.name;
  return partsIn(code.body).flatMap((node) => (calledName(node) === name ? code.partsNear(node) : []));
}

function unheard(code: Code, call: CallNode, model: Model, { method, fields }: BulkWrite): Skipped | undefined {
  const { django } = code.file.project;
  const cls = classOf(django, model);
  const all = probe(code.file, () => [
    ...ownReceivers(django, "pre_save", cls),
    ...ownReceivers(django, "post_save", cls),
  ]);
  const calledHere = new Set(namesCalledIn([...code.partsNear(call), ...partsOfCallers(code, call)]));
  const receiver = all?.result.find((each) => {
    if (!isOwnCode(each.closure.source.path)) return false;
    const work = namesCalledIn(partsIn(each.definition.body)).filter((name) => !COMMON_CALLS.test(name));
    const isDoneHere = [...work, each.definition.name, "send", "save"].some((name) => calledHere.has(name));
    return !isDoneHere && (method === "bulk_create" || caresAbout(each, cls, model, fields));
  });
  if (!receiver) return undefined;
  const { definition, closure } = receiver;
  const isMinor = method === "bulk_create" ? !keepsData(receiver) : !speaksOf(receiver, cls, model, fields);
  const span = { file: closure.source.path, start: definition.start, end: definition.start };
  return { outcome: `sends no signal, so \`${definition.name}()\` doesn't run`, span, isMinor };
}

/** The `queryset` that the admin hands to an action is of the admin's own model. */
function isOfAdminAction(code: Code, node: Expression, model: Model): boolean {
  const [, request, rows] = code.functionAround(node)?.definition.parameters ?? [];
  const isAction = request?.name === "request" && rows?.name === "queryset" && code.text(node).startsWith("queryset.");
  return isAction && subjectOf(code.file.project.django, classAround(code, node)) === model;
}

/** A write of many rows goes straight to the database. */
export const skippedHooks: Rule = {
  id: "skipped-hooks",
  severity: "information",
  summary: "`update()` or a bulk call passes over an `auto_now`, a `save()` or a receiver that matters",
  isAdvisory: true,
  isNotAboutRows: true,
  mostOfGroup: 3,
  looksAt: ["served"],
  *check(checked) {
    const operation = answeredOperation(checked);
    const { bulk, query, span } = operation ?? {};
    if (!bulk || !query || !span || bulk.fields.length === 0) return;
    const [code, { model }, { node }] = [new Code(checked.file), query, checked.located];
    if (mayBeOtherModel(checked) && !isOfAdminAction(code, node, model)) return;
    const isHere = operation === writtenOperation(checked);
    const call = isHere ? code.callAt(span, /^a?(update|bulk_update|bulk_create)$/) : node;
    if (call?.kind !== "call") return;
    const sites = [{ syntax: code, node: call }, ...(isHere ? [] : waysTo(code, { syntax: code, node }, span))];
    if (sites.some((site) => isDeliberate(site.syntax, site.node, query))) return;
    const skipped =
      derived(code, model, bulk) ?? unheard(code, call, model, bulk) ?? stamp(code, call, query, bulk, checked.trace);
    if (!skipped) return;
    yield {
      at: [
        code.span(isHere && call.callee.kind === "attribute" ? { start: call.callee.name.start, end: call.end } : call),
      ],
      message: `\`${bulk.method}()\` ${skipped.outcome}.`,
      atMost: skipped.isMinor === true || loadsData(code, call) ? "hint" : undefined,
      group: code.span(code.functionAround(call) ?? call),
      related: [{ span: skipped.span, message: "This is what it passes over." }],
      suggestions: [skipped.suggestion],
    };
  },
};
