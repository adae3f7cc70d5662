"""What a function has at hand at one point: its variables, and the models that it has dealt with."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from django.db.models import Field, Model

from ..dice import Dice
from ..project import LiveProject
from ..schema import SORTABLE, Relation, accessor, columns, kind_of, relations, subjects
from ..scope import Scope

Lines = list[str]


@dataclass(frozen=True)
class Row:
    """A model instance. `loaded` has the relations that its query joined or prefetched."""

    name: str
    model: type[Model]
    loaded: tuple[Relation, ...] = ()


@dataclass(frozen=True)
class Rows:
    """A queryset with a total order, fetched or not, or else a list of instances."""

    name: str
    model: type[Model]
    loaded: tuple[Relation, ...] = ()
    is_queryset: bool = True


@dataclass(frozen=True)
class Value:
    """An expression whose value only the database knows. Without a field, it is a count."""

    text: str
    field: Field | None = None
    nullable: bool = False

    @property
    def kind(self) -> str:
        return kind_of(self.field) if self.field else "integer"


@dataclass
class Body:
    project: LiveProject
    name: str
    # Any kind of statement. Blocks call it for their insides.
    statement: Callable[["Body"], Lines]
    # These are shared by all the blocks of a function.
    numbers: Iterator[int] = field(default_factory=lambda: count(1))
    helpers: list[str] = field(default_factory=list)
    seen: list[type[Model]] = field(default_factory=list)
    written: list[type[Model]] = field(default_factory=list)
    # These end with their block.
    variables: list[Row | Rows | Value] = field(default_factory=list)
    depth: int = 0
    in_atomic: bool = False

    @property
    def dice(self) -> Dice:
        return self.project.dice

    def fresh(self, stem: str) -> str:
        return f"{stem}{next(self.numbers)}"

    def inner(self, *variables: Row | Rows | Value, atomic: bool = False) -> "Body":
        known = [*self.variables, *variables]
        return replace(self, variables=known, depth=self.depth + 1, in_atomic=self.in_atomic or atomic)

    def statements(self, most: int) -> Lines:
        return [line for _ in range(self.dice.between(1, most)) for line in self.statement(self)]

    def declare(self, variable: Row | Rows | Value, source: str) -> Lines:
        self.variables.append(variable)
        return [f"{variable.text if isinstance(variable, Value) else variable.name} = {source}"]

    def model(self) -> type[Model]:
        """Mostly one that the function has met, or a neighbour, so that its statements bear on each other."""
        near = [each.related_model for model in self.seen for each in relations(model)]
        model = self.dice.either(
            (5, lambda: self.dice.pick(self.seen)),
            (3, lambda: self.dice.pick([each for each in near if each in subjects()])),
            (1, lambda: self.dice.pick(subjects())),
        )
        self.seen.append(model)
        return model

    def scope(self, model: type[Model]) -> Scope:
        return Scope(self.project, model, to_many=False, hops=self.dice.pick([0, 0, 1]))

    def recent(self, kind: type, fits: Callable[..., bool] = bool) -> Row | Rows | Value:
        found = [each for each in self.variables if isinstance(each, kind) and fits(each)]
        return self.dice.pick(found + found[-1:] * 3)

    def row(self, model: type[Model] | None = None) -> Row:
        return self.recent(Row, lambda each: model is None or issubclass(each.model, model))

    def rows(self, model: type[Model] | None = None) -> Rows:
        return self.recent(Rows, lambda each: model is None or issubclass(each.model, model))

    def value(self, kinds: tuple[str, ...] = (*SORTABLE, "flag")) -> Value:
        return self.dice.either(
            (1, lambda: self.recent(Value, lambda each: each.kind in kinds)),
            (1, lambda: self.attribute(self.row(), kinds)),
        )

    def attribute(self, row: Row, kinds: tuple[str, ...] = (*SORTABLE, "flag")) -> Value:
        column = self.dice.pick([each for each in columns(row.model) if kind_of(each) in kinds])
        return Value(f"{row.name}.{column.name}", column, column.null)

    def relation(self, row: Row | Rows, fits: Callable[[Relation], bool]) -> Relation:
        """One that an instance can follow. Mostly one that is loaded, to put the caches to use."""
        found = [each for each in followable(row.model) if fits(each)]
        return self.dice.pick(found + [each for each in row.loaded if fits(each)] * 2 * len(found))


def followable(model: type[Model]) -> list[Relation]:
    return [each for each in relations(model) if hasattr(model, accessor(each) or "")]


def block(head: str, lines: Lines) -> Lines:
    return [f"{head}:", *(f"    {line}" for line in lines)]
