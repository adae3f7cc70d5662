#!/usr/bin/env python3
"""Counts the queries that show rows with `--data sample`. Exits 1 below --min percent.

sample_rows.py recorded PROJECT VENDOR [STEM...]   of the recorded reads that have rows on the project's fixtures
sample_rows.py real PROJECT [--source DIR]         of the reads that the tool explains in a real project

A read is a query that sends only SELECTs. Its last statement counts, and a lone row of zeros and NULLs, such as a
count of nothing, is no row.
"""

import argparse
import json
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import oracle
import reach
import versions
from score import Record, recordings

# A position, and the tool's answer there.
Answered = tuple[str, Record]


def is_read(answer: Record) -> bool:
    statements = answer.get("statements") or []
    return bool(statements) and all(
        each["sql"].lstrip("( \n").upper().startswith(("SELECT", "WITH")) for each in statements
    )


def has_rows(answer: Record) -> bool:
    rows = (answer.get("statements") or [{}])[-1].get("rows") or []
    return len(rows) > 1 or any(cell is not None and cell != 0 for row in rows for cell in row)


def explain(options: argparse.Namespace, places: list[str], *flags: str) -> Iterator[Answered]:
    command = [*shlex.split(options.tool), "explain", *places, "--json", "--now", oracle.NOW, *flags]
    command += ["--project", str(options.project), *(["--vendor", options.vendor] if options.vendor else [])]
    done = subprocess.run(command, capture_output=True, text=True)
    answers = [json.loads(line) for line in done.stdout.split("\n") if line]
    if len(answers) != len(places):
        sys.exit(f"{len(answers)} answers for {len(places)} queries (exit {done.returncode}): {done.stderr[-300:]}")
    return zip(places, answers, strict=True)


def recorded(options: argparse.Namespace) -> list[str]:
    return [
        f"{source}:{case['line']}"
        for source, cases in recordings(options)
        for case in cases
        if "error" not in case and is_read(case) and has_rows(case)
    ]


def real(options: argparse.Namespace) -> list[str]:
    source = (options.source or options.project).resolve()
    files = reach.source_files(source)
    compiled = explain(options, [place for path in files for place in reach.positions(path)], "--no-run")
    return [place for place, answer in compiled if answer["status"] == "ok" and is_read(answer)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mode", choices=["recorded", "real"])
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("vendor", nargs="?", choices=["sqlite", "postgresql"])
    parser.add_argument("stems", nargs="*")
    parser.add_argument("--source", type=Path, help="where the code to measure is, if not in the project")
    parser.add_argument("--tool", default="node dist/cli.js")
    parser.add_argument("--min", type=float, help="default: 95 for recorded queries, 90 for a real project")
    parser.add_argument("--show", type=int, default=10, help="how many queries without rows to print")
    parser.set_defaults(django=versions.SERIES[0])
    options = parser.parse_args()
    if options.mode == "recorded" and not options.vendor:
        parser.error("recorded queries need a vendor")

    places = recorded(options) if options.mode == "recorded" else real(options)
    if not places:
        sys.exit("There is no query to measure.")
    missed = [each for each in explain(options, places, "--data", "sample") if not has_rows(each[1])]
    for place, answer in missed[: options.show]:
        print(place, *(answer[key] for key in ("reason", "error", "run", "problems") if answer.get(key)))
    percent = 100 * (len(places) - len(missed)) / len(places)
    print(f"{options.project.name}: {len(places) - len(missed)}/{len(places)} show rows ({percent:.1f}%)")
    sys.exit(percent < (options.min if options.min is not None else 95 if options.mode == "recorded" else 90))


if __name__ == "__main__":
    main()
