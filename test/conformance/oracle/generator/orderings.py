"""Arguments of order_by()."""

from collections.abc import Sequence

from .expressions import compound
from .schema import SORTABLE
from .scope import Scope


def directed(scope: Scope, name: str) -> str:
    dice = scope.dice
    if dice.chance(0.8):
        return repr(dice.pick(["", "-"]) + name)
    return f"F({name!r}).{dice.pick(['asc', 'desc'])}({dice.pick(['', 'nulls_first=True', 'nulls_last=True'])})"


def sort_key(scope: Scope) -> str:
    dice = scope.dice
    return dice.either(
        (8, lambda: directed(scope, scope.column().name)),
        (1, lambda: repr(dice.pick(["", "-"]) + scope.relation()[0])),
        (1, lambda: f"({compound(scope, dice.pick(SORTABLE), 0)}).{dice.pick(['asc', 'desc'])}()"),
    )


def by_all(scope: Scope, names: Sequence[str]) -> str:
    return ", ".join(directed(scope, name) for name in dict.fromkeys(names))
