import enum
import inspect
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Generic, NamedTuple, TypeVar


class Base:
    seen = []

    def __init_subclass__(cls, tag="", **options):
        super().__init_subclass__(**options)
        Base.seen.append(cls.__name__ + tag)

    def path(self):
        return ["Base"]

    @classmethod
    def make(cls):
        return cls()

    @staticmethod
    def constant():
        return 1


class Left(Base, tag="!"):
    def path(self):
        return ["Left", *super().path()]


class Right(Base):
    def path(self):
        return ["Right", *super(Right, self).path()]


class Both(Left, Right):
    pass


(Both.make().path(), Base.seen, [cls.__name__ for cls in Both.__mro__], Both().constant())  # => (['Left', 'Right', 'Base'], ['Left!', 'Right', 'Both'], ['Both', 'Left', 'Right', 'Base', 'object'], 1)
(isinstance(Both(), (int, Right)), issubclass(Left, Right), isinstance(True, int), isinstance("a", int | str), type(Both()) is Both)  # => (True, False, True, True, True)
Both().missing  # => raises AttributeError
Both(1)  # => raises TypeError
type("Wrong", (Base, Left), {})  # => raises TypeError


class Positive:
    def __set_name__(self, owner, name):
        self.name = "_" + name

    def __get__(self, instance, owner):
        return self if instance is None else getattr(instance, self.name, 0)

    def __set__(self, instance, value):
        setattr(instance, self.name, abs(value))


class Box:
    size = Positive()
    calls = 0
    __hidden = "private"

    @property
    def area(self):
        return self.size**2

    @area.setter
    def area(self, value):
        self.size = value // 2

    @cached_property
    def once(self):
        self.calls += 1
        return self.calls

    def __getattr__(self, name):
        if name.startswith("is_"):
            return name[3:]
        raise AttributeError(name)

    def __len__(self):
        return self.size

    def __radd__(self, other):
        return other + self.size

    def reveal(self):
        return self.__hidden


box = Box()
box.area = -6
(box.size, box.area, box.once, box.once, box.is_red, hasattr(box, "red"), getattr(box, "red", 0), bool(Box()), 1 + box, box.reveal())  # => (3, 9, 1, 1, 'red', False, 0, False, 4, 'private')
(hasattr(box, "__proto__"), hasattr(box, "constructor"), hasattr(Box, "prototype"))  # => (False, False, False)


class Registering(type):
    names = []

    def __new__(mcs, name, bases, namespace):
        namespace["label"] = name.lower()
        mcs.names.append(name)
        return super().__new__(mcs, name, bases, namespace)


class Plugin(metaclass=Registering):
    pass


class Child(Plugin):
    pass


(Child.label, Registering.names[:2], type("Made", (Plugin,), {"x": 1})().label)  # => ('child', ['Plugin', 'Child'], 'made')


class Colour(enum.Enum):
    RED = 1
    GREEN = enum.auto()
    CRIMSON = 1


class Status(str, enum.Enum):
    DRAFT = "draft"


(Colour.GREEN.value, Colour(1).name, Colour["GREEN"], list(Colour), Colour.CRIMSON is Colour.RED, Status.DRAFT == "draft")  # => (2, 'RED', <Colour.GREEN: 2>, [<Colour.RED: 1>, <Colour.GREEN: 2>], True, True)
Colour(7)  # => raises ValueError


@dataclass(frozen=True)
class Range:
    low: int
    high: int = 10
    tags: list = field(default_factory=list)


class Pair(NamedTuple):
    key: str
    count: int = 0


(Range(1).high, Range(1) == Range(1, 10), replace(Range(1), high=2).high, asdict(Range(1)), Pair("a").count, Pair("a", 2)[1])  # => (10, True, 2, {'low': 1, 'high': 10, 'tags': []}, 0, 2)
T = TypeVar("T")


class Stack(list, Generic[T]):
    def top(self):
        return self[-1]


Stack[int]([1, 2]).top()  # => 2


@dataclass(init=False, eq=False, frozen=True)
class Loose(Range):
    name: str = ""


class Squares(Mapping):
    def __iter__(self):
        return iter((1, 2))

    def __len__(self):
        return 2

    def __getitem__(self, key):
        return {1: 1, 2: 4}[key]


(Loose(1, 2).high, Loose(1) == Range(1), list(Squares().items()), Squares().get(3, 0), 2 in Squares())  # => (2, False, [(1, 1), (2, 4)], 0, True)
Loose(1, name="a")  # => raises TypeError


class Forgetful:
    def __delattr__(self, name):
        self.forgotten = name
        object.__delattr__(self, name)


forgetful = Forgetful()
forgetful.one = forgetful.two = 1
del forgetful.one
delattr(forgetful, "two")  # => None
(forgetful.forgotten, hasattr(forgetful, "one"), Squares.__len__.__module__ == Squares.__module__)  # => ('two', False, True)
[name for name, _ in inspect.getmembers(Squares(), inspect.ismethod) if name.startswith("__l")]  # => ['__len__']
(inspect.isclass(Squares), inspect.isfunction(Squares.__len__), inspect.ismodule(Squares))  # => (True, True, False)
