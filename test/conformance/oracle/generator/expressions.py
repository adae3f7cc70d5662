"""Scalar expressions of a given kind."""

import re

from .conditions import condition
from .project import STOCK
from .schema import PLAIN, SORTABLE
from .scope import Scope
from .source import call, literal
from .templates import POSTGRES_TEMPLATES, TEMPLATES
from .transforms import json_path, transformed

CHOICE = re.compile(r"\{([^{}]*)\}")
OPERAND = re.compile(r"([$@])([a-z]+)")
KINDS = [*PLAIN, *["integer", "text"] * 3, "datetime", "json", "vector"]


def any_expression(scope: Scope) -> str:
    def reference() -> str:
        return f"F({transformed(scope, scope.column(None)).name!r})"

    def computed() -> str:
        return compound(scope, scope.dice.pick(KINDS), 1)

    return scope.dice.either((1, reference), *[(2, computed)] * 4)


def expression(scope: Scope, kind: str, depth: int) -> str:
    return scope.dice.either(
        (6, lambda: f"F({scope.column([kind]).name!r})"),
        (2 * (depth > 0), lambda: compound(scope, kind, depth - 1)),
    )


def argument(scope: Scope, kind: str, depth: int) -> str:
    """Like an expression, but a lone F("name") is mostly written "name"."""
    text = expression(scope, kind, depth)
    return text[2:-1] if re.fullmatch(r"F\('\w+'\)", text) and scope.dice.chance(0.8) else text


def compound(scope: Scope, kind: str, depth: int) -> str:
    templates = TEMPLATES.get(kind, []) + (POSTGRES_TEMPLATES.get(kind, []) if scope.project.postgres else [])
    return scope.dice.either(
        (8, lambda: fill(scope, scope.dice.pick(templates), depth)),
        (1.5 * (kind in SORTABLE), lambda: comparing(scope, kind, depth)),
        (1.5 * (kind in PLAIN), lambda: case(scope, kind, depth)),
        (0.3 * (kind in PLAIN), lambda: constant(scope, kind)),
        (6 * (kind == "flag"), lambda: condition(scope, 1)),
        (1 * (kind == "text"), lambda: f"KT({json_path(scope, scope.column(['json'])).name!r})"),
        (0.4 * (kind == "text"), lambda: f"F({scope.column(['text']).name!r})[{scope.dice.pick(['1:3', '2:', '0'])}]"),
    )


def fill(scope: Scope, template: str, depth: int) -> str:
    def operand(match: re.Match) -> str:
        if match[1] == "$":
            return argument(scope, match[2], depth)
        text = expression(scope, match[2], depth)
        return text if re.fullmatch(r"F\('\w+'\)", text) else f"({text})"

    return OPERAND.sub(operand, CHOICE.sub(lambda match: scope.dice.pick(match[1].split("|")), template))


def constant(scope: Scope, kind: str) -> str:
    return f"Value({literal(scope.dice.pick(STOCK[kind]))})"


def comparing(scope: Scope, kind: str, depth: int) -> str:
    name = scope.dice.pick(["Coalesce", "Coalesce", "Greatest", "Least", "NullIf"])
    other = constant(scope, kind) if scope.dice.chance(0.5) else argument(scope, kind, depth)
    return call(f"fn.{name}", argument(scope, kind, depth), other)


def case(scope: Scope, kind: str, depth: int) -> str:
    def result() -> str:
        return scope.dice.either((1, lambda: constant(scope, kind)), (1, lambda: argument(scope, kind, depth)))

    branches = scope.dice.several(lambda: f"When({condition(scope, 1)}, then={result()})", 2)
    return call("Case", *branches, f"default={result()}" if scope.dice.chance(0.7) else "")
