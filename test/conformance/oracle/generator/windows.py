"""Window expressions."""

from .aggregates import single
from .orderings import by_all, directed
from .schema import SORTABLE, key_names
from .scope import Scope
from .source import call


def window(scope: Scope, rows_are_unique: bool) -> str:
    """Functions that tell tied rows apart are drawn only where the primary key breaks every tie."""
    dice = scope.dice
    partition = f"partition_by={dice.several(lambda: scope.column().name, 2)!r}" if dice.chance(0.6) else ""

    def order(*last: str) -> str:
        return f"order_by=[{by_all(scope, [scope.column(SORTABLE).name, *last])}]"

    def by_position(function: str, frame: str = "") -> str:
        return call("Window", function, partition, order(*key_names(scope.model)), frame)

    def by_value() -> str:
        key = f"order_by={directed(scope, scope.column(['integer']).name)}"
        return call("Window", single(scope, windowed=True), partition, key, frame(scope, "ValueRange"))

    ranking = f"fn.{dice.pick(['Rank', 'DenseRank', 'PercentRank', 'CumeDist'])}()"
    return dice.either(
        (3, lambda: call("Window", ranking, partition, order())),
        (3, lambda: call("Window", single(scope, windowed=True), partition, order() if dice.chance(0.5) else "")),
        (1, by_value),
        (6 * rows_are_unique, lambda: by_position(positional(scope))),
        (3 * rows_are_unique, lambda: by_position(single(scope, windowed=True), frame(scope, "RowRange"))),
    )


def positional(scope: Scope) -> str:
    dice, column = scope.dice, scope.column().name
    return dice.pick(
        [
            "fn.RowNumber()",
            "fn.RowNumber()",
            f"fn.Ntile({dice.between(1, 4)})",
            f"fn.{dice.pick(['Lag', 'Lead'])}({column!r}{dice.pick(['', ', 2', f', default=F({column!r})'])})",
            f"fn.{dice.pick(['FirstValue', 'LastValue'])}({column!r})",
            f"fn.NthValue({column!r}, 2)",
        ]
    )


def frame(scope: Scope, name: str) -> str:
    dice = scope.dice
    excluded = dice.pick(["CURRENT_ROW", "GROUP", "TIES", "NO_OTHERS"])
    exclusion = f"exclusion=WindowFrameExclusion.{excluded}" if dice.chance(0.2) else ""
    return "frame=" + call(
        name, f"start={dice.pick([None, -2, -1, 0])}", f"end={dice.pick([None, 0, 1, 3])}", exclusion
    )
