"""Trees of Q objects."""

from .comparisons import comparison
from .scope import Scope


def keywords(scope: Scope) -> str:
    """One or two keyword arguments, with different names."""
    drawn = [comparison(scope) for _ in range(scope.dice.pick([1, 1, 1, 2]))]
    return ", ".join({each.partition("=")[0]: each for each in drawn}.values())


def condition(scope: Scope, depth: int = 2) -> str:
    dice = scope.dice
    if depth == 0 or dice.chance(0.45):
        text = f"Q({keywords(scope)})"
    else:
        text = f"({condition(scope, depth - 1)} {dice.pick('&&|||^')} {condition(scope, depth - 1)})"
    return "~" * dice.chance(0.2) + text


def narrowing(scope: Scope) -> str:
    """A call of filter() or exclude()."""
    arguments = keywords(scope) if scope.dice.chance(0.5) else condition(scope)
    return f".{scope.dice.pick(['filter', 'filter', 'exclude'])}({arguments})"
