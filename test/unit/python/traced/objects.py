import abc
import copy
import functools
import inspect
import pickle
import types
import weakref
from collections import Counter, OrderedDict, deque
from collections.abc import Iterable, Mapping, MutableMapping, MutableSequence
from dataclasses import dataclass


class Plain:
    """About it."""

    def method(self, a, /, b=2, *rest, c, d=4, **more):
        """One.

        Two.
        """

    async def later(self):
        pass


p = Plain()
d = p.__dict__
p.a = 1
(d.update(b=2), d.pop("a"), p.b, hasattr(p, "a"), vars(p), "method" in Plain.__dict__)  # => (None, 1, 2, False, {'b': 2}, True)
p.__dict__ = {"z": 1}
(p.z, hasattr(p, "b"), Plain.__doc__, p.method.__func__ is Plain.method, p.method == p.method)  # => (1, False, 'About it.', True, True)
(Plain.method.__qualname__, Plain.method.__defaults__, Plain.method.__kwdefaults__, Plain.method.__code__.co_argcount)  # => ('Plain.method', (2,), {'d': 4}, 3)
(getattr(p.method, "alters_data", 0), getattr("".join, "alters_data", 0), hasattr([], "__html__"), hasattr({}, "x"))  # => (0, 0, False, False)
[(each.name, int(each.kind)) for each in inspect.signature(p.method).parameters.values()]  # => [('a', 0), ('b', 1), ('rest', 2), ('c', 3), ('d', 3), ('more', 4)]
dict(inspect.signature(p.method).bind(1, 2, 3, c=4, e=5).arguments)  # => {'a': 1, 'b': 2, 'rest': (3,), 'c': 4, 'more': {'e': 5}}
inspect.signature(p.method).bind()  # => raises TypeError
tuple(inspect.getfullargspec(Plain.method))  # => (['self', 'a', 'b'], 'rest', 'more', (2,), ['c', 'd'], {'d': 4}, {})
(inspect.iscoroutinefunction(p.later), inspect.iscoroutinefunction(p.method), inspect.getdoc(p.method))  # => (True, False, 'One.\n\nTwo.')
(inspect.isbuiltin(len), inspect.isbuiltin([].append), inspect.ismethod([].append), isinstance(p.later, types.MethodType))  # => (True, True, False, True)


class Safe(str):
    def __add__(self, other):
        return Safe(super().__add__(other) + "!")

    def __radd__(self, other):
        return "reflected"


class Many(dict):
    def __getitem__(self, key):
        return super().__getitem__(key)[-1]


class Items(list):
    pass


items = Items([1])
items += [2]
(Safe("a") + "b", "a" + Safe("b"), Many(a=[1, 2])["a"], dict(Many(a=[1, 2])), type(items).__name__)  # => ('ab!', 'reflected', 2, {'a': [1, 2]}, 'Items')


class Key:
    def __init__(self, name, extra=0):
        self.name, self.extra = name, extra

    def __hash__(self):
        return hash(self.name)

    def __eq__(self, other):
        return other == self.name if isinstance(other, str) else vars(self) == vars(other)


@dataclass(frozen=True)
class Point:
    x: int


(len({Key("a"), Key("a"), Key("a", 1)}), {"a": 1}[Key("a")], Key("b") in {"a": 1}, len({Point(1), Point(1)}))  # => (2, 1, False, 1)
(hash((1, "a")) == hash((1, "a")), id(p) == id(p), id(p) == id(d), {frozenset("ab"): 1}[frozenset("ba")])  # => (True, True, False, 1)
hash([])  # => raises TypeError
(isinstance(frozenset(), set), frozenset([1]) == {1}, isinstance({}, OrderedDict), OrderedDict(a=1) == {"a": 1})  # => (False, True, False, True)


class Fallback:
    @property
    def broken(self):
        raise AttributeError

    @broken.deleter
    def broken(self):
        self.gone = True

    def __getattr__(self, name):
        return name.upper()


f = Fallback()
del f.broken
(f.broken, f.gone)  # => ('BROKEN', True)
setattr(f, "broken", 1)  # => raises AttributeError
delattr(p, "missing")  # => raises AttributeError


class Even(type):
    def __instancecheck__(cls, value):
        return value % 2 == 0


class Evens(metaclass=Even):
    pass


class Virtual(metaclass=abc.ABCMeta):
    pass


Virtual.register(Plain).__name__  # => 'Plain'
(isinstance(2, Evens), isinstance(3, (str, Evens)), isinstance(p, Virtual), issubclass(int, Virtual))  # => (True, False, True, False)


def marked():
    """Marked."""


marked.flag = 1
wrapper = functools.wraps(marked)(lambda: 0)
(wrapper.flag, wrapper.__name__, wrapper.__doc__, inspect.unwrap(wrapper) is marked)  # => (1, 'marked', 'Marked.', True)


@functools.lru_cache
def fresh(key):
    return []


first = fresh(1)
(fresh(1) is first, fresh(2) is first, fresh.cache_clear(), fresh(1) is first, fresh.__wrapped__(1))  # => (True, False, None, False, [])


@functools.singledispatch
def kind(value):
    return "any"


@kind.register
def _(value: int):
    return "int"


@functools.total_ordering
class Rank(Key):
    def __lt__(self, other):
        return self.extra < other.extra


(kind(True), kind(""), Rank("", 1) >= Rank("", 1), Rank("", 1) > Rank("", 2), Rank("", 1) <= Rank("", 2))  # => ('int', 'any', True, False, True)
sorted([1, 3, 2], key=functools.cmp_to_key(lambda a, b: b - a))  # => [3, 2, 1]


class Loud(Exception):
    calls = 0

    def __str__(self):
        Loud.calls += 1
        return "loud"


def caught(work):
    try:
        work()
    except Exception as error:
        return error


def shout():
    raise Loud(1)


(caught(shout), Loud.calls, caught(lambda: {}["a"]).args, str(caught(lambda: {}["a"])))  # => (Loud(1), 0, ('a',), "'a'")


class Copied:
    def __deepcopy__(self, memo):
        made = memo[id(self)] = copy.copy(self)
        made.parts = copy.deepcopy(self.parts, memo)
        return made

    def __getstate__(self):
        return {"parts": self.parts}


c = Copied()
c.parts, c.lost = [c], 1
twin = copy.deepcopy(c)
(twin is c, twin.parts[0] is twin, hasattr(twin, "lost"))  # => (False, True, False)
ring = []
ring += [ring]
twin = copy.deepcopy(ring)
(twin[0] is twin, twin is ring)  # => (True, False)


class Folded(MutableMapping):
    def __init__(self):
        self.data = {}

    def __getitem__(self, key):
        return self.data[key.lower()]

    def __setitem__(self, key, value):
        self.data[key.lower()] = value

    def __delitem__(self, key):
        del self.data[key.lower()]

    def __iter__(self):
        return iter(self.data)

    def __len__(self):
        return len(self.data)


m = Folded()
(m.update(A=1, B=None), "A" in m, m.get("B", 0), m.setdefault("C", 3), m.pop("a"), m == {"b": None, "c": 3}, {**m})  # => (None, True, None, 3, 1, True, {'b': None, 'c': 3})
(isinstance(m, Mapping), isinstance("", Iterable), isinstance((), MutableSequence), hasattr(m, "getlist"))  # => (True, True, False, False)
q = deque([1, 2, 3], maxlen=3)
(q.append(4), q.rotate(), q.popleft(), q.appendleft(0), list(q), isinstance(q, list))  # => (None, None, 4, None, [0, 2, 3], False)
o = OrderedDict(a=1, b=2, c=3)
(o.move_to_end("c", last=False), o.popitem(), list(o), dict(Counter({"a": 2}, a=1)))  # => (None, ('b', 2), ['c', 'a'], {'a': 3})
s = alias = {1}
s |= {2}
(alias, s.pop())  # => ({2}, 1)
(isinstance(Plain, type), isinstance(p, type), isinstance(Virtual, abc.ABCMeta), isinstance(Plain, abc.ABCMeta))  # => (True, False, True, False)
stored = [{"a": 1}]
loaded = pickle.loads(pickle.dumps(stored, pickle.HIGHEST_PROTOCOL))
(loaded == stored, loaded[0] is stored[0], weakref.ref(p)() is p, weakref.WeakMethod(p.method)() == p.method)  # => (True, False, True, True)
