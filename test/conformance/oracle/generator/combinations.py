"""Queries made of several querysets: set operations, and the operators |, & and ^."""

from .chain import Chain
from .conditions import narrowing
from .orderings import by_all
from .project import LiveProject
from .reads import finish
from .schema import key_names, subjects
from .scope import Scope
from .source import call


def filtered(scope: Scope) -> str:
    if scope.dice.chance(0.04):
        return f"{scope.manager()}.none()"
    return scope.manager() + ("".join(narrowing(scope) for _ in range(scope.dice.between(0, 2))) or ".all()")


def merged(project: LiveProject) -> str:
    dice = project.dice
    scope = Scope(project, dice.pick(subjects()))
    text = filtered(scope)
    for _ in range(dice.pick([1, 1, 2])):
        text = f"({text} {dice.pick('|||&&^')} {filtered(scope)})"
    return finish(Chain(scope, text).grow(dice.between(0, 1)))


def set_operation(project: LiveProject) -> str:
    dice = project.dice
    first = Scope(project, dice.pick(subjects()), hops=1)
    shape = None if dice.chance(0.3) else dice.several(first.column, 2)

    def branch(scope: Scope, names: list[str] | None) -> str:
        # SQLite takes no ORDER BY in a branch, and Meta.ordering would add one.
        text = filtered(scope) + ".order_by()" * (bool(scope.model._meta.ordering) and dice.chance(0.9))
        return text + call(".values_list", *map(repr, names)) if names else text

    def other() -> str:
        if shape is None:
            return branch(first, None)
        scope = Scope(project, dice.pick([first.model, dice.pick(subjects())]), hops=1)
        return branch(scope, [scope.column([column.kind]).name for column in shape])

    names = shape and [column.name for column in shape]
    text = branch(first, names)
    for _ in range(dice.pick([1, 1, 1, 2])):
        method = dice.pick(["union", "union", "intersection", "difference"])
        text += call(f".{method}", *dice.several(other, 2), "all=True" * (method == "union" and dice.chance(0.4)))
    order = f".order_by({by_all(first, names or key_names(first.model))})"
    if shape and len(shape) == 1 and dice.chance(0.2):
        return f"{first.manager()}.filter({names[0]}__in={text})"
    return text + dice.pick(
        ["", "", order, f"{order}[:3]", f"{order}[1:]", f"{order}.first()", ".count()", ".exists()"]
    )
