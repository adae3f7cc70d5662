"""Django's side of the benchmark. Run in a project's root; prints JSON."""

import argparse
import ast
import json
import os
import sys
import time
from pathlib import Path
from types import CodeType

import django
from django.apps import apps
from django.db import connection, models

ROUNDS = 20


class NeedsRows(Exception):
    """The query is sent as it is written, so there is nothing left to compile."""


def is_free_text(field: models.Field) -> bool:
    return type(field) is models.CharField and not field.choices


def place_for_field(model: type[models.Model]) -> dict[str, object] | None:
    """The line after the last assignment of a model that the project itself defines, counted from 0."""
    file = Path(sys.modules[model.__module__].__file__)
    if not file.is_relative_to(Path.cwd()):
        return None
    for statement in ast.parse(file.read_bytes()).body:
        if isinstance(statement, ast.ClassDef) and statement.name == model.__name__:
            last = next((each for each in reversed(statement.body) if isinstance(each, ast.Assign)), statement.body[0])
            return {"file": str(file), "line": last.end_lineno, "indent": last.col_offset}
    return None


def describe_models() -> list[dict[str, object]]:
    """The models that the benchmark's queries can be written for, those with the most fields first."""
    described = []
    place = None
    for model in sorted(apps.get_models(), key=lambda each: -len(each._meta.fields)):
        text = next((field for field in model._meta.fields if is_free_text(field)), None)
        link = next((field for field in model._meta.fields if type(field) is models.ForeignKey), None)
        is_importable = getattr(sys.modules[model.__module__], model.__name__, None) is model
        if text and link and is_importable and hasattr(model, "objects") and not model.__module__.startswith("django."):
            described.append({"module": model.__module__, "name": model.__name__, "text": text.name, "link": link.name})
            if not place and (place := place_for_field(model)):
                described[-1]["place"] = place
    return described


def refuse_to_send(*_arguments: object) -> None:
    raise NeedsRows


def build_and_compile(code: CodeType, scope: dict[str, object]) -> None:
    eval(code, scope).query.get_compiler("default").as_sql()


def time_compiling(cases: Path) -> dict[str, object]:
    """Times the file's lazy querysets, from bytecode to SQL. `source` is the file without its other queries."""
    scope: dict[str, object] = {}
    lines, codes = [], []
    for statement in ast.parse(cases.read_text()).body:
        line = ast.unparse(statement)
        if not isinstance(statement, ast.Expr):
            exec(line, scope)
        else:
            code = compile(line, cases.name, "eval")
            try:
                with connection.execute_wrapper(refuse_to_send):
                    build_and_compile(code, scope)
            except Exception:  # Either it is no lazy queryset, or Django refuses it.
                continue
            codes.append(code)
        lines.append(line)
    rounds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        for code in codes:
            build_and_compile(code, scope)
        rounds.append((time.perf_counter() - start) * 1000 / len(codes))
    return {"source": "\n".join(lines) + "\n", "count": len(codes), "rounds": rounds}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings")
    parser.add_argument("--compile", type=Path, metavar="CASES", help="time these queries (default: list the models)")
    options = parser.parse_args()
    sys.path.insert(0, os.getcwd())
    os.environ["DJANGO_SETTINGS_MODULE"] = options.settings
    django.setup()
    print(json.dumps(time_compiling(options.compile) if options.compile else describe_models()))
