import { CivilDate } from "../../values/date";
import { DateTime } from "../../values/datetime";
import { Duration } from "../../values/duration";
import { strftime } from "../../values/strftime";
import { CivilTime } from "../../values/time";
import { Zone } from "../../values/zone";
import { pure } from "../builtins/lifting";
import { toFloat } from "../builtins/numbers";
import type { Interpreter } from "../interpreter";
import { asInteger, asString, type Members, NO_OP, optional } from "../objects/native";
import { FLOAT, INT, STR } from "../objects/types";
import type { Value } from "../objects/value";
import { recordClass } from "./records";

const STRUCT_TIME = recordClass(
  "time.struct_time",
  "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday tm_yday tm_isdst",
);

/** How many seconds summer time adds at this moment: the distance to the lower of January's and July's offsets. */
export function summerOffset(moment: DateTime): number | undefined {
  if (moment.offset === undefined || moment.zone?.key === undefined) return undefined;
  const offsets = [1, 7].map((month) => moment.replace({ month, day: 1 }).offset ?? 0);
  return Math.max(0, moment.offset - Math.min(...offsets));
}

export function structTime(moment: DateTime, summer = summerOffset(moment)): Value {
  const { date, year, month, day, hour, minute, second } = moment;
  const dayOfYear = date.ordinal - new CivilDate(year, 1, 1).ordinal + 1;
  const flag = summer === undefined ? -1 : Math.sign(summer);
  return STRUCT_TIME.make([year, month, day, hour, minute, second, date.weekday(), dayOfYear, flag].map(BigInt));
}

export function timeModule(py: Interpreter): Members {
  const seconds = pure(() => new Duration(py.host.now().instant).totalSeconds(), FLOAT);
  const nanoseconds = pure(() => py.host.now().instant * 1000n, INT);
  const shown = (given: Value | undefined, zone: Zone): DateTime => {
    const instant = optional(given, (value) => Duration.of({ seconds: toFloat(value) }).microseconds);
    return DateTime.fromInstant(instant ?? py.host.now().instant, zone);
  };
  const local = (parts: Value): DateTime => {
    const [year = 1, month = 1, day = 1, hour, minute, second] = py.iterate(parts).map(asInteger);
    return new DateTime(new CivilDate(year, month, day), new CivilTime(hour, minute, second)).withZone(
      py.host.localZone(),
    );
  };
  return {
    struct_time: STRUCT_TIME.cls,
    ...Object.fromEntries(
      ["time", "monotonic", "perf_counter", "process_time"].flatMap((name) => [
        [name, seconds],
        [`${name}_ns`, nanoseconds],
      ]),
    ),
    sleep: NO_OP,
    tzset: NO_OP,
    gmtime: pure(({ args: [at] }) => structTime(shown(at, Zone.UTC), 0)),
    localtime: pure(({ args: [at] }) => structTime(shown(at, py.host.localZone()))),
    mktime: pure(({ args: [parts = null] }) => new Duration(local(parts).instant).totalSeconds(), FLOAT),
    strftime: pure(
      ({ args: [pattern, parts] }) =>
        strftime(optional(parts, local) ?? shown(null, py.host.localZone()), asString(pattern)),
      STR,
    ),
  };
}
