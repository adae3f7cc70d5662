#!/usr/bin/env python3
"""Compares the SQL that a project's own tests send from each line with the tool's answer for that line.

check_suite.py PROJECT --record FILE -- manage.py test      runs the tests (or `-m pytest ...`), then compares
check_suite.py PROJECT --record FILE                        compares with an earlier run

Exits 1 if an answer that is marked exact differs.
"""

import ast
from collections import defaultdict
from contextlib import chdir, suppress
from functools import cache
import inspect
import itertools
import json
from pathlib import Path
import re
import runpy
import sys
from types import FrameType

from common import Record, Tally, explain, project_parser

NOT_MEASURED = re.compile(r"/(tests?|migrations|site-packages)/|/(conftest|tests?|test_\w+)\.py$")
TRANSACTION_CONTROL = re.compile(r"(RELEASE |ROLLBACK TO )?SAVEPOINT|BEGIN")
CONSUMERS = {"list", "set", "tuple", "dict", "sorted", "len"}
# What the tool can't know of a parameter: how many items it has, which number it is, and whether it is None.
PARAMETER_SHAPES = [
    (r"%s(::\w+)?(, %s(::\w+)?)+(?=\))", "%s"),
    (r"(LIMIT|OFFSET) (\d+|%s)", r"\1 n"),
    (r"\bIS NULL\b|= %s", "= x"),
    (r"= NULL\b", "= x"),
]


def caller() -> FrameType | None:
    """The nearest frame outside Django and this script."""
    frame = inspect.currentframe()
    while frame and re.match(r"(django\.|asgiref\.|contextlib$|__main__$)", frame.f_globals.get("__name__", "")):
        frame = frame.f_back
    return frame


def queried(node: ast.AST) -> ast.expr | None:
    """The expression whose rows a node fetches."""
    if isinstance(node, ast.For):
        return node.iter
    if isinstance(node, ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp):
        return node.generators[0].iter
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in CONSUMERS:
        return node.args[0] if node.args else None
    return node if isinstance(node, ast.Call) else None


@cache
def hover_positions(file: str) -> dict[tuple[int, int], str]:
    """Where to hover for each node that may send SQL, by where the node ends."""
    text = Path(file).read_text()
    lines, found = text.split("\n"), {}
    for node in ast.walk(ast.parse(text)):
        query = queried(node)
        name = query.func if isinstance(query, ast.Call) else query
        if isinstance(name, ast.Attribute | ast.Name):
            column = len(lines[name.end_lineno - 1].encode()[: name.end_col_offset].decode())
            ends = [(each.end_lineno, each.end_col_offset) for each in (node, query)]
            found |= {end: f"{file}:{name.end_lineno}:{column}" for end in ends if end not in found}
    return found


def position_of(frame: FrameType, project: Path) -> str | None:
    file = str(Path(frame.f_code.co_filename).resolve())
    if (
        not file.startswith(str(project))
        or not file.endswith(".py")
        or NOT_MEASURED.search(file.removeprefix(str(project)))
    ):
        return None
    _, line, _, column = next(itertools.islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    return hover_positions(file).get((line, column))


def run_tests(project: Path, command: list[str]) -> Record:
    from django.db.backends.utils import CursorWrapper

    sent: dict[str, set[str]] = defaultdict(set)
    vendors: set[str] = set()
    execute = CursorWrapper._execute

    def observe(cursor: CursorWrapper, sql: object, *rest: object) -> object:
        frame = caller()
        position = frame and position_of(frame, project)
        if position and isinstance(sql, str) and not TRANSACTION_CONTROL.match(sql):
            sent[position].add(sql)
            vendors.add(cursor.db.vendor)
        return execute(cursor, sql, *rest)

    CursorWrapper._execute = observe
    is_module = command[0] == "-m"
    sys.argv = command[is_module:]
    sys.path.insert(0, str(project))
    with chdir(project), suppress(SystemExit):
        (runpy.run_module if is_module else runpy.run_path)(sys.argv[0], run_name="__main__")
    if not vendors:
        sys.exit("The tests sent no SQL from the project's own code.")
    return {"vendor": vendors.pop(), "sent": {position: sorted(texts) for position, texts in sorted(sent.items())}}


def shape(sql: str) -> str:
    for pattern, replacement in PARAMETER_SHAPES:
        sql = re.sub(pattern, replacement, sql)
    return " ".join(re.sub(r"(\(%s\))(, \(%s\))+", r"\1", sql).split())


def fault(sent: list[str], answer: Record) -> str | None:
    """Each statement that the tests sent from a line has to be among the tool's."""
    ours = [shape(statement["sql"]) for statement in answer.get("statements", [])]
    missing = [text for text in map(shape, sent) if text not in ours]
    if not missing:
        return None
    return "\n  ".join([f"django: {missing[0]}", *(f"ours:   {text}" for text in ours if text not in map(shape, sent))])


def main() -> int:
    parser = project_parser(__doc__)
    parser.add_argument("--record", type=Path, required=True, metavar="FILE", help="what the tests sent")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    options, command = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]
    if command:
        options.record.resolve().write_text(json.dumps(run_tests(options.project, command)))
    recording = json.loads(options.record.read_text())

    sent = recording["sent"]
    answers = explain(options, list(sent), "--no-run", "--vendor", recording["vendor"], "--db-version", 15)
    tally = Tally(options)
    for (position, texts), answer in zip(sent.items(), answers, strict=True):
        tally.add(position, answer, fault(texts, answer))
    return tally.finish("places that send SQL in its tests")


if __name__ == "__main__":
    sys.exit(main())
