"""What is loaded with model instances: select_related(), only(), defer() and prefetch_related()."""

from django.db.models import Model

from .chain import Chain
from .conditions import narrowing
from .orderings import by_all
from .schema import accessor, columns, is_to_many, key_names, relations
from .scope import Scope
from .source import call


def joined(scope: Scope) -> tuple[list[str], type[Model]]:
    """A path of to-one relations, and where it ends."""
    path, here = [], scope.model
    for _ in range(scope.dice.between(1, 3)):
        options = [each for each in relations(here) if each.one_to_one or (each.many_to_one and each.concrete)]
        if options or not path:
            relation = scope.dice.pick(options)
            path, here = [*path, relation.name], relation.related_model
    return path, here


def select_related(chain: Chain) -> None:
    dice = chain.dice
    if dice.chance(0.1):
        chain.add(".select_related()")
        return
    path, model = joined(chain.scope)
    name, far = "__".join(path), dice.pick(columns(model)).name
    if dice.chance(0.35):
        near = dice.pick(columns(chain.scope.model)).name
        chain.add(f".select_related({name!r}).{dice.pick(['only', 'defer'])}({near!r}, '{name}__{far}')")
    else:
        others = ["__".join(joined(chain.scope)[0])] * dice.chance(0.3) + [each for each, _ in chain.scope.filtered]
        chain.add(call(".select_related", *map(repr, [name, *others])))


def restrict(chain: Chain) -> None:
    names = [field.name for field in chain.scope.model._meta.concrete_fields]
    for _ in range(chain.dice.pick([1, 1, 2])):
        chain.add(call(f".{chain.dice.pick(['only', 'defer'])}", *map(repr, chain.dice.some(names, 3))))


def prefetch(chain: Chain) -> None:
    """Each level's rows become the next level's parameters, so every level but the last is sorted."""
    dice, lookups, path, here = chain.dice, [], [], chain.scope.model
    levels = dice.pick([1, 1, 2])
    for level in range(1, levels + 1):
        options = [each for each in relations(here) if hasattr(here, accessor(each) or "")]
        # Django drops the ordering of a to-one prefetch.
        relation = dice.pick([each for each in options if level == levels or is_to_many(each)])
        path, here = [*path, accessor(relation)], relation.related_model
        name = repr("__".join(path))
        if level == levels and dice.chance(0.5):
            lookups.append(name)
            continue
        inner = Scope(chain.scope.project, here, hops=1)
        rows = f"{inner.manager()}{narrowing(inner) * dice.chance(0.5)}.order_by({by_all(inner, key_names(here))})"
        sliced = level == levels and is_to_many(relation) and dice.chance(0.3)
        lookups.append(call("Prefetch", name, rows + "[:2]" * sliced, "to_attr='fetched'" * sliced))
    chain.sort_totally()
    chain.add(call(".prefetch_related", *lookups))
