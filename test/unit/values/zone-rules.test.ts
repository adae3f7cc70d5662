import moment from "moment-timezone";
import { expect, test } from "vitest";
import { ZoneRules } from "../../../server/src/values/zone-rules";

test("every zone has the offsets that moment-timezone reads from the same data, on both sides of each change", () => {
  const names = moment.tz.names();
  expect(names.length).toBeGreaterThan(500);
  const wrong = names.filter((name) => {
    const [ours, theirs] = [ZoneRules.find(name), moment.tz.zone(name)];
    const changes = (theirs?.untils ?? []).filter(Number.isFinite).map((until) => until / 1000);
    return [0, ...changes].some((change) =>
      [change - 1, change].some((at) => ours?.offsetAt(at) !== -Math.round((theirs?.utcOffset(at * 1000) ?? NaN) * 60)),
    );
  });
  expect(wrong).toEqual([]);
});

test.each(["europe/berlin", "Berlin", "Europe", "", "Africa/Abidjan|LMT GMT"])("%j names no zone", (key) => {
  expect(ZoneRules.find(key)).toBeUndefined();
});
