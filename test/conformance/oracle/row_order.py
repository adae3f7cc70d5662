"""Gives rows in other orders, which shows up a case that leans on an order SQL doesn't promise."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection

from recorder import Rearrange, Record, rewind_sequences

INNERMOST_BRACKETS = re.compile(r"\([^()]*\)")
SWITCHES = {
    "sqlite": ("PRAGMA reverse_unordered_selects = ON", "PRAGMA reverse_unordered_selects = OFF"),
    # An index would put the rows back in order.
    "postgresql": (
        "SET search_path = backwards, public; SET enable_indexscan = off",
        "RESET search_path; RESET enable_indexscan",
    ),
}


class RowOrder:
    """Makes the database read its tables backwards."""

    def __init__(self) -> None:
        if connection.vendor == "postgresql":
            copy_tables_backwards()
            with self.reversed():
                rewind_sequences(connection.alias)

    @contextmanager
    def reversed(self) -> Iterator[None]:
        on, off = SWITCHES[connection.vendor]
        execute(on)
        try:
            yield
        finally:
            execute(off)


def is_unordered(sql: str) -> bool:
    """The ORDER BY of a subquery or of a window promises nothing for the result."""
    outer, count = INNERMOST_BRACKETS.subn("", sql)
    return is_unordered(outer) if count else " ORDER BY " not in sql


def rearrangements(statements: list[Record]) -> list[Rearrange]:
    """Other orders for the rows of each unordered SELECT.

    Reading the tables backwards isn't enough: rows that come from an index, a grouping or a hash keep their order.
    """
    most = max((len(each.get("rows", ())) for each in statements if is_unordered(each["sql"])), default=0)
    return [_backwards] * (most > 1) + [_first_to_last] * (most > 2)


def _backwards(sql: str, rows: list[tuple]) -> list[tuple]:
    return rows[::-1] if is_unordered(sql) else rows


def _first_to_last(sql: str, rows: list[tuple]) -> list[tuple]:
    return rows[1:] + rows[:1] if is_unordered(sql) else rows


def copy_tables_backwards() -> None:
    execute("CREATE SCHEMA backwards")
    quote = connection.ops.quote_name
    for model in apps.get_models(include_auto_created=True):
        if model._meta.can_migrate(connection):
            table = quote(model._meta.db_table)
            columns = ", ".join(quote(each.column) for each in model._meta.local_concrete_fields if not each.generated)
            execute(f"CREATE TABLE backwards.{table} (LIKE {table} INCLUDING ALL)")
            execute(f"INSERT INTO backwards.{table} ({columns}) SELECT {columns} FROM {table} ORDER BY ctid DESC")


def execute(sql: str) -> None:
    with connection.cursor() as cursor:
        cursor.execute(sql)
