"""Runs a candidate in Django, to keep only those whose recording another implementation can be held to."""

import json
import re
from pathlib import Path

from django.apps import apps
from django.db.models import Model

from recorder import Record, Recorder
from row_order import RowOrder
from score import disagreement

from .world import World

# Caused by the stored rows.
OUTCOMES = {"DoesNotExist", "MultipleObjectsReturned", "IntegrityError", "ProtectedError", "RestrictedError"}
# Django or PostgreSQL turning the query down. Any other exception is a crash inside Django, or depends on the
# database's release or on the order in which it evaluates things.
REFUSALS = {"FieldError", "NotSupportedError", "ValueError", "TypeError", "ValidationError", "ProgrammingError"}
NOT_FINITE = re.compile(r"\b(NaN|Infinity)\b")
ODDS_OF_KEEPING_A_REFUSAL = 0.25
ODDS_OF_KEEPING_NO_ROWS = 0.35


class Trial:
    def __init__(self, world: World, fixtures: list[Path]) -> None:
        self.world = world
        self.recorder = Recorder()
        self.row_order = RowOrder()
        self.used_loose_content_type = False
        if apps.is_installed("django.contrib.contenttypes"):
            self.watch_content_types(fixtures)

    def watch_content_types(self, fixtures: list[Path]) -> None:
        """A content type that no fixture holds has whatever id Django happened to give it."""
        rows = (row for path in fixtures for row in json.loads(path.read_text()))
        fixed = {row.get("pk") for row in rows if row["model"] == "contenttypes.contenttype"}
        manager = type(apps.get_model("contenttypes.ContentType").objects)
        look_up = manager.get_for_model

        def watched(*args: object, **kwargs: object) -> Model:
            found = look_up(*args, **kwargs)
            self.used_loose_content_type |= found.pk not in fixed
            return found

        manager.get_for_model = watched

    def run(self, source: str) -> Record:
        return self.recorder.record(lambda: eval(source, self.world.names))

    def accepts(self, lines: str) -> bool:
        *assignments, source = lines.split("\n")
        self.used_loose_content_type = False
        for assignment in assignments:
            name, _, value = assignment.partition(" = ")
            self.world.names[name] = self.world.evaluate(value)
        record = self.run(source)
        if self.used_loose_content_type or NOT_FINITE.search(json.dumps(record)) or not self.is_wanted(record):
            return False
        with self.row_order.reversed():
            return not disagreement(record, self.run(source))

    def is_wanted(self, record: Record) -> bool:
        if error := record.get("error"):
            return error in OUTCOMES or (error in REFUSALS and self.world.dice.chance(ODDS_OF_KEEPING_A_REFUSAL))
        empty = all(each.get("rows") == [] or each.get("changed") == 0 for each in record["statements"])
        return not empty or self.world.dice.chance(ODDS_OF_KEEPING_NO_ROWS)
