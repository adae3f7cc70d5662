"""Records what each test method of a project sends. `record` runs this file as a script, once for each hash seed."""

import ast
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import chdir, suppress
from datetime import UTC, datetime
from functools import cache
import inspect
import json
import os
from pathlib import Path
import re
import runpy
import subprocess
import sys
import tempfile
import time
import unittest

from common import Record
from spelling import plain

NOT_RECORDED = re.compile(r"""(RELEASE |ROLLBACK TO )?SAVEPOINT|SELECT JSON\('\{"a": "b"\}'\)$""")
JSON_LITERALS = re.compile(r"\((?:'(?:false|null|true)',?){3}\)")
NETWORK_EVENTS = {"socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"}
# So that a time that is cut to the minute differs too.
SECONDS_BETWEEN_RUNS = 65


def words(sql: str) -> list[str]:
    """Django lists JSON's three literals in an order that changes from run to run."""
    return JSON_LITERALS.sub("('false','null','true')", sql).split()


def in_order(params: Iterable[object]) -> list[object]:
    """Named parameters go by their keys."""
    return [params[key] for key in sorted(params)] if isinstance(params, dict) else list(params)


@cache
def def_lines(file: Path) -> dict[str, int]:
    """By `Class.method`. Read from the source, since a class decorator copies inherited methods into its class."""
    classes = [node for node in ast.walk(ast.parse(file.read_bytes())) if isinstance(node, ast.ClassDef)]
    kinds = ast.FunctionDef | ast.AsyncFunctionDef
    return {f"{cls.name}.{node.name}": node.lineno for cls in classes for node in cls.body if isinstance(node, kinds)}


def cache_content_types(aliases: set[str]) -> None:
    """Those that are stored, and no others: `get_for_models` would insert the missing ones."""
    from django.apps import apps
    from django.db import connections

    if not apps.is_installed("django.contrib.contenttypes"):
        return
    model = apps.get_model("contenttypes.ContentType")
    model.objects.clear_cache()
    for alias in aliases:
        if model._meta.db_table in connections[alias].introspection.table_names():
            for content_type in model.objects.using(alias):
                model.objects._add_to_cache(alias, content_type)


class MethodRecorder:
    """Make one per process: it wraps unittest and Django's cursors, and keeps Python's sockets from connecting."""

    def __init__(self, project: Path) -> None:
        from django.db.backends.utils import CursorWrapper

        self.project = project
        self.methods: dict[str, Record] = {}
        self.database: Record = {}
        self.statements: list[Record] | None = None
        self.reached_out = False
        CursorWrapper._execute = self.observed(CursorWrapper._execute)
        CursorWrapper._executemany = self.observed(CursorWrapper._executemany)
        run = unittest.TestCase.run
        unittest.TestCase.run = lambda test, result=None: self.run(test, lambda: run(test, result))
        sys.addaudithook(self.refuse_network)

    def refuse_network(self, event: str, _: object) -> None:
        if event in NETWORK_EVENTS:
            self.reached_out = True
            raise OSError("Tests are recorded without a network.")

    def observed(self, execute: Callable[..., object]) -> Callable[..., object]:
        def observe(cursor: object, sql: str, params: object, *rest: object) -> object:
            if self.statements is not None and not NOT_RECORDED.match(sql):
                params = list(params) if isinstance(params, Iterator) else params
                using = {} if cursor.db.alias == "default" else {"using": cursor.db.alias}
                self.statements.append({"sql": sql, "params": plain(in_order(params or []))} | using)
            return execute(cursor, sql, params, *rest)

        return observe

    def run(self, test: unittest.TestCase, run: Callable[[], object]) -> object:
        from django.db import connection
        from django.test import TestCase

        file = Path(inspect.getfile(type(test))).resolve()
        name = f"{type(test).__name__}.{test._testMethodName}"
        method = self.methods[test.id()] = {"name": name}
        if not isinstance(test, TestCase):
            method["leftOut"] = "are not in a django.test.TestCase"
            return run()
        if not file.is_relative_to(self.project) or name not in def_lines(file):
            method["leftOut"] = "are not defined in the class that runs them"
            return run()

        statements, outcomes, call = [], [], test._callTestMethod

        def call_observed(function: Callable[[], object]) -> None:
            cache_content_types(test.databases)
            self.statements = statements
            try:
                call(function)
            finally:
                self.statements = None
            outcomes.append(test._outcome)  # A subtest, tearDown or a cleanup can still fail it.

        test._callTestMethod = call_observed
        self.reached_out = False
        result = run()
        if self.reached_out:
            method["leftOut"] = "reach for the network"
        elif not (outcomes and outcomes[0].success):
            method["leftOut"] = "fail or are skipped"
        else:
            version = ".".join(map(str, connection.get_database_version()[:2]))
            self.database = {"vendor": connection.vendor, "version": version}
            place = {"file": file.relative_to(self.project).as_posix(), "line": def_lines(file)[name]}
            method |= place | {"statements": statements}
        return result


def run_tests(project: Path, command: list[str]) -> Record:
    now = datetime.now(UTC).isoformat()
    recorder = MethodRecorder(project)
    is_module = command[0] == "-m"
    sys.argv = command[is_module:]
    sys.path.insert(0, str(project))
    with chdir(project), suppress(SystemExit):
        (runpy.run_module if is_module else runpy.run_path)(sys.argv[0], run_name="__main__")
    if not any(method.get("statements") for method in recorder.methods.values()):
        sys.exit("No passing test method sent SQL.")
    return recorder.database | {"now": now, "methods": recorder.methods}


def run_apart(project: Path, command: list[str], hash_seed: int) -> Record:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "run.json")
        environment = os.environ | {"PYTHONHASHSEED": str(hash_seed)}
        if code := subprocess.run([sys.executable, __file__, project, output, *command], env=environment).returncode:
            sys.exit(code)
        return json.loads(output.read_text())


def outline(method: Record) -> list[object]:
    return [(words(each["sql"]), each.get("using"), len(each["params"])) for each in method["statements"]]


def merge(first: Record, second: Record) -> Record:
    """The first run, with the places of the parameters that the second doesn't repeat under `varying`."""
    methods, left_out = [], Counter()
    for key, method in first["methods"].items():
        again = second["methods"].get(key, {"leftOut": "ran only once"})
        if reason := method.get("leftOut") or again.get("leftOut"):
            left_out[reason] += 1
        elif outline(method) != outline(again):
            left_out["send other SQL in each run"] += 1
        else:
            for one, other in zip(method["statements"], again["statements"], strict=True):
                if varying := [at for at, value in enumerate(one["params"]) if value != other["params"][at]]:
                    one["varying"] = varying
            methods.append(method)
    return first | {"methods": sorted(methods, key=lambda each: (each["file"], each["line"])), "leftOut": left_out}


def record(project: Path, command: list[str]) -> Record:
    due = time.monotonic() + SECONDS_BETWEEN_RUNS
    first = run_apart(project, command, hash_seed=1)
    time.sleep(max(0, due - time.monotonic()))
    return merge(first, run_apart(project, command, hash_seed=2))


if __name__ == "__main__":
    _, project_folder, output_file, *test_command = sys.argv
    Path(output_file).write_text(json.dumps(run_tests(Path(project_folder), test_command)))
