"""The names that an expression can use at one point of a query."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from django.db.models import Field, Model

from .dice import Dice
from .project import STOCK, LiveProject
from .schema import PLAIN, Relation, columns, is_to_many, kind_of, name_of, relations


@dataclass(frozen=True)
class Column:
    """A lookup path or an annotation's name. Its values are those of `stored_as` in the queryset `rows`."""

    name: str
    field: Field
    rows: str
    stored_as: str
    computed: bool = False

    @property
    def kind(self) -> str:
        return kind_of(self.field)

    def then(self, step: str, field: Field) -> "Column":
        return replace(self, name=f"{self.name}__{step}", stored_as=f"{self.stored_as}__{step}", field=field)


@dataclass(frozen=True)
class Scope:
    project: LiveProject
    model: type[Model]
    # Without to-many joins the primary key names one row, which positional window functions and get() rely on.
    to_many: bool = True
    hops: int = 2
    annotations: tuple[Column, ...] = ()
    filtered: tuple[tuple[str, type[Model]], ...] = ()
    outer: "Scope | None" = None
    prefix: str = ""

    @property
    def dice(self) -> Dice:
        return self.project.dice

    def local(self) -> "Scope":
        return replace(self, hops=0, annotations=(), filtered=())

    def without_annotations(self) -> "Scope":
        return replace(self, annotations=())

    def relations(self, model: type[Model]) -> list[Relation]:
        return [each for each in relations(model) if self.to_many or not is_to_many(each)]

    def walk(self, hops: int) -> tuple[str, type[Model]]:
        """A path along relations, ending in "__" unless empty, and the model that it reaches."""
        path, here = self.prefix, self.model
        if self.filtered and self.dice.chance(0.5):
            name, here = self.dice.pick(self.filtered)
            path, hops = f"{name}__", hops - 1
        for _ in range(hops):
            if self.relations(here):
                relation = self.dice.pick(self.relations(here))
                path, here = f"{path}{relation.name}__", relation.related_model
        return path, here

    def column(self, kinds: Collection[str] | None = PLAIN) -> Column:
        """A field or an annotation of one of the kinds. None stands for any kind."""
        annotations = [each for each in self.annotations if kinds is None or each.kind in kinds]
        if annotations and self.dice.chance(0.35):
            return self.dice.pick(annotations)

        def field() -> Column:
            path, model = self.walk(min(self.hops, self.dice.pick([0, 0, 0, 1, 1, 1, 2, 2, 3])))
            found = self.dice.pick([each for each in columns(model) if kinds is None or kind_of(each) in kinds])
            return Column(path + found.name, found, every_row(model), found.name)

        return self.dice.either(*[(1, field)] * 6)

    def relation(self) -> tuple[str, Relation]:
        """A path that ends on a relation, and that relation."""
        path, model = self.walk(self.dice.between(0, max(self.hops - 1, 0)))
        relation = self.dice.pick([each for each in self.relations(model) if self.hops or each.concrete])
        return path + relation.name, relation

    def value(self, column: Column) -> object:
        stored, stock = self.project.stored(column.rows, column.stored_as), STOCK.get(column.kind, [])
        value = self.dice.pick(stock if stock and (not stored or self.dice.chance(0.08)) else stored)
        if column.computed and column.kind in ("float", "decimal"):
            # The last digits of a computed fraction differ between database releases, so stay off the boundary.
            return round(round(value, 1) + type(value)("0.013"), 3)
        return value

    def key(self, model: type[Model]) -> object:
        return self.dice.pick(self.project.stored(every_row(model), "pk") or [1])

    def manager(self) -> str:
        names = [manager.name for manager in self.model._meta.managers]
        return f"{name_of(self.model)}.{self.dice.pick(names)}"


def every_row(model: type[Model]) -> str:
    return f"{name_of(model)}._base_manager"
