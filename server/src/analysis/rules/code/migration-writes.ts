import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import { type Block, type Expression, partsOf, statementsIn, targetsOf } from "../../../python";
import { linksOf } from "../../locate/chains";
import { calledName, type CallNode, type Code, mentions, partsIn, subjectOf } from "./code";

/** A write that leaves checks of foreign keys for the end of the transaction. */
export interface PendingWrite {
  readonly node: Expression;
  readonly model: Model;
  /** The keys of the model that it sets. Empty where it deletes rows that others may point at. */
  readonly keys: readonly Field[];
}

const KEEPS_MODEL =
  /^(objects|_default_manager|_base_manager|using|all|filter|exclude|get|first|last|order_by|iterator|select_related|prefetch_related|only|defer|annotate|distinct|get_model|create|get_or_create|update|delete|save|bulk_create|bulk_update|update_or_create)$/;

const KEEPS_ROWS = /^(list|tuple|sorted|reversed|enumerate|tqdm)$/;

export function textOf(node: Expression | undefined): string | undefined {
  return node?.kind === "constant" && typeof node.value === "string" ? node.value : undefined;
}

/**
 * The model of `apps.get_model(…)` that a chain starts from. It is read from the syntax, since the evaluator has only today's
 * fields, and a data migration often names one that it is about to remove.
 */
function modelBehind(code: Code, chain: Expression | undefined): Model | undefined {
  if (chain?.kind === "call" && KEEPS_ROWS.test(code.text(chain.callee)))
    return modelBehind(code, chain.args[0]?.value);
  const links = chain ? linksOf(chain) : [];
  if (links.some((link) => link.kind === "attribute" && !KEEPS_MODEL.test(link.name.text))) return undefined;
  const named = links.find((link) => calledName(link) === "get_model");
  if (named?.kind === "call")
    return code.file.project.django.schema.get(
      named.args
        .map(({ value }) => textOf(value))
        .join(".")
        .toLowerCase(),
    );
  const [root] = links;
  if (root?.kind !== "name") return undefined;
  const loop = code
    .statementsAround(root)
    .findLast((each) => each.kind === "for" && each.source.end <= root.start && mentions(each.target, root.name));
  return modelBehind(code, loop?.kind === "for" ? loop.source : code.assignedTo(root));
}

const isChecked = ({ relation }: Field): boolean => relation?.kind === "foreignKey" && relation.enforced !== false;

/** The names of the fields that a call stores, as its arguments or the assignments before it say. */
function namesStored(code: Code, call: CallNode, body: Block): string[] {
  const [method, subject] = [calledName(call), subjectOf(call)];
  const keywords = (node: Expression | undefined): string[] =>
    node?.kind === "call"
      ? node.args.flatMap(({ name, value }) => (name && code.text(value) !== "None" ? name.text : []))
      : [];
  if (method === "bulk_update")
    return call.args.slice(1).flatMap(({ value }) => partsOf(value).flatMap((each) => textOf(each) ?? []));
  if (method === "bulk_create") {
    const model = modelBehind(code, subject);
    return partsIn(body).flatMap((node) =>
      node.kind === "call" && node.callee.kind === "name" && modelBehind(code, node) === model ? keywords(node) : [],
    );
  }
  if (method !== "save" || !subject) return keywords(call);
  const assigned = [...statementsIn(body)]
    .filter(({ end }) => end <= call.start)
    .flatMap(targetsOf)
    .flatMap((target) =>
      target.kind === "attribute" && code.text(target.owner) === code.text(subject) ? target.name.text : [],
    );
  const made = subject.kind === "name" ? code.assignedTo(subject) : subject;
  return [...assigned, ...(made?.kind === "call" && made.callee.kind === "name" ? keywords(made) : [])];
}

/** The writes of a function of the file, and of the file's functions that it calls. */
export function pendingWrites(code: Code, name: string, seen = new Set<string>()): PendingWrite[] {
  const owner = [...statementsIn(code.body, ({ kind }) => kind !== "function")].find(
    (each) => each.kind === "function" && each.definition.name === name,
  );
  if (owner?.kind !== "function" || seen.has(name)) return [];
  seen.add(name);
  const { body } = owner.definition;
  return partsIn(body).flatMap((node): PendingWrite[] => {
    if (node.kind !== "call") return [];
    if (node.callee.kind === "name") return pendingWrites(code, node.callee.name, seen);
    const method = calledName(node) ?? "";
    const model = /^(save|delete|(bulk_)?(create|update)|\w+_or_create)$/.test(method)
      ? modelBehind(code, node)
      : undefined;
    if (!model) return [];
    if (method === "delete") return [{ node, model, keys: [] }];
    const keys = namesStored(code, node, body)
      .flatMap((each) => model.field(each) ?? [])
      .filter(isChecked);
    return keys.length > 0 ? [{ node, model, keys }] : [];
  });
}
