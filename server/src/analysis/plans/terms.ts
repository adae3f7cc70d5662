// What an index can be over, both as an expression and as Python.
import { call, name } from "../../orm/expressions/build";
import type { Call, Expr } from "../../orm/expressions/nodes";
import { CATALOG } from "../../orm/functions/catalog";
import { COLLATE } from "../../orm/functions/comparison";
import { KEY, keyPath } from "../../orm/functions/json";
import { SEARCH_CONFIG, SEARCH_VECTOR } from "../../orm/functions/search";
import { TEXT_FUNCTIONS } from "../../orm/functions/text";
import type { TableRef } from "../../orm/query/table-ref";
import type { Field } from "../../orm/schema/field";
import { FUNCTIONS, MODELS } from "../rules/code/imports";
import { unwrapped } from "./subject";

/** Gives the way to write a name of a module in the file at hand. */
export type Spell = (module: string, name: string) => string;

export interface Term {
  readonly ref: TableRef | undefined;
  /** The column, or the first one that the expression reads. */
  readonly field: Field;
  readonly isColumn: boolean;
  /** With names in place of columns. */
  readonly expression: Expr;
  readonly source: (spell: Spell) => string;
  readonly opclass?: string;
  readonly descending?: boolean;
  readonly nulls?: "first" | "last";
}

export const quoted = (text: string): string => JSON.stringify(text);

/** The same for two terms over the same thing, whichever way they sort. */
export const termKey = ({ source, opclass = "" }: Term): string => `${source((_, each) => each)} ${opclass}`;

export function columnTerm(ref: TableRef | undefined, field: Field): Term {
  return { ref, field, isColumn: true, expression: name(field.name), source: () => quoted(field.name) };
}

function wrapped(inner: Term, expression: Expr, module: string, callee: string, rest = ""): Term {
  const source = (spell: Spell): string => `${spell(module, callee)}(${inner.source(spell)}${rest})`;
  return { ...inner, isColumn: false, expression, source };
}

export function upperTerm(inner: Term): Term | undefined {
  const upper = TEXT_FUNCTIONS.find((each) => each.name === "Upper");
  return upper && wrapped(inner, call(upper, [inner.expression]), FUNCTIONS, "Upper");
}

export const caselessTerm = (inner: Term): Term =>
  wrapped(inner, call(COLLATE, [inner.expression], { word: "nocase" }), FUNCTIONS, "Collate", ', "nocase"');

function keyTerm(node: Call): Term | undefined {
  const { document, keys } = keyPath(node);
  if (document.kind !== "column" || !keys.every((key) => /^[a-z\d]+(_[a-z\d]+)*$/i.test(key))) return undefined;
  const path = [document.field.name, ...keys].join("__");
  const inner = { ...columnTerm(document.ref, document.field), source: () => quoted(path) };
  const above = name([document.field.name, ...keys.slice(0, -1)].join("__"));
  return node.definition.name === KEY.name
    ? wrapped(inner, name(path), MODELS, "F")
    : wrapped(inner, call(node.definition, [above], { word: node.word }), "django.db.models.fields.json", "KT");
}

/** Without a configuration, PostgreSQL refuses to index a vector. */
function vectorTerm(node: Call): Term | undefined {
  const config = node.args.at(-1);
  const [language] = config?.kind === "call" && config.definition.name === SEARCH_CONFIG.name ? config.args : [];
  const terms = node.args.slice(0, -1).flatMap((each) => termOf(each) ?? []);
  const [first] = terms;
  if (!config || language?.kind !== "value" || typeof language.value !== "string" || !first) return undefined;
  if (terms.length < node.args.length - 1 || terms.some(({ ref }) => ref !== first.ref)) return undefined;
  const all = { ...first, source: (spell: Spell) => terms.map(({ source }) => source(spell)).join(", ") };
  const expression = call(node.definition, [...terms.map((each) => each.expression), config]);
  return wrapped(
    all,
    expression,
    "django.contrib.postgres.search",
    "SearchVector",
    `, config=${quoted(language.value)}`,
  );
}

/** Undefined for what is more than a column, a key of a document, or a plain function of one of those. */
export function termOf(given: Expr): Term | undefined {
  const node = unwrapped(given);
  if (node.kind === "column") return columnTerm(node.ref, node.field);
  if (node.kind !== "call" || node.custom || node.subclasses?.length || node.extra?.size) return undefined;
  if (keyPath(node).keys.length > 0) return keyTerm(node);
  if (node.definition.name === SEARCH_VECTOR.name) return vectorTerm(node);
  const plain = ["text", "math"].flatMap((module) => CATALOG[`${FUNCTIONS}.${module}`] ?? []);
  const [argument, ...others] = node.args;
  const isPlain = others.length === 0 && plain.some((each) => each.name === node.definition.name);
  const inner = argument && isPlain ? termOf(argument) : undefined;
  return inner && wrapped(inner, call(node.definition, [inner.expression]), FUNCTIONS, node.definition.name);
}
