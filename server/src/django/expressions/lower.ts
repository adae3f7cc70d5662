import type { Expr } from "../../orm/expressions/nodes";
import { Instance, method, nativeClass, Unknown } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { type Django, perProject } from "../context";
import { asExpression, toExpr } from "./convert";
import { ownTypeReader } from "./custom/definition";
import { customSql } from "./custom/sql-methods";
import { hasOwnMethod, loweringOf, make, read, RESOLVED, SHOWN } from "./objects";
import { statedOutput } from "./output";
import { asArgument } from "./references";
import { SPELLING } from "./spelling";

/** The `query` that `resolve_expression` is handed. A name stays a name, for the compiler to bind. */
const queryClass = perProject((dj) => {
  const resolve_ref = method((_, call) => asArgument(dj, call.bind("name", "*", "**")[0], call.spanOf(0), true));
  return nativeClass("django.db.models.sql.Query", [], { resolve_ref }, { isPartial: true });
});

/** The method runs before there is a query, so it can rearrange its parts but learns nothing about them. */
function throughResolution(dj: Django, self: Instance): Expr {
  const reason = `${self.cls.name}.resolve_expression() depends on the query that it is used in`;
  const unknown = (name: string): Unknown => new Unknown(name, reason, { failed: true });
  const { guesses } = dj.py;
  let result;
  try {
    const args = [make(queryClass(dj), {}), true, null, unknown("summarize"), unknown("for_save")];
    result = dj.py.callMethod(self, "resolve_expression", args);
  } catch (error) {
    throw error instanceof Raised ? new Undecidable(reason) : error;
  }
  if (!(result instanceof Instance) || dj.py.guesses !== guesses) throw new Undecidable(reason);
  const node = asExpression(dj.py, RESOLVED.set(result, true), self.span);
  if (!node) throw new Undecidable(reason);
  return node;
}

/** A node that Python was shown, with the parts that Python has since put in. */
function shownAgain(dj: Django, self: Instance, shown: Expr): Expr {
  if (shown.kind !== "call") return shown;
  const args = dj.py.iterate(read(dj, self, "source_expressions")).map((each) => toExpr(dj.py, each));
  const isSame = args.length === shown.args.length && args.every((each, index) => each === shown.args[index]);
  return isSame ? shown : { ...shown, args, written: undefined };
}

/** The node that an expression object stands for. */
export function lower(dj: Django, self: Instance): Expr {
  const { cls } = self;
  const shown = SHOWN.get(self);
  const unread = cls.unreadBase;
  if (unread) throw new Undecidable(`${cls.name} extends \`${unread.text}\`, and ${unread.reason}`);
  if (hasOwnMethod(cls, "resolve_expression") && !shown && !RESOLVED.get(self)) return throughResolution(dj, self);

  const output = statedOutput(dj, self);
  if (shown && !shown.custom && shown.kind !== "lookup") {
    const node = shownAgain(dj, self, shown);
    return output && output !== node.output ? { ...node, output } : node;
  }
  const lowering = loweringOf(cls);
  if (!lowering) throw new Undecidable(`${cls.name} is an expression of a kind that is not supported`);
  const node = shown && shown.kind !== "call" && shown.kind !== "lookup" ? shown : { ...shown, ...lowering(self) };
  const custom = node.kind === "lookup" ? undefined : (shown?.custom ?? customSql(dj, self));
  // A function's own way to its type is in its definition, where it runs on bound arguments.
  const worked = output ?? node.output ?? (node.kind === "call" ? undefined : ownTypeReader(dj, cls)?.(self));
  if (worked?.fault && (node.kind === "value" || node.kind === "case")) throw worked.fault;
  const spelling = SPELLING.get(self) || undefined;
  return Object.assign({}, node, { span: node.span ?? self.span, output: worked, custom, spelling });
}
