import dataclasses
import enum
import inspect
import math
from collections import Counter, namedtuple


@dataclasses.dataclass(order=True)
class Point:
    x: int
    tags: list = dataclasses.field(default_factory=list, compare=False)
    name: str = "origin"


[(each.name, each.default is dataclasses.MISSING) for each in dataclasses.fields(Point)]  # => [('x', True), ('tags', True), ('name', False)]
dataclasses.asdict(Point(1, [Point(2)]))  # => {'x': 1, 'tags': [{'x': 2, 'tags': [], 'name': 'origin'}], 'name': 'origin'}
dataclasses.astuple(Point(1, [{"a": Point(2)}]))  # => (1, [{'a': (2, [], 'origin')}], 'origin')
sorted([Point(2), Point(1, name="z"), Point(1)])  # => [Point(x=1, tags=[], name='origin'), Point(x=1, tags=[], name='z'), Point(x=2, tags=[], name='origin')]
Point(1, [2]) == Point(1, [3])  # => True
Point(1) < 2  # => raises TypeError
match Point(4):
    case Point(first):
        pass
first  # => 4
namedtuple("Pair", "left right")(1, "a")  # => Pair(left=1, right='a')

left, right = Counter("aab"), Counter("abbc")
[dict(each) for each in (left + right, left - right, left | right, left & right)]  # => [{'a': 3, 'b': 3, 'c': 1}, {'a': 1}, {'a': 2, 'b': 2, 'c': 1}, {'a': 1, 'b': 1}]
left.subtract("ac")  # => None
dict(left), list(left.elements())  # => ({'a': 1, 'b': 1, 'c': -1}, ['a', 'b'])


class Access(enum.Flag):
    READ = enum.auto()
    WRITE = enum.auto()
    RUN = enum.auto()
    ALL = READ | WRITE | RUN


Access.ALL.value  # => 7
both = Access.READ | Access.WRITE
both.value, Access.READ in both, Access.RUN in both, both == Access(3), both == 3  # => (3, True, False, True, False)
both & Access.WRITE is Access.WRITE, bool(both & Access.RUN)  # => (True, False)


class Frozen(dict):
    def __hash__(self):
        return len(self)


{Frozen(a=1): "found"}.get(Frozen(a=1)), {Frozen(a=1): "found"}.get(Frozen(b=1))  # => ('found', None)

OSError(2, "gone").errno, OSError("gone").errno, ImportError("no", name="shop").name, SystemExit(3).code  # => (2, None, 'shop', 3)


def inner():
    return inspect.stack()[0].function, inspect.stack()[1][3], inspect.currentframe().f_back.f_code.co_name


def outer():
    return inner()


outer()  # => ('inner', 'outer', 'outer')
math.log10(1000), math.log(8, 2), math.pow(2, 3)  # => (3.0, 3.0, 8.0)
math.log(0)  # => raises ValueError

import json
from json import dumps as before

json.dumps, kept = len, json.dumps
from json import dumps as after

before("ab"), after("ab")  # => ('"ab"', 2)
json.dumps = kept

from collections.abc import Hashable

[isinstance(each, Hashable) for each in ("a", 1, None, (), frozenset(), [], {}, set(), Frozen())]  # => [True, True, True, True, True, False, False, False, True]


class Bound(type):
    def __get__(cls, instance, owner):
        return cls.__name__, instance is None


class Owner:
    class links(metaclass=Bound):
        pass


Owner().links, Owner.links  # => (('links', False), ('links', True))
