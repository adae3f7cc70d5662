"""Queries that come back to the same few relations in every way, so that each call meets what the earlier ones left."""

from django.db.models import Model

from .dice import Dice, NoChoiceError
from .schema import name_of, relations, subjects

ONE_ROW = ".order_by('pk')[:1]"


def has_plain_key(model: type[Model]) -> bool:
    return model._meta.pk.get_internal_type() != "CompositePrimaryKey"


class Tangle:
    """Compares only keys, and only with keys of the same model, so that any mix of the parts has valid types."""

    def __init__(self, dice: Dice, model: type[Model], around: tuple["Tangle", ...] = ()) -> None:
        self.dice, self.model, self.around = dice, model, around
        self.targets: dict[str, type[Model]] = {"pk": model}
        self.names: list[str] = []
        for _ in range(dice.between(2, 4)):
            start = dice.pick(list(self.targets))
            relation = dice.pick([each for each in relations(self.targets[start]) if has_plain_key(each.related_model)])
            self.targets[f"{start}__{relation.name}".removeprefix("pk__")] = relation.related_model

    def path(self, model: type[Model] | None = None) -> str:
        return self.dice.pick([path for path, target in self.targets.items() if model in (None, target)])

    def key(self, model: type[Model] | None = None) -> str:
        path = self.path(model)
        return path if path == "pk" or self.dice.chance(0.5) else f"{path}__pk"

    def column(self) -> str:
        """A plain column at the end of a path, which no foreign key nearer by can stand for."""
        path = self.path()
        field = self.dice.pick([each for each in self.targets[path]._meta.concrete_fields if not each.is_relation])
        return f"{path}__{field.name}".removeprefix("pk__")

    def outer_key(self, model: type[Model]) -> str:
        levels = self.dice.pick(range(len(self.around)))
        return "OuterRef(" * (levels + 1) + repr(self.around[levels].key(model)) + ")" * (levels + 1)

    def inner(self, model: type[Model]) -> str:
        if len(self.around) > 1:
            raise NoChoiceError
        return Tangle(self.dice, model, (self, *self.around)).queryset(self.dice.between(0, 2), plain=True)

    def keyword(self, depth: int) -> str:
        dice, path = self.dice, self.path()
        model = self.targets[path]
        key = path if path == "pk" else f"{path}__pk"
        return dice.either(
            (3, lambda: f"{self.column()}__isnull={dice.chance(0.5)}"),
            (2, lambda: f"{path}__isnull={dice.chance(0.5)}"),
            (3, lambda: f"{dice.pick([path, key])}{dice.pick(['', '__gt'])}={self.stored_key(model)}"),
            (3, lambda: f"{(column := self.column())}__gte=F({column!r})"),
            (1.5, lambda: f"{key}=F({self.key(model)!r})"),
            (0.5, lambda: f"{key}=fn.Coalesce({self.key(model)!r}, {self.key(model)!r})"),
            (0.7 * depth, lambda: f"{key}=Case(When({self.condition(1, 0)}, then={self.key(model)!r}))"),
            (1 * depth, lambda: f"{dice.pick([path, key])}__in={self.inner(model)}"),
            (0.3 * depth, lambda: f"{key}=Subquery({self.inner(model)}.values('pk'){ONE_ROW})"),
            (5 * bool(self.around), lambda: f"{key}={self.outer_key(model)}"),
            (2, lambda: f"{dice.pick(self.names)}__isnull={dice.chance(0.5)}"),
        )

    def stored_key(self, model: type[Model]) -> str:
        return repr(self.dice.pick(sorted(model._base_manager.values_list("pk", flat=True))))

    def condition(self, levels: int, depth: int = 1) -> str:
        dice = self.dice
        text = dice.either(
            (4, lambda: f"Q({self.keyword(depth)})"),
            (0.4 * depth, lambda: f"Q(Exists({self.inner(self.targets[self.path()])}))"),
            (3 * levels, lambda: self.junction(levels - 1, depth)),
        )
        return "~" * dice.chance(0.2) + text

    def junction(self, levels: int, depth: int) -> str:
        return f"({self.condition(levels, depth)} {self.dice.pick('&&&|||^')} {self.condition(levels, depth)})"

    def narrowing(self) -> str:
        return f".{self.dice.pick(['filter', 'filter', 'exclude'])}({self.condition(self.dice.between(0, 3))})"

    def annotation(self) -> str:
        expression = self.dice.either(
            (2, lambda: f"F({self.column()!r})"),
            (2, lambda: f"Case(When({self.condition(1)}, then=1))"),
            (1.5, lambda: f"Count({self.key()!r})"),
            (1, lambda: f"Count({self.key()!r}, filter={self.condition(1)})"),
            (1.5, lambda: f"Subquery({self.inner(self.targets[self.path()])}.values('pk'){ONE_ROW})"),
            (0.5, lambda: f"Window(Count('pk'), partition_by={self.key()!r})"),
        )
        self.names.append(f"note{len(self.names)}")
        return f".{self.dice.pick(['annotate', 'annotate', 'alias'])}({self.names[-1]}={expression})"

    def filtered_relation(self) -> str:
        path = self.dice.pick([each for each in self.targets if each != "pk" and "picked" not in each])
        name = f"picked{len(self.targets)}"
        self.targets[name] = model = self.targets[path]
        return f".annotate({name}=FilteredRelation({path!r}, condition=Q({path}__pk__gt={self.stored_key(model)})))"

    def queryset(self, steps: int, plain: bool = False) -> str:
        dice, text = self.dice, f"{name_of(self.model)}._base_manager.all()"
        for _ in range(steps):
            text = dice.either(
                (6, lambda text=text: text + self.narrowing()),
                (2.5, lambda text=text: text + self.annotation()),
                (0.6, lambda text=text: text + self.filtered_relation()),
                (1.5, lambda text=text: f"({text} {dice.pick('&||^')} {self.other_side()})"),
                (1, lambda text=text: f"{text}.order_by({self.column()!r})"),
                (0.7 * (not plain), lambda text=text: f"{text}.values({self.column()!r})"),
            )
        return text

    def other_side(self) -> str:
        names, targets = self.names, self.targets
        self.names, self.targets = [], {path: model for path, model in targets.items() if "picked" not in path}
        try:
            return self.queryset(self.dice.between(1, 2), plain=True)
        finally:
            self.names, self.targets = names, targets


def tangled(dice: Dice) -> str:
    tangle = Tangle(dice, dice.pick([each for each in subjects() if has_plain_key(each)]))
    rows = tangle.queryset(dice.between(1, 4))
    return rows + dice.either(
        (6, lambda: f".values_list('pk', {tangle.column()!r})"),
        (1, lambda: ".select_related()"),
        (1, lambda: ".count()"),
        (1, lambda: ".exists()"),
        (1, lambda: f".aggregate(total=Count({dice.pick([tangle.key(), *tangle.names])!r}))"),
        (0.5, lambda: f".distinct().aggregate(total=Count({tangle.key()!r}))"),
    )
