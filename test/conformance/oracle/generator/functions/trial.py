"""Which random functions are worth keeping. They run in autocommit."""

from collections.abc import Callable, Sequence
from pathlib import Path

from django.db.utils import DatabaseErrorWrapper

from recorder import Record
from rerun import Rerun

from ..project import LiveProject
from ..trial import OUTCOMES, REFUSALS, Trial

ENDINGS = {*OUTCOMES, "RelatedObjectDoesNotExist", "TransactionManagementError"}
MOST_STATEMENTS = 120
ODDS_OF_KEEPING_AN_ENDING = 0.25
ODDS_OF_KEEPING_A_REFUSAL = 0.1


class FunctionTrial(Trial):
    commits = True

    def __init__(self, project: LiveProject, fixtures: list[Path], reruns: Sequence[Rerun]) -> None:
        super().__init__(project, fixtures, reruns)
        self.broke_foreign_key = False
        self.watch_foreign_keys()

    def watch_foreign_keys(self) -> None:
        """The database checks them at a commit, which a scratch database never makes. The function may catch it."""
        translate = DatabaseErrorWrapper.__exit__

        def watched(wrapper: DatabaseErrorWrapper, kind: object, error: object, traceback: object) -> object:
            code = getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorname", None)
            self.broke_foreign_key |= code in ("23503", "SQLITE_CONSTRAINT_FOREIGNKEY")
            return translate(wrapper, kind, error, traceback)

        DatabaseErrorWrapper.__exit__ = watched

    def prepare(self, lines: str) -> Callable[[], object]:
        self.broke_foreign_key = False
        return self.project.define(lines)

    def is_wanted(self, record: Record) -> bool:
        # A row that depends on the database's clock may steer the rest of the function.
        if self.broke_foreign_key or record.get("volatile") or not 2 <= len(record["statements"]) <= MOST_STATEMENTS:
            return False
        if error := record.get("error"):
            odds = ODDS_OF_KEEPING_AN_ENDING * (error in ENDINGS) + ODDS_OF_KEEPING_A_REFUSAL * (error in REFUSALS)
            return self.project.dice.chance(odds)
        return True
