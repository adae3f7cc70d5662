"""Aggregates."""

from .conditions import condition
from .expressions import argument
from .project import STOCK
from .schema import NUMBERS, PLAIN, SORTABLE
from .scope import Scope
from .source import call, literal


def aggregate(scope: Scope) -> str:
    dice = scope.dice
    return dice.either(
        (12, lambda: single(scope)),
        (1, lambda: f"{count(scope)} {dice.pick('+-*')} {dice.pick([count(scope), '2'])}"),
        (1, lambda: f"fn.Coalesce({call(dice.pick(['Sum', 'Max']), argument(scope, 'integer', 0))}, 0)"),
        (3 * scope.project.postgres, lambda: postgres(scope)),
    )


def single(scope: Scope, windowed: bool = False) -> str:
    """One call. In a window neither database takes DISTINCT, and Django takes no default."""
    dice = scope.dice

    def over(names: list[str], kinds: tuple[str, ...]) -> str:
        name, kind = dice.pick(names), dice.pick(kinds)
        distinct = not windowed and name in ("Sum", "Avg") and dice.chance(0.15)
        default = f"default={literal(dice.pick(STOCK[kind]))}" if not windowed and dice.chance(0.15) else ""
        return call(name, argument(scope, kind, 1), "distinct=True" * distinct, only_where(scope), default)

    return dice.either(
        (5, lambda: count(scope, windowed)),
        (4, lambda: over(["Sum", "Avg"], (*NUMBERS, "integer", "duration"))),
        (4, lambda: over(["Min", "Max"], SORTABLE)),
        (0.5, lambda: over(["Spread"], ("integer",))),
        # SQLite gets these from Django, which fails on NULL and on no rows, and has no window form of them.
        (0.6 * scope.project.postgres, lambda: over(["StdDev", "Variance"], NUMBERS)),
    )


def count(scope: Scope, windowed: bool = False) -> str:
    dice = scope.dice
    if dice.chance(0.1):
        return "Count('*')"
    name = dice.either((3, lambda: scope.relation()[0]), (2, lambda: scope.column().name), (1, lambda: "pk"))
    return call("Count", repr(name), "distinct=True" * (not windowed and dice.chance(0.3)), only_where(scope))


def only_where(scope: Scope) -> str:
    return f"filter={condition(scope, 1)}" if scope.dice.chance(0.25) else ""


def postgres(scope: Scope) -> str:
    dice = scope.dice

    def collecting(name: str, kinds: tuple[str, ...], *extra: str) -> str:
        # Sorted by the value itself, so that ties can't show.
        column = scope.column(kinds).name
        order = f"order_by={dice.pick(['', '-']) + column!r}"
        return call(f"pg.{name}", repr(column), *extra, "distinct=True" * dice.chance(0.3), only_where(scope), order)

    def pair() -> str:
        name = dice.pick(["CovarPop", "RegrAvgX", "RegrAvgY", "RegrCount"])
        return call(f"pg.{name}", f"y={argument(scope, 'integer', 0)}", f"x={argument(scope, 'integer', 0)}")

    return dice.either(
        (3, lambda: collecting("ArrayAgg", PLAIN, "default=[]" * dice.chance(0.3))),
        (2, lambda: collecting("StringAgg", ("text",), "delimiter=', '")),
        (1, lambda: collecting("JSONBAgg", ("integer", "text", "flag"))),
        (1, lambda: call(f"pg.Bool{dice.pick(['And', 'Or'])}", argument(scope, "flag", 1), only_where(scope))),
        (1, lambda: call(f"pg.Bit{dice.pick(['And', 'Or', 'Xor'])}", argument(scope, "integer", 0))),
        (0.5, pair),
    )
