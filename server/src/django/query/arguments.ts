import type { Expr } from "../../orm/expressions/nodes";
import type { Ordering, Path } from "../../orm/query/query";
import type { Named } from "../../orm/query/steps";
import { asString, assumed, Call, type Members, plain, typeOf, Unknown, type Value } from "../../python";
import { blaming, Raised, Undecidable } from "../../values/errors";
import type { Span } from "../../values/span";
import type { Django } from "../context";
import { asExpression } from "../expressions/convert";
import { unwrapped } from "../utils/lazy";
import { toFilteredRelation } from "./filtered-relation";

export function toPath(value: Value, span: Span | undefined): Path {
  if (value instanceof Unknown) throw new Undecidable(`\`${value.text}\` may name any field: ${value.reason}`);
  return { path: blaming(span, () => asString(value)), span };
}

/** Positional arguments that each name a field. */
export function pathsOf(call: Call): Path[] {
  return call.bind("*")[0].map((value, index) => toPath(value, call.spanOf(index)));
}

/** Positional arguments that are each a field's name or an expression. `refusal` is what anything else raises. */
export function orderingsOf(call: Call, values: readonly Value[], refusal: string): Ordering[] {
  return values.map((value, index) => {
    const span = call.spanOf(index);
    if (typeof plain(value) === "string" || value instanceof Unknown) return toPath(value, span);
    const expression = asExpression(call.py, value, span);
    if (expression) return expression;
    throw new Raised(refusal, `A field's name or an expression belongs here, not a ${typeOf(value).name}.`, span);
  });
}

export function requireExpression(call: Call, value: Value, span: Span | undefined): Expr {
  const expression = asExpression(call.py, value, span);
  if (expression) return expression;
  const unread = value instanceof Unknown ? value : typeOf(value).unreadBase;
  if (unread) throw new Undecidable(`the expression \`${unread.text}\` is not known: ${unread.reason}`);
  const advice =
    typeof plain(value) === "string" ? "Write F() for a field, or Value() for text." : "Wrap it in Value().";
  throw new Raised("TypeError", `An expression belongs here, not a ${typeOf(value).name}. ${advice}`, span);
}

/** The arguments of `annotate()` and its kin. Only the keywords have a name yet. */
export function namedOf(call: Call, args: readonly Value[], keywords: ReadonlyMap<string, Value>): Named[] {
  const named = (value: Value, span: Span | undefined, name?: string): Named => ({
    name,
    expression: toFilteredRelation(call.py, value, span) ?? requireExpression(call, value, span),
    span,
  });
  return [
    ...args.map((value, index) => named(value, call.spanOf(index))),
    ...Array.from(keywords, ([name, value]) => named(value, call.spanOf(name), name)),
  ];
}

const spelt = (stars: string, spread: Unknown | undefined): string[] =>
  spread ? [`\`${stars}${spread.text.replace(/^\*+/, "")}\``] : [];

/** A call whose unknown `*args` and `**kwargs` are taken to be empty. For options, which callers seldom pass. */
export function withoutSpread(call: Call): Call {
  const { moreArguments, moreKeywords, ...site } = call.site;
  const spread = [...spelt("*", moreArguments), ...spelt("**", moreKeywords)];
  if (spread.length === 0) return call;
  call.py.assume(assumed("emptySpread", spread));
  return new Call(call.py, call.args, call.keywords, site);
}

/** The call without the arguments that aren't known, where the rest still makes a query worth showing. */
export function knownPart(call: Call, what: string): Call {
  const { moreArguments, moreKeywords, argumentSpans, ...site } = call.site;
  const unknown = call.args.filter((each) => each instanceof Unknown).flatMap((each) => spelt("", each));
  const omitted = [...unknown, ...spelt("*", moreArguments), ...spelt("**", moreKeywords)];
  if (omitted.length === 0) return call;
  for (const text of omitted) call.py.assume(assumed("omittedArgument", text, what));
  const isKnown = (_: unknown, index: number): boolean => !(call.args[index] instanceof Unknown);
  return new Call(call.py, call.args.filter(isKnown), call.keywords, {
    ...site,
    argumentSpans: argumentSpans?.filter(isKnown),
  });
}

/** Every item, with one standing in for any that aren't known. */
export function itemsOf({ py }: Django, collection: Value): Value[] {
  const { items, more } = py.contents(collection);
  if (more === undefined) return items.map(unwrapped);
  py.assume(assumed("oneItemStandsIn", more instanceof Unknown ? more.text : "…"));
  return [...items.map(unwrapped), more];
}

/** An option that is off unless the source says otherwise. */
export function flagOf({ py }: Django, value: Value | undefined): boolean {
  if (!(value instanceof Unknown)) return py.isTrue(value);
  py.assume(assumed("isFalse", value.text));
  return false;
}

/** Calls a method with arguments of our own, at the place of the call that leads to it. */
export function callAt(
  { py, site: { span, text } }: Call,
  owner: Value,
  name: string,
  args: readonly Value[] = [],
  keywords: ReadonlyMap<string, Value> | Members = {},
): Value {
  const named: ReadonlyMap<string, Value> = keywords instanceof Map ? keywords : new Map(Object.entries(keywords));
  return py.apply(py.getAttribute(owner, name), new Call(py, args, named, { span, text, name }));
}

/** The call with more keywords. */
export function withKeywords({ py, args, keywords, site }: Call, added: Members): Call {
  return new Call(py, args, new Map([...keywords, ...Object.entries(added)]), site);
}

/** The positional arguments, with one standing in for an unknown `*args`. */
export function spreadItems({ py, args, site: { moreArguments } }: Call): Value[] {
  if (!moreArguments) return args.map(unwrapped);
  py.assume(assumed("spreadStandsIn", moreArguments.text));
  return [...args.map(unwrapped), moreArguments];
}
