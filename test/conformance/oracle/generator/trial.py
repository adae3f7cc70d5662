"""Runs a candidate in Django, to keep only those whose recording another implementation can be held to."""

import json
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from django.apps import apps
from django.db.models import Model

from comparator import disagreement
from recorder import Record, Recorder
from rerun import Rerun
from row_order import RowOrder, rearrangements

from .project import LiveProject

# Caused by the stored rows.
OUTCOMES = {"DoesNotExist", "MultipleObjectsReturned", "IntegrityError", "ProtectedError", "RestrictedError"}
# Django or PostgreSQL turning the query down. Any other exception is a crash inside Django, or depends on the
# database's release or on the order in which it evaluates things.
REFUSALS = {"FieldError", "NotSupportedError", "ValueError", "TypeError", "ValidationError", "ProgrammingError"}
NOT_FINITE = re.compile(r"\b(NaN|Infinity)\b")
ODDS_OF_KEEPING_A_REFUSAL = 0.25
ODDS_OF_KEEPING_NO_ROWS = 0.35


class Trial:
    commits = False

    def __init__(self, project: LiveProject, fixtures: list[Path], reruns: Sequence[Rerun]) -> None:
        self.project = project
        self.reruns = reruns
        self.unconfirmed: list[str] = []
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

    def prepare(self, lines: str) -> Callable[[], object]:
        return self.project.prepare(lines)

    def accepts(self, lines: str) -> bool:
        self.used_loose_content_type = False
        query = self.prepare(lines)
        record = self.recorder.record(query, self.commits)
        if self.used_loose_content_type or NOT_FINITE.search(json.dumps(record)) or not self.is_wanted(record):
            return False
        return not self.leans_on_row_order(query, record) and self.is_confirmed(lines, record)

    def leans_on_row_order(self, query: Callable[[], object], record: Record) -> bool:
        with self.row_order.reversed():
            if disagreement(record, self.recorder.record(query, self.commits)):
                return True
        return any(
            disagreement(record, self.recorder.record(query, self.commits, rearrange))
            for rearrange in rearrangements(record["statements"])
        )

    def is_confirmed(self, lines: str, record: Record) -> bool:
        for rerun in self.reruns:
            rerun.ask(lines, self.commits)
        answers = [rerun.answer() for rerun in self.reruns]
        problem = next(filter(None, (disagreement(record, answer) for answer in answers)), None)
        if problem:
            self.unconfirmed.append(f"{lines}\n  differs in: {problem.splitlines()[0]}")
        return not problem

    def is_wanted(self, record: Record) -> bool:
        if error := record.get("error"):
            return error in OUTCOMES or (error in REFUSALS and self.project.dice.chance(ODDS_OF_KEEPING_A_REFUSAL))
        empty = all(each.get("rows") == [] or each.get("changed") == 0 for each in record["statements"])
        return not empty or self.project.dice.chance(ODDS_OF_KEEPING_NO_ROWS)
