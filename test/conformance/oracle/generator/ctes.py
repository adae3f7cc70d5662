"""Common table expressions, as django-cte writes them: an assignment, and on the next line a query that uses it."""

from dataclasses import replace

from django.db.models import ForeignKey

from .aggregates import single
from .chain import Chain
from .conditions import narrowing
from .expressions import any_expression
from .reads import finish
from .schema import name_of, subjects
from .scope import Scope
from .source import call
from .world import World


def with_cte(world: World) -> str:
    name = world.variable("cte")
    return world.dice.either(
        (2, lambda: selected(world, name)), (3, lambda: joined(world, name)), (1, lambda: recursive(world, name))
    )


def options(world: World) -> list[str]:
    return ["name='picked'" * world.dice.chance(0.4), "materialized=True" * world.dice.chance(0.2)]


def foreign_keys() -> list[ForeignKey]:
    fields = (field for model in subjects() for field in model._meta.local_fields)
    return [field for field in fields if isinstance(field, ForeignKey)]


def selected(world: World, name: str) -> str:
    dice = world.dice
    scope = Scope(world, dice.pick([model for model in subjects() if not model._meta.parents]))
    rows = scope.manager() + narrowing(scope) + f".annotate(extra={any_expression(scope)})" * dice.chance(0.5)
    outer = Chain(replace(scope, hops=dice.between(0, 1)), f"with_cte({name}, select={name})")
    return f"{name} = {call('CTE', rows, *options(world))}\n{finish(outer.grow(dice.between(0, 1)))}"


def joined(world: World, name: str) -> str:
    dice, key = world.dice, world.dice.pick(foreign_keys())
    child, parent = Scope(world, key.model, hops=1), Scope(world, key.related_model, hops=1)
    rows = child.manager() + narrowing(child) * dice.chance(0.5)
    rows += f".values({key.attname!r}).annotate(total={single(child)})"
    target = parent.manager() + narrowing(parent) if dice.chance(0.3) else name_of(parent.model)
    on = f"{key.target_field.attname}={name}.col.{key.attname}"
    join = call(f"{name}.join", target, on, "_join_type=LOUTER" * dice.chance(0.4))
    outer = Chain(parent, f"with_cte({name}, select={join})")
    outer.annotate(f"{name}.col.total")
    return f"{name} = {call('CTE', rows, *options(world))}\n{finish(outer.grow(dice.between(0, 1)))}"


def recursive(world: World, name: str) -> str:
    """The bound on the depth ends the recursion even if the rows form a cycle."""
    dice = world.dice
    key = dice.pick([each for each in foreign_keys() if each.related_model is each.model])
    scope, model, target = Scope(world, key.model, hops=1), name_of(key.model), key.target_field.attname
    top = f"{scope.manager()}{narrowing(scope)}.order_by().values({target!r}, depth=Value(0))"
    below = f"tree.join({model}, {key.attname}=tree.col.{target}).alias(above=tree.col.depth).filter(above__lt=4)"
    below += f".order_by().values({target!r}, depth=tree.col.depth + Value(1))"
    body = f"lambda tree: {call(f'{top}.union', below, 'all=True' * dice.chance(0.7))}"
    outer = Chain(scope, f"with_cte({name}, select={name}.join({model}, {target}={name}.col.{target}))")
    outer.annotate(f"{name}.col.depth")
    return f"{name} = {call('CTE.recursive', body, *options(world))}\n{finish(outer)}"
