import { Raised } from "../../values/errors";
import { bytesOf } from "../builtins/characters";
import type { Interpreter } from "../interpreter";
import { assumed } from "../objects/assumptions";
import { checkSize } from "../objects/budget";
import type { Call } from "../objects/call";
import { List } from "../objects/containers";
import { asBigInt, asInteger, fn, nativeClass, NO_OP, type Members } from "../objects/native";
import { BYTES } from "../objects/types";
import { Unknown, type Value } from "../objects/value";
import { toFloat } from "../builtins/conversions";
import { COMPARE_DIGEST } from "./binary";
import { randomText } from "./numbers";

/** Gives one of `count` possibilities. */
type Draw = (count: bigint | number) => bigint;

/** Only in a test or a request is a value made up: elsewhere it is an input that the user can set. */
function drawing(make: (call: Call, draw: Draw) => Value, isAssumed = true): Value {
  return fn((call) => {
    const { tracer, modules } = call.py;
    if (!tracer || !(tracer.startsAfresh || modules.readsThrough) || call.args.some((each) => each instanceof Unknown))
      return call.unknown("it is drawn at random");
    const text = call.site.text ?? "a random value";
    return make(call, (count) => {
      if (count <= 0) throw new Raised("ValueError", "There is nothing to draw from.");
      if (isAssumed) tracer.decide([assumed("madeUpValue", text, "a made-up value")]);
      return BigInt(`0x${tracer.chance.digits(Math.max(16, count.toString(16).length), text)}`) % BigInt(count);
    });
  });
}

const pick = (items: readonly Value[], draw: Draw): Value => items[Number(draw(items.length))] ?? null;
const fraction = (draw: Draw): number => Number(draw(2 ** 53)) / 2 ** 53;

function sampled(items: readonly Value[], count: number, draw: Draw): List {
  const left = [...items];
  return new List(Array.from({ length: count }, () => left.splice(Number(draw(left.length)), 1)[0] ?? null));
}

const CHOICE = drawing((call, draw) => pick(call.py.iterate(call.bind("seq")[0]), draw));
const BITS = drawing(({ args: [bits] }, draw) => (checkSize(asBigInt(bits)), draw(1n << asBigInt(bits))));

export function randomModule(py: Interpreter): Members {
  const always: Members = {
    randint: drawing((call, draw) => {
      const [least = 0n, most = 0n] = call.bind("a", "b").map(asBigInt);
      return least + draw(most - least + 1n);
    }),
    choice: CHOICE,
  };
  if (!py.modules.readsThrough) return always;
  const all: Members = {
    ...always,
    seed: NO_OP,
    getrandbits: BITS,
    random: drawing((_, draw) => fraction(draw)),
    uniform: drawing(({ args: [a = null, b = null] }, draw) => toFloat(a) + (toFloat(b) - toFloat(a)) * fraction(draw)),
    randrange: drawing(({ args }, draw) => {
      const [start = 0n, stop = 0n, step = 1n] = (args.length === 1 ? [0n, ...args] : args).map(asBigInt);
      return start + step * draw(step === 0n ? 0n : (stop - start + step - (step > 0n ? 1n : -1n)) / step);
    }),
    choices: drawing((call, draw) => {
      const [population, , , count = 1n] = call.bind("population", "weights?", "*", "k?", "cum_weights?");
      const items = py.iterate(population);
      checkSize(asInteger(count));
      return new List(Array.from({ length: asInteger(count) }, () => pick(items, draw)));
    }),
    sample: drawing((call, draw) => {
      const [population, count] = call.bind("population", "k");
      return sampled(py.iterate(population), asInteger(count), draw);
    }),
    shuffle: drawing(({ args: [list = null] }, draw) => {
      const items = py.iterate(list);
      sampled(items, items.length, draw).items.forEach((item, at) =>
        py.callMethod(list, "__setitem__", [BigInt(at), item]),
      );
      return null;
    }),
  };
  const generator = nativeClass("random.Random", [], { ...all, __init__: NO_OP });
  return { ...all, Random: generator, SystemRandom: generator };
}

export const RANDOM_BYTES = fn((call) => {
  const digits = randomText(call, 2n * asBigInt(call.args[0] ?? 32n));
  return typeof digits === "string" ? bytesOf(digits, "hex") : call.unknown("it is new each time", { cls: BYTES });
});

/** So many characters in a row show that a text was made up. */
const TELLING_LENGTH = 6;

export function secretsModule(py: Interpreter): Members {
  const token = (lengthOf: (bytes: bigint) => bigint): Value =>
    fn((call) => {
      const bytes = call.bind("nbytes?")[0] ?? 32n;
      return randomText(call, typeof bytes === "bigint" ? lengthOf(bytes) : bytes);
    });
  const always = { token_hex: token((bytes) => 2n * bytes), token_urlsafe: token((bytes) => (4n * bytes + 2n) / 3n) };
  if (!py.modules.readsThrough) return always;
  const recent = new WeakMap<object, string>();
  // The characters of a token decide nothing, so they need no assumption.
  const character = drawing((call, draw) => {
    const chosen = py.str(pick(py.iterate(call.args[0] ?? null), draw));
    const { tracer } = py;
    if (!tracer || chosen instanceof Unknown) return chosen;
    const run = ((recent.get(tracer) ?? "") + chosen).slice(-TELLING_LENGTH);
    recent.set(tracer, run);
    if (run.length === TELLING_LENGTH) tracer.chance.drawn.set(run, "a random text");
    return chosen;
  }, false);
  return {
    ...always,
    choice: fn((call) => py.apply(typeof call.args[0] === "string" ? character : CHOICE, call)),
    randbelow: drawing(({ args: [count] }, draw) => draw(asBigInt(count))),
    randbits: BITS,
    token_bytes: RANDOM_BYTES,
    compare_digest: COMPARE_DIGEST,
    SystemRandom: randomModule(py).SystemRandom ?? null,
  };
}
