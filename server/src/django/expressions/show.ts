import type { Call, Expr } from "../../orm/expressions/nodes";
import { aliasOf } from "../../orm/query/aliases";
import { type Class, Dict, type Instance, List, type Members, TimeZone } from "../../python";
import type { Django } from "../context";
import { fromParam } from "../convert";
import { fieldObject } from "../fields/types";
import { expressionClass } from "./base";
import { columnClass, valueClass } from "./constants";
import { fromOperand } from "./convert";
import { setOwnParts } from "./custom/parts";
import { originOf } from "./custom/sql-methods";
import { classOfFunction, functionEntry } from "./functions/classes";
import { funcClass } from "./functions/func";
import { classOfLookup } from "./lookups/definitions";
import { assign, copyOf, make, SHOWN } from "./objects";
import { subqueryClass } from "./subqueries";

const showAll = (dj: Django, nodes: readonly Expr[]): List => new List(nodes.map((each) => show(dj, each)));

function callAttributes(dj: Django, node: Call): Members {
  return {
    source_expressions: showAll(dj, node.args),
    ...(node.definition.role === "aggregate" && { default: null, filter: null, distinct: node.distinct === true }),
    ...(node.filter && { filter: show(dj, node.filter) }),
    ...(node.orderBy && { order_by: showAll(dj, node.orderBy) }),
  };
}

function builtInForm(dj: Django, node: Expr): [Class, Members] {
  switch (node.kind) {
    case "value":
      return [valueClass(dj), { value: fromParam(dj, node.value) }];
    case "column":
      return [columnClass(dj), { alias: node.ref ? aliasOf(node.ref, []) : null, target: fieldObject(dj, node.field) }];
    case "subquery":
      return [subqueryClass(dj), {}];
    case "lookup":
      return [classOfLookup(dj, node.definition), { lhs: show(dj, node.left), rhs: fromOperand(dj, node.right) }];
    case "call": {
      const cls = classOfFunction(dj, node.definition) ?? funcClass(dj);
      const word = functionEntry(cls)?.word;
      return [
        cls,
        {
          ...callAttributes(dj, node),
          ...(word && { [word]: node.word ?? null }),
          ...(node.zone && { tzinfo: new TimeZone(node.zone) }),
          extra: new Dict(node.extra),
        },
      ];
    }
    default:
      return [expressionClass(dj), {}];
  }
}

/** A node as a Python object. One of the project's own class is a copy of its object, with the parts as they are now. */
export function show(dj: Django, node: Expr): Instance {
  const origin = node.custom && originOf(node.custom);
  if (!origin) return SHOWN.set(make(...builtInForm(dj, node), node.span), node);
  const copy = SHOWN.set(copyOf(origin), node);
  if (node.kind === "subquery")
    return assign(copy, { query: show(dj, { kind: "subquery", form: "queryset", query: node.query }) });
  if (node.kind !== "call") return copy;
  if (copy.cls.extends(funcClass(dj))) {
    const extra = origin.attributes.get("extra");
    return assign(copy, { ...callAttributes(dj, node), extra: new Dict(extra instanceof Dict ? extra.entries() : []) });
  }
  setOwnParts(dj, copy, showAll(dj, node.args).items);
  return copy;
}
