#!/usr/bin/env python3
"""Records the SELECT cases of a project for a database that Querysight only compiles for: SQL and parameters, no rows.

MariaDB is a real server, and needs with-mariadb. For MySQL and Oracle, Django compiles each statement for a stated
server version with no connection, and SQLite runs the case, so that later statements have rows to go on.
"""

import argparse
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from unittest.mock import patch

import django.db
from django.core.exceptions import EmptyResultSet
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models.fields import related_descriptors
from django.db.models.sql import query
from django.db.models.sql.compiler import SQLCompiler
from django.db.utils import load_backend

import oracle
from recorder import TRANSACTION_CONTROL, Record, Recorder
from spelling import plain

MYSQL = {"version": "8.4.0", "sql_mode": "ONLY_FULL_GROUP_BY", "default_storage_engine": "InnoDB"}
ORACLE = {"oracle": (23, 0), "oracle-19": (19, 0)}
# A case that is meant to write is no SELECT case, even where it fails before it does.
NOT_A_READ = re.compile(r"[._](create|save|update|delete|add|remove|set|clear|explain)\(")
READS = re.compile(r"\(*SELECT |WITH (?!.*\) (UPDATE|DELETE) )")


class LeftOutError(Exception):
    """The case does something that these recordings don't hold."""


class ReadRecorder(Recorder):
    """Keeps the cases that only read. What a server or its rows make of a statement is not kept."""

    def __init__(self) -> None:
        super().__init__()
        self.is_kept = True
        self.is_refused = False
        convert = SQLCompiler.apply_converters

        def convert_rows(*args: object) -> Iterator[object]:
            try:
                yield from convert(*args)
            except Exception:
                self.is_refused = True
                raise

        SQLCompiler.apply_converters = convert_rows

    def leave_out(self) -> None:
        self.is_kept = False
        raise LeftOutError

    def observe(self, execute: Callable[..., object], sql: str, params: object, many: bool, context: Record) -> object:
        if not (READS.match(sql) or TRANSACTION_CONTROL.match(sql)):
            self.leave_out()
        try:
            return super().observe(execute, sql, params, many, context)
        except django.db.Error:
            self.is_refused = True
            raise

    def record(self, evaluate: Callable[[], object], commits: bool = False) -> Record:
        """Reads commit nothing, so each case runs in a transaction."""
        self.is_kept, self.is_refused = True, False
        record = super().record(evaluate)
        self.statements = []
        for statement in record["statements"]:
            statement.pop("rows", None)
        if self.is_refused:
            record.pop("error", None)
        return record | {"isKept": self.is_kept}

    def run_file(self, path: Path) -> list[Record]:
        # A story is steered by its rows, which these recordings don't hold.
        cases = [case for case in super().run_file(path) if case.pop("isKept") and "def" not in case]
        return [case for case in cases if not NOT_A_READ.search(case["source"])]


def unconnected(vendor: str, real: BaseDatabaseWrapper) -> BaseDatabaseWrapper:
    """Django's backend, told what it would have asked the server."""
    connection = load_backend(f"django.db.backends.{vendor.split('-')[0]}").DatabaseWrapper(
        real.settings_dict, real.alias
    )
    connection.get_autocommit = lambda: False
    if vendor == "mysql":
        connection.mysql_server_data = MYSQL
    else:
        connection.oracle_version = ORACLE[vendor]
        connection.operators, connection.pattern_ops = connection._standard_operators, connection._standard_pattern_ops
    return connection


class CompilingRecorder(ReadRecorder):
    """Notes what an unconnected backend compiles, in place of what SQLite is sent."""

    def __init__(self, vendor: str) -> None:
        super().__init__()
        self.is_compiled = False
        backends = {real.alias: unconnected(vendor, real) for real in django.db.connections.all()}
        # These two read the connection while a query is built.
        related_descriptors.connections = backends
        django.db.connection.features.interprets_empty_strings_as_nulls = vendor in ORACLE
        run = SQLCompiler.execute_sql

        def compile_first(compiler: SQLCompiler, *args: object, **kwargs: object) -> object:
            if not compiler.query.compiler.endswith(("SQLCompiler", "AggregateCompiler")):
                self.leave_out()
            self.note(compiler, backends[compiler.connection.alias])
            self.is_compiled = True
            try:
                return run(compiler, *args, **kwargs)
            except Exception:
                self.is_refused = True
                raise
            finally:
                self.is_compiled = False

        SQLCompiler.execute_sql = compile_first

    def note(self, compiler: SQLCompiler, backend: BaseDatabaseWrapper) -> None:
        twin = compiler.query.clone()
        if hasattr(twin, "inner_query"):
            twin.inner_query = twin.inner_query.clone()
        try:
            with patch.object(query, "connections", {backend.alias: backend}):
                sql, params = twin.get_compiler(backend.alias, elide_empty=compiler.elide_empty).as_sql()
        except EmptyResultSet:
            return
        if not READS.match(sql):
            self.leave_out()
        using = {} if backend.alias == django.db.DEFAULT_DB_ALIAS else {"using": backend.alias}
        self.statements.append({"sql": sql, "params": plain(params)} | using)

    def observe(self, execute: Callable[..., object], sql: str, params: object, many: bool, context: Record) -> object:
        if not (self.is_compiled or TRANSACTION_CONTROL.match(sql)):
            self.leave_out()
        return execute(sql, params, many, context)


def unlike(cases: list[Record], recorded: Path) -> list[Record]:
    """An older server's recordings hold only what differs from the newest's."""
    newest = [json.loads(line) for line in recorded.open()] if recorded.exists() else []
    return [case for case in cases if case not in newest]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("vendor", choices=("mariadb", "mysql", *ORACLE))
    parser.add_argument("stems", nargs="*", help="case files, without .py (default: all)")
    options = parser.parse_args()

    is_real = options.vendor == "mariadb"
    sources = oracle.case_files(options.project, options.vendor, options.stems)
    run = BaseDatabaseSchemaEditor.execute
    # For a constraint that MariaDB lacks, Django queues a statement that is None.
    with patch.object(BaseDatabaseSchemaEditor, "execute", lambda editor, sql, *rest: sql and run(editor, sql, *rest)):
        oracle.start(options.project, "mariadb" if is_real else "sqlite")
    recorder = ReadRecorder() if is_real else CompilingRecorder(options.vendor)
    folder = options.project / "expected" / options.vendor
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        cases = recorder.run_file(source)
        if options.vendor == "oracle-19":
            cases = unlike(cases, folder.with_name("oracle") / f"{source.stem}.jsonl")
        (folder / f"{source.stem}.jsonl").unlink(missing_ok=True)
        if cases:
            lines = (json.dumps(case, ensure_ascii=False) + "\n" for case in cases)
            (folder / f"{source.stem}.jsonl").write_text("".join(lines))
        print(f"{source.stem}: {len(cases)} cases, {sum('error' in case for case in cases)} raise")


if __name__ == "__main__":
    main()
