import { COUNT, STD_DEV, VARIANCE } from "../../../orm/functions/aggregates";
import { CATALOG } from "../../../orm/functions/catalog";
import { CAST, COLLATE } from "../../../orm/functions/comparison";
import type { Declaration } from "../../../orm/functions/declaration";
import { JSON_OBJECT } from "../../../orm/functions/json";
import { CONCAT, CONCAT_PAIR } from "../../../orm/functions/text";
import { asString, type Call, Class, Instance, type Members, plain } from "../../../python";
import type { Django } from "../../context";
import { starClass } from "../constants";
import { assign, make } from "../objects";
import { classAsOutput } from "../output";
import { AGGREGATE, ofSample } from "./aggregates";
import { type Arguments, SUBJECT } from "./arguments";
import { defineFunctions, functionClass, type FunctionEntry } from "./classes";
import { FUNC, TRANSFORM } from "./func";
import { constructorOf, twoOrMore } from "./signatures";

function membersOf({
  name,
  role,
  takes,
  isTransform,
  takesDistinct,
  isOrderable,
  refusesWindow,
}: Declaration): Members {
  return {
    ...(takes !== undefined && { arity: typeof takes === "number" ? BigInt(takes) : null }),
    ...(isTransform && { lookup_name: name.toLowerCase() }),
    ...(role && { window_compatible: !refusesWindow }),
    ...(role === "aggregate" && { name, allow_distinct: takesDistinct === true, allow_order_by: isOrderable === true }),
  };
}

function casting(given: Arguments): Call {
  const [subject, output] = given.call.bind("expression", "output_field");
  if (output instanceof Class) throw classAsOutput(output, given.call.spanOf(1, "output_field"));
  return given.onward([given.reference(subject, SUBJECT)], new Map([["output_field", output]]));
}

function collating(given: Arguments, self: Instance): Call {
  const [subject, collation] = given.call.bind("expression", "collation");
  if (collation === null || !/^[\p{L}\p{N}_-]+$/u.test(asString(collation))) {
    throw given.refusal("ValueError", "takes a collation's name of letters, digits, `_` and `-`", [1, "collation"]);
  }
  assign(self, { collation });
  return given.onward([given.reference(subject, SUBJECT)]);
}

function ofKeywords(given: Arguments): Call {
  const pairs = [...given.call.bind("**")[0]];
  return given.onward(pairs.flatMap(([key, item]) => [given.constant(key, [1, key]), given.reference(item, [1, key])]));
}

function paired(given: Arguments): Call {
  const [parts, extra] = twoOrMore(given).bind("*", "**");
  const output = new Map([["output_field", extra.get("output_field") ?? null]]);
  const chain = parts
    .map((part, index) => given.operand(part, [index, ""]))
    .reduceRight((rest, part) => given.make(functionClass(given.dj, entryOf(CONCAT_PAIR)), [part, rest], output));
  return given.onward([chain], extra);
}

function counting(given: Arguments): Call {
  const [subject, filter = null, extra] = given.call.bind("expression", "filter?", "**");
  const star = starClass(given.dj);
  const counted = plain(subject) === "*" ? make(star, {}, given.call.spanOf(0)) : subject;
  if (counted instanceof Instance && counted.cls.extends(star) && filter !== null) {
    throw given.refusal("ValueError", 'can\'t filter "*". Count a field, such as "pk"', SUBJECT);
  }
  return given.onward([given.reference(counted, SUBJECT)], extra.set("filter", filter));
}

function spread(declaration: Declaration): FunctionEntry["construct"] {
  return (given, self) => {
    const [subject, sample, extra] = given.call.bind("expression", "sample?", "**");
    ofSample(given.dj, self, declaration, sample);
    return given.onward([given.reference(subject, SUBJECT)], extra);
  };
}

/** The few whose constructors do more than `takes` can say. */
const IRREGULAR = new Map<Declaration, Partial<FunctionEntry>>([
  [CAST, { construct: casting }],
  [COLLATE, { construct: collating, word: "collation" }],
  [CONCAT, { construct: paired }],
  [COUNT, { construct: counting, members: { empty_result_set_value: 0n } }],
  [JSON_OBJECT, { construct: ofKeywords }],
  [STD_DEV, { construct: spread(STD_DEV) }],
  [VARIANCE, { construct: spread(VARIANCE) }],
]);

/** The Python class of a declared function. */
export function entryOf(definition: Declaration): FunctionEntry {
  const own = IRREGULAR.get(definition);
  return {
    definition,
    bases: definition.role === "aggregate" ? AGGREGATE : definition.isTransform ? TRANSFORM : FUNC,
    construct: constructorOf(definition),
    ...own,
    members: { ...membersOf(definition), ...own?.members },
  };
}

/** Makes the catalog importable. Those of `django.db` can be imported from the package above their module too. */
export function defineCatalog(dj: Django): void {
  for (const [home, all] of Object.entries(CATALOG)) {
    const present = all.filter(({ since }) => since === undefined || dj.release[since]);
    const modules = home.startsWith("django.db.") ? [home, home.replace(/\.\w+$/, "")] : [home];
    if (present.length > 0) defineFunctions(dj, modules, present.map(entryOf));
  }
}
