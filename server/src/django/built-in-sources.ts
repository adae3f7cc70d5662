import {
  asString,
  type Call,
  Class,
  fn,
  method,
  nativeClass,
  NativeFunction,
  soundsLikeWrite,
  Unknown,
  type Value,
} from "../python";
import type { Django } from "./context";
import { liveSession } from "./live/session";
import { Undecidable } from "../values/errors";

/** Where the modules that we supply as Python text appear to be. Nothing on disk is read for it. */
export const BUILT_IN_FOLDER = "/<django>/";

/** Adds the names that `text` defines to a native module. It runs when the module is first imported. */
export function defineSource(dj: Django, module: string, text: string): void {
  const path = `${BUILT_IN_FOLDER}${module}.py`;
  dj.py.sources.supply(path, text);
  dj.define(module, () => Object.fromEntries(dj.py.modules.loadFile(path).attributes.entries()));
}

/** A hash has a random salt. That of no password starts with `!`. */
export function passwordHash({ py, args: [password = null] }: Call): Value {
  const name = "the password's hash";
  const salt = py.tracer?.chance.digits(32, name);
  if (salt === undefined) return new Unknown(name, "it is known only at run time");
  return password === null ? `!${salt}` : `hash$${salt}`;
}

/** What those texts use where the real code does something that only a running program can. */
export function installRunTimeValues(dj: Django): void {
  const reason = "it is known only at run time";
  const notFollowed = (call: Call): Value => {
    dj.py.tracer?.skip(`\`${call.site.name ?? "…"}()\` is not followed: ${reason}`, soundsLikeWrite(call.site.name));
    return call.unknown(reason);
  };
  dj.define("django._querysight", () => ({
    at_run_time: fn(({ args: [text, cls] }) => {
      const unknown = new Unknown(asString(text), reason);
      return cls instanceof Class ? dj.py.unknownOf(cls, unknown) : unknown;
    }),
    decided_at_run_time: new NativeFunction(notFollowed, true),
    // Decorates a method that is worth following only on objects that are really there.
    when_live: fn(({ args: [run = null] }) =>
      method((self, call) =>
        liveSession(dj.py) && !(self instanceof Unknown) ? dj.py.apply(run, call.prepend(self)) : notFollowed(call),
      ),
    ),
    not_followed: fn(({ args: [what] }) => {
      throw new Undecidable(`${asString(what)} is not followed`);
    }),
    Partial: nativeClass("django.Partial", [], {}, { isPartial: true }),
    password_hash: fn((call) => passwordHash(call)),
    is_surveyed: fn(() => dj.py.survey !== undefined && !dj.py.tracer),
  }));
}
