import { Call, fn, type Module, type Value } from "../../python";
import { assuming } from "../../values/assumptions";
import type { Django } from "../context";
import { sessionOf } from "../live/session";
import { Visit } from "./visit";
import { wrapMethod } from "./wrap";

// A made-up user has none of the memberships that a project's own checks look for. They run, and then let that user in.

function letsIn({ py }: Django): boolean {
  const visit = sessionOf(py);
  if (!(visit instanceof Visit) || !visit.hasMadeUpUser) return false;
  visit.note([assuming("letIn")]);
  return true;
}

function lenient(dj: Django, test: Value): Value {
  return fn((call) => {
    const outcome = dj.py.apply(test, call);
    return dj.py.truth(outcome) === false ? letsIn(dj) : outcome;
  });
}

/** `user_passes_test()`. */
export function adaptAccessDecorators(dj: Django, { attributes }: Module): void {
  const decorator = attributes.get("user_passes_test");
  if (decorator === undefined) return;
  const adapted = fn((call) => {
    const [test, ...rest] = call.args;
    const args = test === undefined ? [] : [lenient(dj, test), ...rest];
    return dj.py.apply(decorator, new Call(dj.py, args, call.keywords, call.site));
  });
  attributes.set("user_passes_test", adapted);
}

export function adaptAccessMixins(dj: Django, module: Module): void {
  wrapMethod(module, "UserPassesTestMixin", "get_test_func", (_self, _call, run) => lenient(dj, run()));
}

/** REST framework's permission classes. */
export function adaptApiAccess(dj: Django, module: Module): void {
  wrapMethod(module, "APIView", "permission_denied", (_self, _call, run) => (letsIn(dj) ? null : run()));
}
