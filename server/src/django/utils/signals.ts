import {
  assumed,
  BoundMethod,
  exceptionObject,
  fn,
  Instance,
  keyOf,
  List,
  method,
  nativeClass,
  Sequence,
  Slot,
  Tuple,
  Unknown,
  UserFunction,
} from "../../python";
import { Call, type Class, type Value } from "../../python";
import { Raised, Undecidable } from "../../values/errors";
import { perProject, type Django } from "../context";
import { stateOf } from "../models/registry";
import { orDoubt } from "../models/unread";
import { sideEffectsOf } from "../project/side-effects";

const MODEL_SIGNALS = [
  "class_prepared",
  "pre_init",
  "post_init",
  "pre_save",
  "post_save",
  "pre_delete",
  "post_delete",
  "m2m_changed",
  "pre_migrate",
  "post_migrate",
] as const;

type ModelSignal = (typeof MODEL_SIGNALS)[number];

interface Listener {
  readonly receiver: Value;
  /** `None` listens to every sender. */
  readonly sender: Value;
  /** The module whose import connected it. */
  readonly file?: string;
}

const LISTENERS = new Slot<readonly Listener[]>("a signal");

function connect({ py }: Django, signal: Value, given: Listener): void {
  const listener = { ...given, file: py.evaluation.importing };
  const isEarlierRun = ({ receiver, sender }: Listener): boolean =>
    sender === listener.sender && identityOf(receiver) === identityOf(listener.receiver);
  const others = (LISTENERS.get(signal) ?? []).filter((each) => !isEarlierRun(each));
  if (signal instanceof Instance) LISTENERS.set(signal, [...others, listener]);
}

/** A module runs again after an edit, and its receivers then replace those of its last run. */
function identityOf(receiver: Value): Value {
  if (receiver instanceof BoundMethod) return `${keyOf(receiver.callable)} ${keyOf(receiver.self)}`;
  const isTopLevel = receiver instanceof UserFunction && receiver.closure.kind === "module";
  return isTopLevel ? `${receiver.closure.source.path}:${receiver.definition.name}` : receiver;
}

/** The listeners that hear a sender, in the order in which they were connected. */
function listening(dj: Django, signal: Value | undefined, sender: Value): Listener[] {
  const key = stateOf(dj, sender)?.key.toLowerCase();
  const hears = (own: Value): boolean =>
    own === null || own === sender || (typeof own === "string" && own.toLowerCase() === key);
  return (LISTENERS.get(signal) ?? []).filter((each) => hears(each.sender) && sideEffectsOf(dj).counts(each.file));
}

/** `Signal.send()`. Its receivers are run only where code is traced. */
function send(dj: Django, signal: Value, call: Call, isRobust: boolean): Value {
  const { py } = dj;
  if (!py.tracer) return call.unknown("it depends on the receivers");
  const [sender, details] = call.bind("sender", "**");
  sideEffectsOf(dj).loadEveryReceiver();
  const keywords = new Map([...details, ["signal", signal], ["sender", sender]]);
  const answer = (receiver: Value): Value => {
    try {
      return py.call(receiver, [], keywords);
    } catch (error) {
      if (isRobust && error instanceof Raised) return exceptionObject(py, error);
      if (!(error instanceof Undecidable)) throw error;
      py.tracer?.skip(`a receiver is not followed to its end: ${error.message}`, true);
      return call.unknown(error.message);
    }
  };
  return new List(listening(dj, signal, sender).map(({ receiver }) => new Tuple([receiver, answer(receiver)])));
}

const signalClass = perProject((dj) => {
  const members = {
    send: method((self, call) => send(dj, self, call, false)),
    send_robust: method((self, call) => send(dj, self, call, true)),
    asend: method((self, call) => send(dj, self, call, false)),
    asend_robust: method((self, call) => send(dj, self, call, true)),
    has_listeners: method((self, call) =>
      dj.isSite
        ? listening(dj, self, call.bind("sender?")[0] ?? null).length > 0
        : call.unknown("it depends on the receivers"),
    ),
    __init__: method((self) => (LISTENERS.set(self, []), null)),
    connect: method((self, call) => {
      const [receiver, sender = null] = call.bind("receiver", "sender?", "*", "**");
      connect(dj, self, { receiver, sender });
      return null;
    }),
    disconnect: method((self, call) => {
      const [receiver = null, sender = null] = call.bind("receiver?", "sender?", "*", "**");
      LISTENERS.set(
        self,
        LISTENERS.of(self).filter(
          (each) => identityOf(each.receiver) !== identityOf(receiver) || each.sender !== sender,
        ),
      );
      return true;
    }),
  };
  return nativeClass("django.dispatch.Signal", [], members, { isPartial: true });
});

const modelSignals = perProject(
  (dj) => new Map(MODEL_SIGNALS.map((name) => [name, LISTENERS.create(signalClass(dj), [])])),
);

function listenersOf(dj: Django, signal: ModelSignal, model: Value): Listener[] {
  if (dj.py.tracer) sideEffectsOf(dj).loadEveryReceiver();
  else if (/save|delete|m2m/.test(signal)) sideEffectsOf(dj).loadReceivers();
  return listening(dj, modelSignals(dj).get(signal), model);
}

/** Whether the project listens to a signal of a model, as far as its set-up shows. */
export function hasReceivers(dj: Django, signal: ModelSignal, model: Class): boolean {
  if (listenersOf(dj, signal, model).length > 0) return true;
  const unread = LISTENERS.get(modelSignals(dj).get(signal))?.find(({ sender }) => sender instanceof Unknown)?.sender;
  if (unread instanceof Unknown) dj.py.assume(assumed("otherSender", unread.text, signal, model.name));
  return false;
}

/** The functions that listen to a signal of this one model. */
export function ownReceivers(dj: Django, signal: ModelSignal, model: Class): UserFunction[] {
  return listenersOf(dj, signal, model).flatMap(({ receiver, sender }) =>
    sender !== null && receiver instanceof UserFunction ? receiver : [],
  );
}

export function sendSignal(dj: Django, signal: ModelSignal, sender: Value, details: Record<string, Value> = {}): void {
  const listeners = listenersOf(dj, signal, sender);
  if (listeners.length === 0) return;
  const object = modelSignals(dj).get(signal) ?? null;
  const keywords = new Map<string, Value>([...Object.entries(details), ["sender", sender]]);
  if (dj.py.tracer && signal !== "class_prepared") return void send(dj, object, new Call(dj.py, [], keywords), false);
  keywords.set("signal", object);
  for (const { receiver } of listeners) {
    const what = `a receiver of ${signal}${receiver instanceof UserFunction ? `, \`${receiver.definition.name}\`,` : ""}`;
    const run = (): Value => dj.py.call(receiver, [], keywords);
    if (signal === "class_prepared") orDoubt(dj, stateOf(dj, sender), what, run);
    else if (dj.py.attempt(run) === undefined) dj.py.assume(assumed("receiverFollowed", what));
  }
}

export function installSignals(dj: Django): void {
  const receiver = fn((call) => {
    const [signals, options] = call.bind("signal", "**");
    return fn(({ args: [listening = null] }) => {
      for (const signal of (signals instanceof Sequence ? signals : new List([signals])).items) {
        connect(dj, signal, { receiver: listening, sender: options.get("sender") ?? null });
      }
      return listening;
    });
  });
  dj.define(["django.dispatch", "django.dispatch.dispatcher"], () => ({ Signal: signalClass(dj), receiver }));
  dj.define("django.db.models.signals", () => ({
    ModelSignal: signalClass(dj),
    ...Object.fromEntries(modelSignals(dj)),
  }));
}
