#!/usr/bin/env python3
"""Runs a project's tests, and writes each distinct statement that they send with the line that sent it, and how often.

sql_log.py OUTPUT manage.py test [LABEL...]      in the project's folder, on its own Python
"""

from collections.abc import Callable
import json
from pathlib import Path
import re
import runpy
import sys
from typing import Any

sys.dont_write_bytecode = True

Record = dict[str, Any]
TEST_FILE = re.compile(r"(^|/)(tests?|testing)/|(^|/)(tests?|conftest|tests?_\w+|\w+_tests?)\.py$")
STATEMENT = re.compile(r"\s*\(?(SELECT|INSERT|UPDATE|DELETE|WITH)\b", re.IGNORECASE)
# The layers that only pass a query on. Any other library, and a template, makes queries of its own.
PASSES_ON = re.compile(r"django\.(db|utils|shortcuts|dispatch|core\.paginator)\b|asgiref\.|contextlib$|functools$")


def sender(project: str) -> tuple[str, int] | None:
    """The project's line that reached the ORM. None where a template or a library did."""
    frame = sys._getframe(2)
    while frame and PASSES_ON.match(frame.f_globals.get("__name__", "")):
        frame = frame.f_back
    name = frame.f_code.co_filename if frame else ""
    if not frame or not name.startswith(project) or re.search(r"/(site-packages|migrations)/", name):
        return None
    return name.removeprefix(project), frame.f_lineno


def plain_form(sql: str) -> str:
    """Without what depends on the run: how many values a list has, which are NULL, and the bounds of a slice."""
    sql = re.sub(r"(?<=LIMIT )\d+|(?<=OFFSET )\d+|(?<=[=,] )NULL\b|%s::\w+", "%s", sql)
    return re.sub(r"\(%s(, %s)*\)(, \(%s(, %s)*\))*", "(%s)", sql)


def read_log(file: Path) -> list[Record]:
    return json.loads(file.read_text())


def main() -> None:
    from django.apps import apps
    from django.conf import settings
    from django.db.backends.base.creation import BaseDatabaseCreation
    from django.db.backends.utils import CursorWrapper

    output, *command = sys.argv[1:]
    project = f"{Path.cwd()}/"
    seen: dict[tuple[object, str], Record] = {}
    execute: Callable[..., object] = CursorWrapper._execute
    create: Callable[..., object] = BaseDatabaseCreation.create_test_db

    def logging(cursor: CursorWrapper, sql: str, params: object, *rest: object) -> object:
        result = execute(cursor, sql, params, *rest)
        if STATEMENT.match(sql):
            place = sender(project)
            if (place, sql) not in seen:
                file, line = place or (None, None)
                inlined = cursor.db.ops.last_executed_query(cursor.cursor, sql, params)
                seen[place, sql] = {"file": file, "line": line, "sql": sql, "inlined": inlined, "times": 0}
            seen[place, sql]["times"] += 1
        return result

    def creating(creation: BaseDatabaseCreation, *args: object, **options: object) -> object:
        """Tables come straight from the models and hashes are weak, which is quicker. The set-up is not logged."""
        settings.MIGRATION_MODULES = {app.label: None for app in apps.get_app_configs()}
        settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", *settings.PASSWORD_HASHERS]
        name = create(creation, *args, **options)
        CursorWrapper._execute = logging
        return name

    BaseDatabaseCreation.create_test_db = creating
    sys.argv, sys.path[0] = command, project
    try:
        runpy.run_path(command[0], run_name="__main__")
    finally:
        Path(output).write_text(json.dumps(list(seen.values())))


if __name__ == "__main__":
    main()
