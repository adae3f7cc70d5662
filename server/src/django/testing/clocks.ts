import { asInteger, fn, Instance, method, nativeClass, plain, type Call, type Value } from "../../python";
import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Duration } from "../../values/duration";
import { Undecidable } from "../../values/errors";
import { Zone } from "../../values/zone";
import { perProject, Django } from "../context";
import { override } from "./overrides";

/** A naive time is UTC, as both libraries have it. */
function instantOf(given: Value): DateTime {
  const value = plain(given);
  const stated = typeof value === "string" ? (DateTime.parse(value) ?? CivilDate.parse(value)) : value;
  const moment = stated instanceof CivilDate ? new DateTime(stated) : stated;
  if (!(moment instanceof DateTime)) throw new Undecidable("the time that the test sets is not known");
  return moment.zone ? moment.astimezone(Zone.UTC) : moment.withZone(Zone.UTC);
}

const travellerClass = perProject(({ py }) => {
  const later = method((_, { args: [step = 1n] }) => {
    const span = step instanceof Duration ? step : Duration.of({ seconds: asInteger(step) });
    py.evaluation.now = py.host.now().plus(span);
    return null;
  });
  const move_to = method((_, { args: [moment = null] }) => ((py.evaluation.now = instantOf(moment)), null));
  return nativeClass("Traveller", [], { move_to, shift: later, tick: later }, { isPartial: true });
});

function travel(dj: Django, { args, keywords }: Call): Value {
  return override(dj, {
    coversSetUp: true,
    start() {
      const { evaluation } = dj.py;
      const before = evaluation.now;
      evaluation.now = instantOf(args[0] ?? keywords.get("destination") ?? keywords.get("time_to_freeze") ?? dj.now);
      return { value: new Instance(travellerClass(dj)), undo: () => (evaluation.now = before) };
    },
  });
}

/** freezegun and time-machine, which set the clock for a test. */
export function installClocks(dj: Django): void {
  dj.define("freezegun", () => ({ freeze_time: fn((call) => travel(dj, call)) }));
  dj.define("time_machine", () => ({ travel: fn((call) => travel(dj, call)) }));
}
