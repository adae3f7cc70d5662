import { Raised } from "../../values/errors";
import { assumed } from "../objects/assumptions";
import type { Call } from "../objects/call";
import { asBigInt, fn, type Members } from "../objects/native";
import { Unknown, type Value } from "../objects/value";

/** One of `count` possibilities. Only in a test is it made up: elsewhere it is an input that the user can set. */
function drawing(possible: (call: Call) => { count: bigint; at: (index: bigint) => Value }): Value {
  return fn((call) => {
    const { tracer } = call.py;
    if (!tracer?.startsAfresh || call.args.some((each) => each instanceof Unknown))
      return call.unknown("it is drawn at random");
    const { count, at } = possible(call);
    if (count <= 0n) throw new Raised("ValueError", "There is nothing to draw from.");
    const text = call.site.text ?? "a random value";
    tracer.decide([assumed("madeUpValue", text, "a made-up value")]);
    return at(BigInt(`0x${tracer.chance.digits(16, text)}`) % count);
  });
}

export function randomModule(): Members {
  return {
    randint: drawing((call) => {
      const [least = 0n, most = 0n] = call.bind("a", "b").map(asBigInt);
      return { count: most - least + 1n, at: (index) => least + index };
    }),
    choice: drawing((call) => {
      const items = call.py.iterate(call.bind("seq")[0]);
      return { count: BigInt(items.length), at: (index) => items[Number(index)] ?? null };
    }),
  };
}
