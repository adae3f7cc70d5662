"""Common table expressions, as django-cte writes them: an assignment, and on the next line a query that uses it."""

from dataclasses import replace

from django.db.models import ForeignKey

from .aggregates import single
from .chain import Chain
from .conditions import narrowing
from .expressions import any_expression
from .project import LiveProject
from .reads import finish
from .schema import name_of, subjects
from .scope import Scope
from .source import call


def with_cte(project: LiveProject) -> str:
    name = project.variable("cte")
    return project.dice.either(
        (2, lambda: selected(project, name)), (3, lambda: joined(project, name)), (1, lambda: recursive(project, name))
    )


def options(project: LiveProject) -> list[str]:
    return ["name='picked'" * project.dice.chance(0.4), "materialized=True" * project.dice.chance(0.2)]


def foreign_keys() -> list[ForeignKey]:
    fields = (field for model in subjects() for field in model._meta.local_fields)
    return [field for field in fields if isinstance(field, ForeignKey)]


def selected(project: LiveProject, name: str) -> str:
    dice = project.dice
    scope = Scope(project, dice.pick([model for model in subjects() if not model._meta.parents]))
    rows = scope.manager() + narrowing(scope) + f".annotate(extra={any_expression(scope)})" * dice.chance(0.5)
    outer = Chain(replace(scope, hops=dice.between(0, 1)), f"with_cte({name}, select={name})")
    return f"{name} = {call('CTE', rows, *options(project))}\n{finish(outer.grow(dice.between(0, 1)))}"


def joined(project: LiveProject, name: str) -> str:
    dice, key = project.dice, project.dice.pick(foreign_keys())
    child, parent = Scope(project, key.model, hops=1), Scope(project, key.related_model, hops=1)
    rows = child.manager() + narrowing(child) * dice.chance(0.5)
    rows += f".values({key.attname!r}).annotate(total={single(child)})"
    target = parent.manager() + narrowing(parent) if dice.chance(0.3) else name_of(parent.model)
    on = f"{key.target_field.attname}={name}.col.{key.attname}"
    join = call(f"{name}.join", target, on, "_join_type=LOUTER" * dice.chance(0.4))
    outer = Chain(parent, f"with_cte({name}, select={join})")
    outer.annotate(f"{name}.col.total")
    return f"{name} = {call('CTE', rows, *options(project))}\n{finish(outer.grow(dice.between(0, 1)))}"


def recursive(project: LiveProject, name: str) -> str:
    """The bound on the depth ends the recursion even if the rows form a cycle."""
    dice = project.dice
    key = dice.pick([each for each in foreign_keys() if each.related_model is each.model])
    scope, model, target = Scope(project, key.model, hops=1), name_of(key.model), key.target_field.attname
    top = f"{scope.manager()}{narrowing(scope)}.order_by().values({target!r}, depth=Value(0))"
    below = f"tree.join({model}, {key.attname}=tree.col.{target}).alias(above=tree.col.depth).filter(above__lt=4)"
    below += f".order_by().values({target!r}, depth=tree.col.depth + Value(1))"
    body = f"lambda tree: {call(f'{top}.union', below, 'all=True' * dice.chance(0.7))}"
    outer = Chain(scope, f"with_cte({name}, select={name}.join({model}, {target}={name}.col.{target}))")
    outer.annotate(f"{name}.col.depth")
    return f"{name} = {call('CTE.recursive', body, *options(project))}\n{finish(outer)}"
