"""Runs cases in real Django, and notes each statement with what it returned."""

import ast
import inspect
import re
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from sqlite3 import Cursor
from typing import Any

from django.apps import apps
from django.core.management.color import no_style
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.models.query import QuerySet, RawQuerySet
from django.db.models.sql.compiler import SQLCompiler

import restoring
from oracle import VOLATILE
from spelling import plain

Record = dict[str, Any]
# Gives Django the rows of a statement in another order than the database did.
Rearrange = Callable[[str, list[tuple]], list[tuple]]

CHANGES_ROWS = re.compile(r"(WITH .*\) )?(UPDATE|DELETE) ")
TRANSACTION_CONTROL = re.compile(r"BEGIN$|(RELEASE |ROLLBACK TO )?SAVEPOINT")
# The cases of such a file run in autocommit, as a view or a command does.
COMMITTING_FILE = re.compile(r"(postgres_)?commits")


def forget_earlier_queries() -> None:
    """An OuterRef leaves a mark on a column that Django shares between queries, which changes a later GROUP BY."""
    for model in apps.get_models(include_auto_created=True):
        for field in model._meta.local_fields:
            vars(field).pop("cached_col", None)


class Recorder:
    """Make one per process: it wraps Django's compiler."""

    def __init__(self) -> None:
        self.statements: list[Record] = []
        self.returning: list[tuple[Record, Cursor]] = []
        self.restorers: dict[str, Callable[[], object]] = {}
        self.rearrange: Rearrange | None = None
        run = SQLCompiler.execute_sql

        def keep_rows(compiler: SQLCompiler, result_type: str = "multi", *args: object, **kwargs: object) -> object:
            before = len(self.statements)
            result = run(compiler, result_type, *args, **kwargs)
            if result_type == "multi":
                result = list(result)
                rows = [row for chunk in result for row in chunk]
            else:
                rows = [result] if result else []
            if len(self.statements) > before and result_type in ("multi", "single"):
                self.statements[-1]["rows"] = plain(converted(compiler, rows))
                if self.rearrange and result_type == "multi" and rows:
                    return [self.rearrange(self.statements[-1]["sql"], rows)]
            return result

        SQLCompiler.execute_sql = keep_rows

    def observe(self, execute: Callable[..., object], sql: str, params: object, many: bool, context: Record) -> object:
        if TRANSACTION_CONTROL.match(sql):
            return execute(sql, params, many, context)
        statement = {"sql": sql, "params": plain(params or [])}
        if context["connection"].alias != DEFAULT_DB_ALIAS:
            statement["using"] = context["connection"].alias
        self.statements.append(statement)
        result = execute(sql, params, many, context)
        if CHANGES_ROWS.match(sql):
            statement["changed"] = rows_changed(context)
            if " RETURNING " in sql and context["connection"].vendor == "sqlite":
                self.returning.append((statement, context["cursor"].cursor))
        return result

    def record(
        self, evaluate: Callable[[], object], commits: bool = False, rearrange: Rearrange | None = None
    ) -> Record:
        """What one case does. It runs in a transaction unless it `commits`. Either way, its changes are undone."""
        if commits and not self.restorers:
            self.restorers = {connection.alias: restoring.keep(connection) for connection in connections.all()}
        forget_earlier_queries()
        self.rearrange = rearrange
        statements = self.statements = []
        record: Record = {"statements": statements}
        with ExitStack() as stack:
            for connection in connections.all():
                if not commits:
                    stack.enter_context(transaction.atomic(connection.alias))
                    stack.callback(transaction.set_rollback, True, connection.alias)
                stack.enter_context(connection.execute_wrapper(self.observe))
            caught = stack.enter_context(warnings.catch_warnings(record=True))
            warnings.simplefilter("always")
            try:
                value = evaluate()
                if isinstance(value, QuerySet | RawQuerySet):
                    list(value)
            except Exception as error:
                record["error"] = type(error).__name__
        self.rearrange = None
        # SQLite has counted the rows of an UPDATE … RETURNING only once they are read.
        while self.returning:
            statement, cursor = self.returning.pop()
            statement["changed"] = cursor.rowcount
        if caught:
            record["warnings"] = sorted({warning.category.__name__ for warning in caught})
        if any(VOLATILE.search(statement["sql"]) for statement in statements):
            record["volatile"] = True
        if commits:
            for alias in databases_of(statements):
                self.restorers[alias]()
        else:
            for alias in databases_of([each for each in statements if each["sql"].startswith("INSERT")]):
                rewind_sequences(alias)
        return record

    def run_file(self, path: Path) -> list[Record]:
        cases, starts = [], []
        commits = bool(COMMITTING_FILE.match(path.stem))
        # The tool answers each file in a run of its own, so each starts on a connection that hasn't tried JSON yet.
        for connection in connections.all():
            vars(connection.features).pop("supports_json_field", None)

        def case(line: int, end_line: int, source: str, evaluate: Callable[[], object]) -> None:
            cases.append({"line": line, "endLine": end_line, "source": source} | self.record(evaluate, commits))

        scope = {"__name__": f"cases.{path.stem}", "__case__": case}
        scope["__last__"] = lambda: starts.append(len(self.statements))
        tree = ast.parse(path.read_text())
        functions, stories = functions_named(tree, "case_"), functions_named(tree, "story_")
        mark_cases(tree.body)
        for node in stories:
            node.body.insert(-1, ast.parse("__last__()").body[0])
        exec(compile(ast.fix_missing_locations(tree), path, "exec"), scope)
        for node in functions:
            function, last = scope[node.name], node.body[-1]
            given = arguments_for(function)
            case(last.lineno, last.end_lineno, node.name, partial(function, **given))
            if given:
                cases[-1]["symbolic"] = True
        for node in stories:
            starts.clear()
            case(node.body[-1].lineno, node.body[-1].end_lineno, node.name, scope[node.name])
            cases[-1] |= {"def": node.lineno} | split_story(cases[-1]["statements"], starts)
        return cases


def functions_named(module: ast.Module, prefix: str) -> list[ast.FunctionDef]:
    return [node for node in module.body if isinstance(node, ast.FunctionDef) and node.name.startswith(prefix)]


def split_story(statements: list[Record], starts: list[int]) -> Record:
    """`starts` has the number of statements sent when the last line began. It is empty if that never did."""
    if not starts:
        return {"earlier": statements, "statements": [], "unreached": True}
    return {"earlier": statements[: starts[0]], "statements": statements[starts[0] :]}


def databases_of(statements: list[Record]) -> set[str]:
    return {each.get("using", DEFAULT_DB_ALIAS) for each in statements}


def rows_changed(context: Record) -> int:
    """Python's sqlite3 doesn't count for a statement that starts with WITH."""
    count = context["cursor"].rowcount
    return count if count >= 0 else context["connection"].connection.execute("SELECT changes()").fetchone()[0]


def converted(compiler: SQLCompiler, rows: list[tuple]) -> list[list]:
    if compiler.select is None:
        columns = list(compiler.query.annotation_select.values())
    else:
        columns = [column for column, *_ in compiler.select[: compiler.col_count]]
    return list(compiler.apply_converters(rows, compiler.get_converters(columns)))


def arguments_for(function: Callable[..., object]) -> dict[str, object]:
    """Values from the project's arguments.py, by parameter name."""
    names = inspect.signature(function).parameters
    if not names:
        return {}
    import arguments

    return {name: getattr(arguments, name) for name in names}


def mark_cases(body: list[ast.stmt]) -> None:
    """Turns each bare expression of a module, or of a `with` block in it, into a call to the recorder."""
    for node in body:
        if isinstance(node, ast.With):
            mark_cases(node.body)
        elif isinstance(node, ast.Expr) and not isinstance(node.value, ast.Constant):
            source = ast.unparse(node.value)
            call = f"__case__({node.lineno}, {node.end_lineno}, {source!r}, lambda: {source})"
            node.value = ast.parse(call, mode="eval").body


def rewind_sequences(alias: str) -> None:
    """A rollback leaves PostgreSQL's sequences where they got to."""
    connection = connections[alias]
    models = [model for model in apps.get_models(include_auto_created=True) if model._meta.can_migrate(connection)]
    with connection.cursor() as cursor:
        for sql in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(sql)
