"""Makes the database read its tables backwards, which shows up a case that leans on an order SQL doesn't promise."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection

from recorder import rewind_sequences

SWITCHES = {
    "sqlite": ("PRAGMA reverse_unordered_selects = ON", "PRAGMA reverse_unordered_selects = OFF"),
    # An index would put the rows back in order.
    "postgresql": (
        "SET search_path = backwards, public; SET enable_indexscan = off",
        "RESET search_path; RESET enable_indexscan",
    ),
}


class RowOrder:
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
