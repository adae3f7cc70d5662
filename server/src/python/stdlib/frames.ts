import { Undecidable } from "../../values/errors";
import { AttributeDict } from "../objects/attribute-dict";
import type { Call } from "../objects/call";
import { List } from "../objects/containers";
import { asInteger, fn, nativeClass, property, Slot } from "../objects/native";
import type { Value } from "../objects/value";
import { innermostCall, type Place, type Scope } from "../runtime/tracer";
import { recordClass } from "./records";
import { objectWith } from "./text";

/** A call under way, and where it has got to. */
interface Activity {
  readonly place: Place;
  readonly scope: Scope | undefined;
}

const ACTIVITY = new Slot<Activity>("a frame");
const INFO = recordClass("inspect.FrameInfo", "frame filename lineno function code_context index");

function callerOf({ scope }: Activity): Activity | undefined {
  return scope?.place && { place: scope.place, scope: innermostCall(scope.parent) };
}

const nameOf = ({ scope }: Activity): string => /(\w+)\(\)$/.exec(scope?.label ?? "")?.[1] ?? "<module>";
const lineOf = ({ place }: Activity): bigint => BigInt(place.source.text.slice(0, place.start).split("\n").length);

const FRAME = nativeClass(
  "frame",
  [],
  {
    f_back: property((self) => {
      const caller = callerOf(ACTIVITY.of(self));
      return caller ? frameOf(caller) : null;
    }),
    f_code: property((self) => {
      const activity = ACTIVITY.of(self);
      return objectWith("code", { co_name: nameOf(activity), co_filename: activity.place.source.path });
    }),
    f_globals: property((self, py) => new AttributeDict(py.modules.loadFile(ACTIVITY.of(self).place.source.path))),
    f_lineno: property((self) => lineOf(ACTIVITY.of(self))),
  },
  { isFrozen: true, isPartial: true },
);

const frameOf = (activity: Activity): Value => ACTIVITY.create(FRAME, activity);

/** The innermost first. They end where the host made a call. */
function activities({ py: { tracer } }: Call): Activity[] {
  if (!tracer?.place) throw new Undecidable("the calls under way are known only in a trace");
  const all: Activity[] = [];
  let each: Activity | undefined = { place: tracer.place, scope: innermostCall(tracer.scope) };
  for (; each; each = callerOf(each)) all.push(each);
  return all;
}

/** `sys._getframe()` and `inspect.currentframe()`. */
export const CURRENT_FRAME = fn((call) => {
  const activity = activities(call)[asInteger(call.args[0] ?? 0n)];
  return activity ? frameOf(activity) : call.unknown("that caller is not known");
});

/** `inspect.stack()`. */
export const STACK = fn((call) => {
  const described = (each: Activity): Value =>
    INFO.make([frameOf(each), each.place.source.path, lineOf(each), nameOf(each), null, null]);
  return new List(activities(call).map(described));
});
