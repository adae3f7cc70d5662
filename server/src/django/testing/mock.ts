import {
  asString,
  Class,
  fn,
  Holder,
  Module,
  NativeFunction,
  Tracer,
  Unknown,
  type Call,
  type Value,
} from "../../python";
import { defineSource } from "../built-in-sources";
import type { Django } from "../context";
import { override } from "./overrides";

const MOCKS = `
from django._querysight import at_run_time, is_surveyed

DEFAULT = object()


class Anything:
    def __eq__(self, other: object) -> bool:
        return True


ANY = Anything()


class Mock:
    def __new__(cls, *args: object, **options: object) -> "Mock":
        return at_run_time("a mock") if is_surveyed() else object.__new__(cls)

    def __init__(self, spec: object = None, side_effect: object = None, return_value: object = DEFAULT, wraps: object = None, **options: object) -> None:
        self.side_effect, self._wrapped, self._used = side_effect, wraps, 0
        if return_value is not DEFAULT:
            self.return_value = return_value
        self.reset_mock()
        self.configure_mock(**options)

    def reset_mock(self) -> None:
        self.called, self.call_count = False, 0
        self.call_args = self.call_args_list = self.mock_calls = at_run_time("a mock's calls")

    def configure_mock(self, **options: object) -> None:
        for path, value in options.items():
            *steps, last = path.split(".")
            owner = self
            for step in steps:
                owner = getattr(owner, step)
            setattr(owner, last, value)

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        isWrapped = self._wrapped is not None and name != "return_value"
        setattr(self, name, type(self)(wraps=getattr(self._wrapped, name) if isWrapped else None))
        return self.__dict__[name]

    def __call__(self, *args: object, **keywords: object) -> object:
        self.called, self.call_count = True, self.call_count + 1
        effect = self.side_effect
        if isinstance(effect, (list, tuple)):
            effect, self._used = effect[self._used], self._used + 1
        elif callable(effect) and not isinstance(effect, type):
            effect = effect(*args, **keywords)
        elif effect is None:
            effect = DEFAULT
        if isinstance(effect, BaseException) or isinstance(effect, type) and issubclass(effect, BaseException):
            raise effect
        if effect is not DEFAULT:
            return effect
        if self._wrapped is not None and "return_value" not in self.__dict__:
            return self._wrapped(*args, **keywords)
        return self.return_value


class PropertyMock(Mock):
    def __get__(self, instance: object, owner: object = None) -> object:
        return self()

    def __set__(self, instance: object, value: object) -> None:
        self(value)


def call(*args: object, **keywords: object) -> object:
    return at_run_time("a mock's call")


class MagicMock(Mock):
    def __bool__(self) -> bool:
        return True

    def __len__(self) -> int:
        return 0

    def __iter__(self) -> object:
        return iter([])

    def __enter__(self) -> object:
        return self.entered

    def __exit__(self, *raised: object) -> bool:
        return False

    def __getitem__(self, key: object) -> object:
        return self.item
`;

const OWN_OPTIONS = /^(target|attribute|new|spec|create|spec_set|autospec|new_callable)$/;

function replace(dj: Django, tracer: Tracer, owner: Value, name: string, value: Value): () => void {
  if (owner instanceof Module) return tracer.patches.set(owner.attributes, name, value);
  if (!(owner instanceof Holder) || owner instanceof Unknown || (owner instanceof Class && owner.facts.isNative)) {
    tracer.skip(`the patch of \`${name}\` is not applied, since its owner's code isn't read`);
    return () => undefined;
  }
  const before = owner.attributes.peek(name);
  dj.py.setAttribute(owner, name, value);
  return () => (before === undefined ? owner.attributes.delete(name) : owner.attributes.set(name, before));
}

/** What a dotted name leads to: modules first, and then attributes. */
function resolve({ py }: Django, [top = "", ...rest]: readonly string[]): Value {
  return rest.reduce<Value>((owner, name) => py.getAttribute(owner, name), py.modules.load(top));
}

function patch(dj: Django, call: Call, target: () => [owner: Value, name: string], stated: Value | undefined): Value {
  const { py } = dj;
  return override(dj, {
    isPassed: stated === undefined,
    start(tracer) {
      const [owner, name] = target();
      const options = new Map([...call.keywords].filter(([key]) => !OWN_OPTIONS.test(key)));
      const maker = call.keywords.get("new_callable") ?? py.importName("unittest.mock.MagicMock");
      const value = stated === undefined ? py.call(maker, [], options) : stated;
      // A mock with the signature of a method is given its instance.
      const binds = owner instanceof Class && py.isTrue(call.keywords.get("autospec"));
      const put = binds ? new NativeFunction((inner) => py.apply(value, inner), true) : value;
      return { value, undo: replace(dj, tracer, owner, name, put) };
    },
  });
}

const given = (call: Call, position: number, name: string): Value | undefined =>
  position < call.args.length ? call.args[position] : call.keywords.get(name);

/** `unittest.mock`, as far as tests use it to keep code from running. */
export function installMock(dj: Django): void {
  defineSource(dj, "unittest.mock", MOCKS);
  dj.define("unittest.mock", () => {
    const byName = fn((call) => {
      const target = (): [Value, string] => {
        const parts = asString(given(call, 0, "target")).split(".");
        return [resolve(dj, parts.slice(0, -1)), parts.at(-1) ?? ""];
      };
      return patch(dj, call, target, given(call, 1, "new"));
    });
    const byObject = fn((call) =>
      patch(
        dj,
        call,
        () => [given(call, 0, "target") ?? null, asString(given(call, 1, "attribute"))],
        given(call, 2, "new"),
      ),
    );
    byName.attributes.set("object", byObject);
    return { patch: byName };
  });
}
