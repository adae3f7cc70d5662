"""A queryset that grows one method call at a time."""

from dataclasses import replace

from django.conf import settings
from django.core.exceptions import FieldError

from .aggregates import aggregate
from .comparisons import on_column
from .conditions import condition, narrowing
from .dice import NoChoiceError
from .expressions import any_expression
from .orderings import by_all, sort_key
from .project import LiveProject
from .schema import accessor, is_to_many, key_names, name_of, relations, subjects
from .scope import Column, Scope
from .subqueries import exists, scalar, subquery_condition
from .transforms import transformed
from .windows import window


class Chain:
    def __init__(self, scope: Scope, text: str | None = None) -> None:
        self.scope = scope
        self.dice = scope.dice
        self.text = text or f"{scope.manager()}.all()"
        # What values() selects, or None while the rows are model instances.
        self.projection: list[str] | None = None
        self.selected: list[str] = []
        self.grouped = False

    @classmethod
    def start(cls, project: LiveProject) -> "Chain":
        dice = project.dice
        scope = Scope(project, dice.pick(subjects()), to_many=dice.chance(0.7), hops=dice.pick([1, 2, 2, 3]))

        def from_instance() -> "Chain":
            relation = dice.pick([each for each in relations(scope.model) if is_to_many(each) and accessor(each)])
            owner = f"{name_of(scope.model)}._base_manager.get(pk={scope.key(scope.model)!r})"
            return cls(replace(scope, model=relation.related_model), f"{owner}.{accessor(relation)}.all()")

        return dice.either((15, lambda: cls(scope)), (1, from_instance))

    def add(self, step: str) -> None:
        self.text = self.text.removesuffix(".all()") + step if step.startswith(".") else self.text + step

    def grow(self, steps: int) -> "Chain":
        for _ in range(steps):
            scope = self.scope
            self.dice.either(
                (10, self.narrow),
                (2.5, self.narrow_by_subquery),
                (6 * bool(scope.annotations), self.narrow_by_annotation),
                (5, lambda: self.annotate(any_expression(self.scope))),
                (4, self.aggregate),
                (2.5, lambda: self.annotate(self.dice.pick([exists, scalar, scalar])(self.scope))),
                (2, self.window),
                (2 * (not self.grouped), self.group),
                (1.2 * (self.projection is None), self.filter_relation),
                (1.5, self.sort),
                (0.6, lambda: self.add(".distinct()")),
                (0.4 * (len(settings.DATABASES) > 1), lambda: self.add(f".using({self.database()!r})")),
                (0.3, self.lock),
            )
        return self

    def database(self) -> str:
        return self.dice.pick(list(settings.DATABASES))

    def lock(self) -> None:
        option = self.dice.pick(["", "nowait=True", "skip_locked=True", "no_key=True", "of=('self',)"])
        self.add(f".select_for_update({option})")

    def narrow(self) -> None:
        self.add(narrowing(self.scope))

    def narrow_by_subquery(self) -> None:
        method = self.dice.pick(["filter", "filter", "exclude"])
        self.add(f".{method}({subquery_condition(self.scope.without_annotations())})")

    def narrow_by_annotation(self) -> None:
        test = on_column(self.scope, self.dice.pick(self.scope.annotations))
        if self.dice.chance(0.2):
            test = f"Q({test}) {self.dice.pick('&|')} {condition(self.scope, 0)}"
        self.add(f".{self.dice.pick(['filter', 'filter', 'exclude'])}({test})")

    def annotate(self, expression: str) -> None:
        name = f"note{self.text.count('(note')}"
        rows = f"{self.text}.annotate({name}={expression})"
        hidden = self.dice.chance(0.15)
        self.add(f".{'alias' if hidden else 'annotate'}({name}={expression})")
        if not hidden:
            self.selected.append(name)
            if self.projection is not None:
                self.projection.append(name)
        try:
            field = self.scope.project.evaluate(rows).query.annotations[name].output_field
        except (NoChoiceError, FieldError):
            return  # Django will refuse the query, which makes a case too.
        column = Column(name, field, rows, name, computed=True)
        self.scope = replace(self.scope, annotations=(*self.scope.annotations, column))

    def aggregate(self) -> None:
        self.annotate(aggregate(self.scope.without_annotations() if self.grouped else self.scope))
        self.grouped = True

    def window(self) -> None:
        self.annotate(window(self.scope, rows_are_unique=not self.scope.to_many and not self.grouped))

    def group(self) -> None:
        self.project("values", 2)
        for _ in range(self.dice.between(1, 2)):
            self.aggregate()

    def filter_relation(self) -> None:
        path, relation = replace(self.scope, filtered=()).relation()
        inside = Scope(self.scope.project, relation.related_model, hops=0, prefix=f"{path}__")
        name = f"picked{len(self.scope.filtered)}"
        self.add(f".annotate({name}=FilteredRelation({path!r}, condition={condition(inside, 1)}))")
        self.scope = replace(self.scope, filtered=(*self.scope.filtered, (name, relation.related_model)))

    def sort(self) -> None:
        keys = ", ".join(self.dice.several(lambda: sort_key(self.scope), 2))
        self.add(f".order_by({keys}){'.reverse()' * self.dice.chance(0.15)}")

    def project(self, method: str, most: int) -> None:
        plain = self.scope.without_annotations()
        names = self.dice.several(lambda: transformed(plain, plain.column(None)).name, most)
        self.selected = [name for name in self.selected if self.dice.chance(0.9)]
        self.projection = self.dice.shuffled([*names, *self.selected])
        flat = method == "values_list" and len(self.projection) == 1 and self.dice.chance(0.5)
        self.add(f".{method}({', '.join(map(repr, self.projection))}{', flat=True' * flat})")

    def identifying(self) -> list[str]:
        """Names such that two rows which agree in all of them are the same row."""
        if self.projection is not None:
            return self.dice.shuffled(self.projection)
        return [self.scope.without_annotations().column().name, *self.selected, *key_names(self.scope.model)]

    def sort_totally(self) -> None:
        self.add(f".order_by({by_all(self.scope, self.identifying())})")
