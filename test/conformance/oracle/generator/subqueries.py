"""Querysets inside other querysets."""

from dataclasses import replace

from django.db.models import ForeignKey, ManyToManyField, ManyToManyRel, ManyToOneRel

from .aggregates import single
from .comparisons import against_outer
from .conditions import condition, narrowing
from .orderings import by_all, directed
from .schema import SORTABLE, key_names, relations, subjects
from .scope import Scope


def correlated(scope: Scope) -> tuple[Scope, str, str | None]:
    """The inner scope, rows that depend on the outer row, and the inner name that equals one outer value, if any."""
    dice, outer = scope.dice, replace(scope, hops=min(scope.hops, 1))

    def related() -> tuple[Scope, str, str]:
        kinds = ForeignKey | ManyToOneRel | ManyToManyField | ManyToManyRel
        relation = dice.pick([each for each in relations(scope.model) if isinstance(each, kinds)])
        if isinstance(relation, ForeignKey):
            link, target = relation.target_field.name, relation.name
        elif isinstance(relation, ManyToOneRel):
            link, target = relation.field.name, relation.field.target_field.attname
        else:
            link, target = relation.remote_field.name, "pk"
        return Scope(scope.project, relation.related_model, hops=1, outer=outer), f"{link}=OuterRef({target!r})", link

    def unrelated() -> tuple[Scope, str, None]:
        inner = Scope(scope.project, dice.pick(subjects()), hops=1, outer=outer)
        return inner, against_outer(inner), None

    inner, test, link = dice.either((4, related), (1, unrelated))
    rows = f"{inner.manager()}.filter({test})"
    if dice.chance(0.5):
        rows += narrowing(inner)
    if not scope.outer and dice.chance(0.15):
        rows += f".filter({exists(inner)})"
    return inner, rows, link


def exists(scope: Scope) -> str:
    return f"{'~' * scope.dice.chance(0.3)}Exists({correlated(scope)[1]})"


def scalar(scope: Scope) -> str:
    """A subquery of one row at most."""
    dice = scope.dice
    inner, rows, link = correlated(scope)
    alone = replace(inner, outer=None, to_many=False)
    if link and dice.chance(0.4):
        return f"Subquery({rows}.order_by().values({link!r}).annotate(result={single(alone)}).values('result'))"
    name = alone.column().name
    if scope.project.postgres and dice.chance(0.2):
        return f"ArraySubquery({rows}.order_by({directed(alone, name)}).values({name!r}))"
    order = by_all(alone, [alone.column().name, *key_names(inner.model)])
    return f"Subquery({rows}.order_by({order}).values({name!r})[:1])"


def membership(scope: Scope) -> str:
    """A keyword argument that compares with the rows of another queryset."""
    dice = scope.dice

    def of_objects() -> str:
        path, relation = scope.relation()
        inner = Scope(scope.project, relation.related_model, hops=1)
        rows = inner.manager() + narrowing(inner)
        if dice.chance(0.2):
            rows += f".order_by({by_all(inner, key_names(inner.model))})[:{dice.between(1, 3)}]"
        return f"{path}__in={rows}"

    def of_values() -> str:
        left = scope.column(SORTABLE)
        inner = Scope(scope.project, dice.pick([scope.model, dice.pick(subjects())]), hops=1)
        name = inner.column([left.kind]).name
        rows = f"{inner.manager()}{narrowing(inner)}.values({name!r})"
        if dice.chance(0.3):
            return f"{left.name}__{dice.pick(['exact', 'gte', 'lt'])}={rows}.order_by({directed(inner, name)})[:1]"
        return f"{left.name}__in={rows}{'.distinct()' * dice.chance(0.15)}"

    return dice.either((1, of_objects), (1, of_values))


def subquery_condition(scope: Scope) -> str:
    dice = scope.dice
    test = dice.either((1, lambda: exists(scope)), (1, lambda: f"Q({membership(scope)})"))
    return f"{test} {dice.pick('&|')} {condition(scope, 0)}" if dice.chance(0.3) else test
