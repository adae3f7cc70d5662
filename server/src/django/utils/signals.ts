import { fn, Instance, List, method, nativeClass, Sequence, Slot, Unknown, UserFunction } from "../../python";
import type { Class, Value } from "../../python";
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
}

const LISTENERS = new Slot<readonly Listener[]>("a signal");

function connect(signal: Value, listener: Listener): void {
  const isEarlierRun = ({ receiver, sender }: Listener): boolean =>
    sender === listener.sender && identityOf(receiver) === identityOf(listener.receiver);
  const others = (LISTENERS.get(signal) ?? []).filter((each) => !isEarlierRun(each));
  if (signal instanceof Instance) LISTENERS.set(signal, [...others, listener]);
}

/** A module runs again after an edit, and its receivers then replace those of its last run. */
function identityOf(receiver: Value): Value {
  const isTopLevel = receiver instanceof UserFunction && receiver.closure.kind === "module";
  return isTopLevel ? `${receiver.closure.source.path}:${receiver.definition.name}` : receiver;
}

const signalClass = perProject(() => {
  const members = {
    __init__: method((self) => (LISTENERS.set(self, []), null)),
    connect: method((self, call) => {
      const [receiver, sender = null] = call.bind("receiver", "sender?", "*", "**");
      connect(self, { receiver, sender });
      return null;
    }),
    disconnect: method((self, call) => {
      const [receiver = null, sender = null] = call.bind("receiver?", "sender?", "*", "**");
      LISTENERS.set(
        self,
        LISTENERS.of(self).filter((each) => each.receiver !== receiver || each.sender !== sender),
      );
      return true;
    }),
  };
  return nativeClass("django.dispatch.Signal", [], members, { isPartial: true });
});

const modelSignals = perProject(
  (dj) => new Map(MODEL_SIGNALS.map((name) => [name, LISTENERS.create(signalClass(dj), [])])),
);

function listenersOf(dj: Django, signal: ModelSignal, model: Class): Listener[] {
  if (/save|delete|m2m/.test(signal)) sideEffectsOf(dj).loadReceivers();
  const key = stateOf(dj, model)?.key.toLowerCase();
  return (LISTENERS.get(modelSignals(dj).get(signal)) ?? []).filter(
    ({ sender }) => sender === null || sender === model || (typeof sender === "string" && sender.toLowerCase() === key),
  );
}

/** Whether the project listens to a signal of a model, as far as its set-up shows. */
export function hasReceivers(dj: Django, signal: ModelSignal, model: Class): boolean {
  if (listenersOf(dj, signal, model).length > 0) return true;
  const unread = LISTENERS.get(modelSignals(dj).get(signal))?.find(({ sender }) => sender instanceof Unknown)?.sender;
  if (unread instanceof Unknown)
    dj.py.assume(`\`${unread.text}\`, whose ${signal} has a receiver, is not ${model.name}`);
  return false;
}

export function sendSignal(dj: Django, signal: ModelSignal, sender: Class, details: Record<string, Value> = {}): void {
  const keywords = new Map<string, Value>([
    ...Object.entries(details),
    ["signal", modelSignals(dj).get(signal) ?? null],
    ["sender", sender],
  ]);
  for (const { receiver } of listenersOf(dj, signal, sender)) {
    const what = `a receiver of ${signal}${receiver instanceof UserFunction ? `, \`${receiver.definition.name}\`,` : ""}`;
    const run = (): Value => dj.py.call(receiver, [], keywords);
    if (signal === "class_prepared") orDoubt(dj, stateOf(dj, sender), what, run);
    else if (dj.py.attempt(run) === undefined) dj.py.assume(`${what} sends no more SQL than could be followed`);
  }
}

export function installSignals(dj: Django): void {
  const receiver = fn((call) => {
    const [signals, options] = call.bind("signal", "**");
    return fn(({ args: [listening = null] }) => {
      for (const signal of (signals instanceof Sequence ? signals : new List([signals])).items) {
        connect(signal, { receiver: listening, sender: options.get("sender") ?? null });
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
