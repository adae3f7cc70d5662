"""Steps that follow a field in a lookup path: registered transforms, and keys, indexes and slices."""

from collections.abc import Iterator

from django.db.models import TextField, Transform, Value

from .scope import Column, Scope

# How often a column of each kind is transformed.
ODDS = {"json": 0.75, "date": 0.45, "datetime": 0.5, "time": 0.4, "array": 0.35, "range": 0.35, "hstore": 0.5}


def transformed(scope: Scope, column: Column) -> Column:
    """The column, with no, one or several transforms."""
    dice = scope.dice
    if not dice.chance(ODDS.get(column.kind, 0.15)):
        return column
    if column.kind == "json":
        return json_path(scope, column)
    steps = [*registered(scope, column), *positions(scope, column)]
    return transformed(scope, dice.pick(steps)) if steps else column


def registered(scope: Scope, column: Column) -> Iterator[Column]:
    field = column.field.output_field if column.field.generated else column.field
    for name, found in sorted(field.get_lookups().items()):
        if issubclass(found, Transform) and (scope.project.postgres or "postgres" not in found.__module__):
            yield column.then(name, found(Value(None, field)).output_field)


def positions(scope: Scope, column: Column) -> Iterator[Column]:
    if column.kind == "array":
        yield column.then(str(scope.dice.between(0, 2)), column.field.base_field)
        yield column.then(scope.dice.pick(["0_1", "0_2", "1_3"]), column.field)
    elif column.kind == "hstore":
        for key in [*scope.value(column), "absent"]:
            yield column.then(key, TextField())


def json_path(scope: Scope, column: Column) -> Column:
    """One to three keys that lead into a stored document, or just miss."""
    dice = scope.dice
    here = dice.pick(scope.project.stored(column.rows, column.stored_as) or [None])
    for _ in range(dice.between(1, 3)):
        keys = sorted(here) if isinstance(here, dict) else range(len(here)) if isinstance(here, list) else []
        keys = [key for key in keys if f"_{key}".isidentifier()]
        if not keys or dice.chance(0.05):
            return column.then("absent", column.field)
        key = dice.pick(keys)
        column, here = column.then(str(key), column.field), here[key]
        if not isinstance(here, dict | list):
            break
    return column
