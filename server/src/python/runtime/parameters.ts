import { Raised, Undecidable } from "../../values/errors";
import type { Call } from "../objects/call";
import { Dict, Tuple } from "../objects/containers";
import type { UserFunction, Value } from "../objects/value";
import type { Parameter } from "../syntax/ast";
import type { Frame } from "./frame";

function mistake({ definition }: UserFunction, call: Call, problem: string, place?: number | string): Raised {
  const span = place === undefined ? call.span : call.spanOf(place);
  return new Raised("TypeError", `${definition.name}() ${problem}.`, span);
}

/** For a parameter that the call doesn't name. */
function fallbackOf(callee: UserFunction, call: Call, { name, mode }: Parameter): Value {
  const spread = mode === "keyword" ? call.site.moreKeywords : call.unknownSpread;
  if (spread) return spread.derive(name);
  const fallback = callee.defaults.get(name);
  if (fallback === undefined) throw mistake(callee, call, `needs \`${name}\``);
  return fallback;
}

/** Gives each parameter of a function its argument, in a new frame. */
export function bindParameters(callee: UserFunction, call: Call, { locals, py }: Frame): void {
  const { args, keywords, site } = call;
  let named = keywords.size > 0 ? new Map(keywords) : undefined;
  let position = 0;
  for (const parameter of callee.definition.parameters) {
    const { name, mode } = parameter;
    if (mode === "*") {
      locals.set(name, new Tuple(args.slice(position)).withMore(site.moreArguments));
      position = Math.max(position, args.length);
    } else if (mode === "**") {
      locals.set(name, new Dict(named).withMore(site.moreKeywords));
      named = undefined;
    } else {
      const given = mode === "keyword" || position >= args.length ? undefined : args[position++];
      const keyword = mode === "positional" ? undefined : named?.get(name);
      if (keyword !== undefined) named?.delete(name);
      if (given !== undefined && keyword !== undefined) throw mistake(callee, call, `is given \`${name}\` twice`, name);
      const value = given === undefined ? keyword : given;
      locals.set(name, value === undefined ? fallbackOf(callee, call, parameter) : value);
    }
  }
  const stray = named?.size ? named.keys().next().value : undefined;
  if (position >= args.length && stray === undefined) return;
  // A decorator that wasn't read may have changed the signature.
  if (py.opaquelyDecorated.has(callee.definition))
    throw new Undecidable(`the decorators of ${callee.definition.name}() were not read`);
  if (stray !== undefined) throw mistake(callee, call, `has no parameter \`${stray}\``, stray);
  throw mistake(callee, call, "is given too many positional arguments", position);
}
