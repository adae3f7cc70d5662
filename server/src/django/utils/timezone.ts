import {
  asInteger,
  fn,
  plain,
  NativeContextManager,
  TimeZone,
  unexpected,
  Unknown,
  DATE,
  DATETIME,
  assumed,
} from "../../python";
import type { Call, Members, Value } from "../../python";
import { DateTime } from "../../values/datetime";
import { Duration } from "../../values/duration";
import { Raised } from "../../values/errors";
import { Zone } from "../../values/zone";
import type { Django } from "../context";

/** Undefined stands for the default zone. */
function zoneToActivate(dj: Django, given: Value): Zone | undefined {
  const value = plain(given);
  if (value instanceof TimeZone) return value.zone;
  if (typeof value === "string") return Zone.named(value);
  if (!(value instanceof Unknown)) throw new Raised("ValueError", "A time zone is a tzinfo or the name of one.");
  dj.py.assume(assumed("defaultZone", value.text, dj.settings.defaultZone.name));
  return undefined;
}

function zones(dj: Django): Members {
  return {
    get_default_timezone: fn(() => new TimeZone(dj.settings.defaultZone)),
    get_default_timezone_name: fn(() => dj.settings.defaultZone.name),
    get_current_timezone: fn(() => new TimeZone(dj.currentZone)),
    get_current_timezone_name: fn(() => dj.currentZone.name),
    get_fixed_timezone: fn((call) => {
      const [given] = call.bind("offset");
      const minutes = given instanceof Duration ? Math.floor(Number(given.microseconds) / 60e6) : asInteger(given);
      const digits = [Math.floor(Math.abs(minutes) / 60), Math.abs(minutes) % 60].map((part) =>
        String(part).padStart(2, "0"),
      );
      return new TimeZone(Zone.fixed(minutes * 60, (minutes < 0 ? "-" : "+") + digits.join("")));
    }),
    activate: fn((call) => ((dj.activeZone = zoneToActivate(dj, call.bind("timezone")[0])), null)),
    deactivate: fn(() => ((dj.activeZone = undefined), null)),
    override: fn((call) => {
      const [given] = call.bind("timezone");
      return new NativeContextManager((body) => {
        const outer = dj.activeZone;
        dj.activeZone = given === null ? undefined : zoneToActivate(dj, given);
        try {
          body(null);
        } finally {
          dj.activeZone = outer;
        }
      });
    }),
  };
}

function conversions(dj: Django): Members {
  const { py } = dj;
  const now = (): Value =>
    dj.settings.useTz
      ? dj.now
      : withZone(py.callMethod(dj.now, "astimezone", [new TimeZone(dj.settings.defaultZone)]), null);
  const withZone = (value: Value, zone: Value): Value =>
    py.callMethod(value, "replace", [], new Map([["tzinfo", zone]]));
  const isAware = (value: Value): boolean => py.callMethod(value, "utcoffset") !== null;
  /** Runs `convert` on a known datetime of the right kind, with the zone asked for or the current one. */
  const converting = (wantsAware: boolean, convert: (value: Value, zone: Value) => Value, cls = DATETIME): Value =>
    fn((call: Call) => {
      const [given, zone] = call.bind("value?", "timezone?");
      const value = given ?? now();
      const unknown = [value, zone].find((each) => each instanceof Unknown);
      if (unknown) return unknown.derive(call.site.text ?? unknown.text, { cls });
      if (!(value instanceof DateTime)) throw new Raised("AttributeError", unexpected(value, "a datetime").message);
      if (isAware(value) !== wantsAware) {
        const problem = wantsAware ? "has no time zone to convert from" : "already has a time zone";
        throw new Raised("ValueError", `This datetime ${problem}.`, call.spanOf(0, "value"));
      }
      return convert(value, zone ?? new TimeZone(dj.currentZone));
    });
  const local = (value: Value, zone: Value): Value => py.callMethod(value, "astimezone", [zone]);
  const awareness = (expected: boolean): Value =>
    fn((call) => {
      const [value] = call.bind("value");
      return value instanceof Unknown ? value.derive(call.site.text ?? value.text) : isAware(value) === expected;
    });
  return {
    now: fn(now),
    localtime: converting(true, local),
    localdate: converting(true, (value, zone) => py.callMethod(local(value, zone), "date"), DATE),
    make_aware: converting(false, withZone),
    make_naive: converting(true, (value, zone) => withZone(local(value, zone), null)),
    is_aware: awareness(true),
    is_naive: awareness(false),
    // Code in the wild reaches these through the module's own imports.
    datetime: DATETIME,
    timedelta: py.importName("datetime.timedelta"),
    timezone: py.importName("datetime.timezone"),
    utc: new TimeZone(Zone.UTC),
  };
}

export function installTimezone(dj: Django): void {
  dj.define("django.utils.timezone", () => ({ ...zones(dj), ...conversions(dj) }));
}
