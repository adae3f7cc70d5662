"""Checks index advice against a real PostgreSQL server. Run it under with-postgres, on the project's own Python."""

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
import json
import os
from pathlib import Path
import re
import shutil
import subprocess
import sys
import tempfile
from types import ModuleType
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1] / "projects"))

import django
from django.apps import apps
from django.core.management import call_command
from django.db import connection, transaction
from django.db.models import QuerySet
import psycopg

from common import Record, explain, project_parser

BASE_SETTINGS = {"bookshop": "config.settings", "healthchecks": "hc.settings"}
SETTINGS = """import os
from {base} import *
DATABASES = {{"default": {{"ENGINE": "django.db.backends.postgresql", "NAME": "{name}"}}}}
INSTALLED_APPS = list(dict.fromkeys([*INSTALLED_APPS, *os.environ.get("MORE_APPS", "").split()]))
DEBUG = False
"""
IMPORTS = """from datetime import timedelta
from django.contrib.postgres.indexes import GinIndex, GistIndex, OpClass
from django.db.models import Avg, Count, F, Index, Max, Min, Q, Sum
from django.db.models.functions import Upper
from django.utils.timezone import now
"""
MIGRATE = """import sys, django
from django.core.management import call_command
django.setup()
call_command("check", "--tag", "models", "--database", "default")
call_command("makemigrations", *sys.argv[1:], name="advised", skip_checks=True)
call_command("migrate", skip_checks=True)
"""
CONTRIB = "django.contrib.postgres"
LEAST_GAIN = 2
RUNS = 5


def run_sql(sql: str, params: object = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall() if cursor.description else []


def set_up(name: str, project: Path) -> ModuleType:
    """Starts Django on a filled database. One that an earlier run has filled is used again."""
    (project / "advice_settings.py").write_text(SETTINGS.format(base=BASE_SETTINGS[name], name=name))
    with psycopg.connect(dbname="postgres", autocommit=True) as admin:
        is_new = not admin.execute("SELECT 1 FROM pg_database WHERE datname = %s", [name]).fetchone()
        if is_new:
            admin.execute(f"CREATE DATABASE {name}")
    sys.path.insert(0, str(project))
    os.environ.update(DJANGO_SETTINGS_MODULE="advice_settings", MORE_APPS=CONTRIB)
    django.setup()
    subject = import_module(name)
    if name == "bookshop":
        call_command("makemigrations", "shop", verbosity=0)
    if is_new:
        run_sql("CREATE EXTENSION pg_trgm")
        call_command("migrate", verbosity=0, skip_checks=True)
        with transaction.atomic():
            subject.fill()
        run_sql("VACUUM ANALYZE")
    return subject


def size_flags() -> list[str]:
    """The tool is told how large the tables are, and nothing else about their rows."""
    models = [model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy]
    return [f"--rows={model._meta.db_table}={max(1, model._base_manager.count())}" for model in models]


def measure(query: str, names: dict[str, Any]) -> tuple[float, str]:
    """The server's least time for the statements of a query in milliseconds, and their plans."""
    sent = []

    def note(execute: Callable[..., Any], sql: str, params: object, *rest: object) -> object:
        sent.append((sql, params))
        return execute(sql, params, *rest)

    with transaction.atomic():
        with connection.execute_wrapper(note):
            if isinstance(result := eval(query, names), QuerySet):
                list(result)
        transaction.set_rollback(True)
    times = []
    for _ in range(RUNS):
        with transaction.atomic():
            plans = [
                run_sql(f"EXPLAIN (ANALYZE, TIMING OFF, FORMAT JSON) {sql}", values)[0][0][0] for sql, values in sent
            ]
            transaction.set_rollback(True)
        times.append(sum(plan["Planning Time"] + plan["Execution Time"] for plan in plans))
    return min(times), json.dumps(plans)


def name_of(advice: Record) -> str:
    return re.findall(r'name="(\w+)"', advice["index"])[-1]


def apply_edits(edits: list[Record]) -> None:
    for edit in sorted(edits, key=lambda each: (each["region"]["line"], each["region"]["column"]))[::-1]:
        region = edit["region"]
        lines = Path(region["file"]).read_text().splitlines(keepends=True)
        start, end = (
            sum(map(len, lines[: region[line] - 1])) + region[column] - 1
            for line, column in (("line", "column"), ("endLine", "endColumn"))
        )
        text = "".join(lines)
        Path(region["file"]).write_text(text[:start] + edit["replacement"] + text[end:])


@contextmanager
def followed(advice: list[Record], project: Path) -> Iterator[None]:
    """Does what the advice says: each quick fix, makemigrations and migrate. Takes it all back afterwards."""
    try:
        for each in advice:
            edits = each["fix"]["edits"]
            texts = {file: file.read_text() for file in {Path(edit["region"]["file"]) for edit in edits}}
            apply_edits(edits)
            variables = {**os.environ, "MORE_APPS": CONTRIB if CONTRIB in " ".join(each["needs"]) else ""}
            command = [sys.executable, "-c", MIGRATE, each["model"].split(".")[0]]
            try:
                subprocess.run(command, cwd=project, env=variables, check=True, capture_output=True, text=True)
            finally:
                for file, text in texts.items():
                    file.write_text(text)
                for migration in project.rglob("migrations/*_advised.py"):
                    migration.unlink()
                run_sql("DELETE FROM django_migrations WHERE name LIKE '%_advised'")
            run_sql(f"ANALYZE {apps.get_model(each['model'])._meta.db_table}")
        yield
    finally:
        for each in advice:
            run_sql(f'DROP INDEX IF EXISTS "{name_of(each)}"')


def time_with(reference: str, query: str, names: dict[str, Any]) -> float:
    model, source = reference.split(": ")
    with connection.schema_editor(atomic=False) as editor:
        editor.add_index(names[model], eval(f'{source[:-1]}, name="reference")', names))
    run_sql(f"ANALYZE {names[model]._meta.db_table}")
    try:
        return measure(query, names)[0]
    finally:
        run_sql("DROP INDEX reference")


def judge(query: str, reference: str | None, answer: Record, names: dict[str, Any], project: Path) -> tuple[str, str]:
    """A verdict, and what it rests on."""
    plans = [each["plan"] for each in answer.get("statements", [])]
    if not plans or not all(plan["nodes"] for plan in plans):
        return "FAILED: no plan", answer.get("reason") or str(plans)
    advice, summary = answer["advice"], plans[0]["summary"]
    before, _ = measure(query, names)
    if not advice and reference is None:
        return "needs none, and got none", f"{before:.2f} ms. {summary}"
    if not advice:
        after = time_with(reference, query, names)
        verdict = "missed" if after * LEAST_GAIN <= before else "FAILED: the label is wrong"
        return verdict, f"{before:.2f} → {after:.2f} ms with {reference}. {summary}"
    try:
        with followed(advice, project):
            after, plan = measure(query, names)
    except subprocess.CalledProcessError as error:
        return "FAILED: no migration", error.stderr[-600:]
    facts = f"{before:.2f} → {after:.2f} ms with {', '.join(each['index'] for each in advice)}"
    if reference is None:
        return "FAILED: needs none, and got one", facts
    if not all(f'"{name_of(each)}"' in plan for each in advice):
        return "FAILED: not used", facts
    return "needs one, and got one" if after * LEAST_GAIN <= before else "FAILED: too little gain", facts


def check(options: argparse.Namespace) -> int:
    subject = set_up(options.name, options.project)
    cases = [case for name in options.set or subject.CASES for case in subject.CASES[name] if options.only in case[0]]
    header = f"{IMPORTS}{subject.IMPORTS}\n"
    names: dict[str, Any] = {}
    exec(header, names)
    asked = options.project / "asked.py"
    asked.write_text(header + "".join(f"def case_{n}():\n    return {query}\n" for n, (query, _) in enumerate(cases)))
    positions = [f"{asked}:{header.count(chr(10)) + 2 * n + 2}" for n in range(len(cases))]
    flags = ["--plan", "--vendor=postgresql", f"--environment={sys.prefix}"]
    verdicts: Counter[str] = Counter()
    for (query, reference), answer in zip(cases, explain(options, positions, *flags, *size_flags()), strict=True):
        verdict, facts = judge(query, reference, answer, names, options.project)
        verdicts[verdict] += 1
        print(f"{verdict}: {query}\n  {facts}", flush=True)
    print(f"\n{options.name}: {len(cases)} queries:", "; ".join(f"{n} {text}" for text, n in sorted(verdicts.items())))
    has_failed = any(verdict.startswith("FAILED") for verdict in verdicts)
    return int(has_failed or verdicts["missed"] * 9 > verdicts["needs one, and got one"])


def main() -> int:
    parser = project_parser(__doc__)
    parser.add_argument("name", choices=BASE_SETTINGS, help="which project that is")
    parser.add_argument("--set", action="append", help="only this set of queries (repeatable)")
    parser.add_argument("--only", default="", metavar="TEXT", help="only the queries that hold this text")
    options = parser.parse_args()
    if "THROWAWAY_POSTGRES" not in os.environ:
        parser.error("run this under test/conformance/oracle/with-postgres")
    with tempfile.TemporaryDirectory() as folder:
        ignored = shutil.ignore_patterns(".*", "node_modules")
        options.project = Path(shutil.copytree(options.project, Path(folder, "project"), ignore=ignored))
        return check(options)


if __name__ == "__main__":
    sys.exit(main())
