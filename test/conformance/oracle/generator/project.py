"""The running project: the generator asks it for values that are really stored, so that filters match rows."""

import datetime
from collections.abc import Callable
from decimal import Decimal
from uuid import UUID

from django.db import connection

from .dice import Dice, NoChoiceError
from .source import header

STOCK = {
    "integer": [1, 3, 40],
    "float": [0.5, 4.25],
    "decimal": [Decimal("2.50"), Decimal("100")],
    "text": ["a", "", "50%", "o'_\\", "É"],
    "flag": [True, False],
    "date": [datetime.date(2024, 2, 29)],
    "datetime": [datetime.datetime(2024, 3, 31, 1, 30, tzinfo=datetime.UTC)],
    "time": [datetime.time(9, 30)],
    "duration": [datetime.timedelta(hours=2)],
    "uuid": [UUID(int=1)],
}


class LiveProject:
    def __init__(self, seed: int) -> None:
        self.dice = Dice(seed)
        self.postgres = connection.vendor == "postgresql"
        self.names: dict[str, object] = {}
        self.known: dict[str, list] = {}
        self.counter = 0
        exec(header(), self.names)
        # Finding this out costs a statement, which would otherwise be part of the first query that uses JSON.
        _ = connection.features.supports_json_field

    def evaluate(self, source: str) -> object:
        try:
            return eval(source, self.names)
        except Exception as error:  # Whatever Django refuses here is no ground to build on.
            raise NoChoiceError from error

    def prepare(self, lines: str) -> Callable[[], object]:
        """Makes the assignments that a query starts with, and gives the rest to run."""
        *assignments, source = lines.split("\n")
        for assignment in assignments:
            name, _, value = assignment.partition(" = ")
            self.names[name] = self.evaluate(value)
        return lambda: eval(source, self.names)

    def define(self, source: str) -> Callable[[], object]:
        """Gives the last of the functions in the source."""
        names = dict(self.names)
        exec(source, names)
        return list(names.values())[-1]

    def stored(self, rows: str, name: str) -> list:
        """The values of one column of a queryset, without NULL, in an order that doesn't depend on the database."""
        source = f"list({rows}.values_list({name!r}, flat=True))"
        if source not in self.known:
            found = (bytes(each) if isinstance(each, memoryview) else each for each in self.evaluate(source))
            self.known[source] = sorted((each for each in found if each is not None), key=repr)
        return self.known[source]

    def variable(self, stem: str) -> str:
        self.counter += 1
        return f"{stem}{self.counter}"
