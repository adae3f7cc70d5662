// What a model's `save()` and its receivers do with its fields.

import type { Field } from "../../../orm/schema/field";
import type { Model } from "../../../orm/schema/model";
import { type Block, type Class, exitOf, type Expression, partsOf, Property } from "../../../python";
import { statementsIn, targetsOf, UserFunction } from "../../../python";
import type { Span } from "../../../values/span";
import { calledName, partsIn } from "./code";
import { isOwnCode } from "./probe";

/** How many of the model's own methods are followed, one inside the other. */
const MOST_CALLS = 2;

/** A field that `save()` sets. */
export interface Derivation {
  readonly field: Field;
  readonly sources: ReadonlySet<Field>;
  /** Only while it is empty or the row is new, on some other condition, or each time. */
  readonly when: "first" | "sometimes" | "always";
  readonly span: Span;
}

function attributeOf(node: Expression | undefined, owner: string | undefined): string | undefined {
  return node?.kind === "attribute" && node.owner.kind === "name" && node.owner.name === owner
    ? node.name.text
    : undefined;
}

const selfOf = ({ definition }: UserFunction): string | undefined => definition.parameters[0]?.name;

function methodOf(cls: Class, name: string | undefined): UserFunction | undefined {
  const member = name === undefined ? undefined : cls.lookup(name);
  const method = member instanceof Property ? member.getter : member;
  return method instanceof UserFunction ? method : undefined;
}

/** The attributes of an instance that some expressions read, through its methods and properties too. */
function attributesRead(cls: Class, nodes: readonly Expression[], owner: string | undefined, depth = 0): string[] {
  return nodes.flatMap((node) => {
    const name = attributeOf(node, owner);
    const method = depth < MOST_CALLS ? methodOf(cls, name) : undefined;
    return method ? attributesRead(cls, partsIn(method.definition.body), selfOf(method), depth + 1) : (name ?? []);
  });
}

function derivationsIn(
  cls: Class,
  model: Model,
  method: UserFunction,
  outer: readonly string[][],
  depth: number,
): Derivation[] {
  const [self, locals] = [selfOf(method), new Map<string, string[]>()];
  const reads = (node: Expression): string[] => {
    const parts = partsOf(node);
    // A condition on a variable of unknown origin is still a condition.
    const held = parts.flatMap((each) => (each.kind === "name" ? (locals.get(each.name) ?? []) : []));
    return [...attributesRead(cls, parts, self), ...held];
  };
  const derivation = (field: Field, value: Expression, tests: readonly string[][]): Derivation => {
    const isFirst = tests.flat().some((name) => /^(pk|id|_state)$/.test(name) || model.field(name) === field);
    const sources = new Set([...reads(value), ...tests.flat()].flatMap((name) => model.field(name) ?? []));
    const span = { file: method.closure.source.path, start: value.start, end: value.end };
    return { field, sources, when: isFirst ? "first" : tests.length > 0 ? "sometimes" : "always", span };
  };
  const walk = (block: Block, tests: readonly string[][]): Derivation[] =>
    block.flatMap((statement): Derivation[] => {
      if (statement.kind === "with") return walk(statement.body, tests);
      if (statement.kind === "if")
        return walk([...statement.body, ...statement.otherwise], [...tests, reads(statement.test)]);
      if (statement.kind === "expression" && statement.value.kind === "call" && depth < MOST_CALLS) {
        const called = methodOf(cls, attributeOf(statement.value.callee, self));
        return called ? derivationsIn(cls, model, called, tests, depth + 1) : [];
      }
      if (statement.kind !== "assign" || !statement.value) return [];
      const [target] = statement.targets;
      if (target?.kind === "name") locals.set(target.name, reads(statement.value));
      const field = model.field(attributeOf(target, self) ?? "");
      return field ? [derivation(field, statement.value, tests)] : [];
    });
  return walk(method.definition.body, outer);
}

/** The fields that the project's own `save()` methods of a model set. */
export function derivationsOf(cls: Class, model: Model): Derivation[] {
  return cls.mro.flatMap(({ attributes }) => {
    const save = attributes.peek("save");
    return save instanceof UserFunction && isOwnCode(save.closure.source.path)
      ? derivationsIn(cls, model, save, [], 0)
      : [];
  });
}

/** Whether all that a receiver does is for new rows. */
function isForNewRows({ definition }: UserFunction): boolean {
  const isAboutCreation = (test: Expression): boolean =>
    partsOf(test).some(
      (node) =>
        (node.kind === "name" && node.name === "created") ||
        (node.kind === "constant" && node.value === "created") ||
        (node.kind === "attribute" && /^(adding|pk|id)$/.test(node.name.text)),
    );
  const acts = definition.body.filter(
    (each) =>
      !/^(assign|import|importFrom)$/.test(each.kind) &&
      !(each.kind === "expression" && each.value.kind === "constant"),
  );
  const guards = acts.filter((each) => each.kind === "if").filter(({ test }) => isAboutCreation(test));
  return guards.some(({ body }) => exitOf(body) === "return") || guards.length === acts.length;
}

/** Whether a receiver reads one of these fields, or does the same for any change, as in clearing a cache. */
export function caresAbout(receiver: UserFunction, cls: Class, model: Model, changed: readonly Field[]): boolean {
  if (isForNewRows(receiver)) return false;
  const parts = partsIn(receiver.definition.body);
  const uses = parts.filter((node) => node.kind === "name" && /^(instance|kwargs)$/.test(node.name));
  const keys = parts.filter((node) => /^(pk|id)$/.test(attributeOf(node, "instance") ?? ""));
  return uses.length === keys.length || readsAny(receiver, cls, model, changed);
}

function readsAny({ definition }: UserFunction, cls: Class, model: Model, fields: readonly Field[]): boolean {
  const read = attributesRead(cls, partsIn(definition.body), "instance");
  return read.some((name) => fields.some((field) => field === model.field(name)));
}

/** Whether a receiver reads or names one of these fields. A cache that it clears for any change may hold none of them. */
export function speaksOf(receiver: UserFunction, cls: Class, model: Model, fields: readonly Field[]): boolean {
  const { definition, closure } = receiver;
  const words = `_${closure.source.text.slice(definition.start, definition.end).replace(/\W+/g, "_")}_`;
  return fields.some(({ name }) => words.includes(`_${name}_`)) || readsAny(receiver, cls, model, fields);
}

/** Whether a receiver completes a new row or keeps a cache true. One that checks the row or tells of it is mostly skipped on purpose. */
export function keepsData({ definition: { body } }: UserFunction): boolean {
  const fills = [...statementsIn(body)].flatMap(targetsOf).some((each) => each.kind === "attribute");
  return (
    fills || namesCalledIn(partsIn(body)).some((name) => /create|update|save|delete|invalidat|clear|index/.test(name))
  );
}

/** The names of what a function calls. */
export function namesCalledIn(parts: readonly Expression[]): string[] {
  return parts.flatMap((node) => calledName(node) ?? []);
}
