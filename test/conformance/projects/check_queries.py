#!/usr/bin/env python3
"""Asks real Django and the tool the same random queries over a project's models.

Exits 1 if an answer that is marked exact differs. PostgreSQL needs ../oracle/with-postgres.
"""

import json
from pathlib import Path
import sys
import tempfile

from common import Tally, explain, project_parser
from generator.case_file import case_file
import oracle
from score import difference


def dump_rows(path: Path) -> None:
    """The rows that Django makes with the tables, such as content types."""
    from django.apps import apps
    from django.core import serializers

    from generator.schema import has_table

    models = [model for model in apps.get_models() if has_table(model) and not model._meta.proxy]
    path.write_text(serializers.serialize("json", (row for model in models for row in model._base_manager.all())))


def main() -> int:
    parser = project_parser(__doc__)
    parser.add_argument("--vendor", choices=oracle.VENDORS, default="sqlite")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--cases", type=Path, metavar="FILE", help="ask the queries of this file instead")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the queries and the recording in DIR")
    options = parser.parse_args()
    oracle.start(options.project, options.vendor)
    from recorder import Recorder

    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        source, rows = folder / "queries.py", folder / "rows.json"
        dump_rows(rows)
        source.write_text(options.cases.read_text() if options.cases else case_file(options.seed, options.count, []))
        cases = Recorder().run_file(source)
        (folder / "recorded.json").write_text(json.dumps(cases))
        flags = ["--vendor", options.vendor, "--db-version", 15, "--now", oracle.NOW, "--fixture", rows]
        answers = explain(options, [f"{source}:{case['line']}" for case in cases], *flags, "--limit", 100000)

    tally = Tally(options)
    for case, answer in zip(cases, answers, strict=True):
        tally.add(f"queries.py:{case['line']}: {case['source']}", answer, difference(case, answer))
    return tally.finish(f"queries on {options.vendor}")


if __name__ == "__main__":
    sys.exit(main())
