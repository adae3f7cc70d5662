import type { Connection } from "../../../orm/connection";
import { CivilDate } from "../../../values/date";
import { DateTime } from "../../../values/datetime";
import { Duration, SECOND } from "../../../values/duration";
import { CivilTime } from "../../../values/time";
import { Zone } from "../../../values/zone";

const STEP = 600n * SECOND;
const WEEK = 7 * 86_400;

/** The "now" of sample data. It moves in steps, so that tables can be kept between previews. */
export function anchorOf(now: DateTime): bigint {
  return now.instant - (now.instant % STEP);
}

/** The instants, in seconds, at which the zone changed its clocks in the year before `end`. The latest comes first. */
function clockChanges(zone: Zone, end: number): number[] {
  const changes = [];
  for (let later = end; later > end - 53 * WEEK; later -= WEEK) {
    let [before, after] = [later - WEEK, later];
    const offset = zone.offsetAt(after);
    if (zone.offsetAt(before) === offset) continue;
    while (after - before > 1) {
      const middle = Math.floor((before + after) / 2);
      if (zone.offsetAt(middle) === offset) after = middle;
      else before = middle;
    }
    changes.push(after);
  }
  return changes;
}

/** The datetimes of sample data: those at which time zones make a difference, and then ordinary ones. */
export class Instants {
  /** In the project's zone. */
  readonly now: DateTime;
  private notable: readonly DateTime[] | undefined;

  constructor(private readonly connection: Connection) {
    const { now, useTz, defaultZone } = connection;
    this.now = DateTime.fromInstant(anchorOf(now), useTz && now.zone ? defaultZone : Zone.UTC).withZone(defaultZone);
  }

  /** A different one for each index, and none in the future. */
  at(index: number): DateTime {
    this.notable ??= this.findNotable();
    const ordinary = (): DateTime => this.now.minus(Duration.of({ days: index - 5, minutes: 47 * index }));
    return this.stored(this.notable[index] ?? ordinary());
  }

  /** As a DateTimeField holds it. */
  stored(moment: DateTime): DateTime {
    const { useTz, defaultZone } = this.connection;
    if (useTz) return (moment.zone ? moment : moment.withZone(defaultZone)).astimezone(Zone.UTC);
    return (moment.zone ? moment.astimezone(defaultZone) : moment).withZone(undefined);
  }

  private findNotable(): DateTime[] {
    const { now } = this;
    const zone = this.connection.defaultZone;
    const local = (date: CivilDate, hour: number, minute: number): DateTime =>
      new DateTime(date, new CivilTime(hour, minute, 0, 0, zone));
    const seconds = (instant: number): DateTime => DateTime.fromInstant(BigInt(instant) * SECOND, zone);
    const end = Number(now.instant / SECOND);
    const [latest = end - 9 * WEEK, earlier = end - 30 * WEEK] = clockChanges(zone, end - 3600);
    const newYear = new CivilDate(now.minus(Duration.of({ days: 3 })).year, 1, 1);
    return [
      seconds(end - 1800).replace({ microsecond: 250_000 }),
      local(now.date.plusDays(-1), 0, 15),
      local(now.date.plusDays(-2), 23, 45),
      local(newYear, 0, 30),
      seconds(latest + 1200),
      seconds(earlier + 1200),
      local(newYear.plusDays(-1), 23, 30),
      now.minus(Duration.of({ days: 12, hours: 3 })),
    ];
  }
}
