#!/usr/bin/env python3
"""Asks real Django and the command-line tool the same random queries, and prints where they differ.

Exits 1 if they differ anywhere, 2 if a round could not be run.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import oracle
import score
import versions
import zones

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parents[2] / "examples"
STEMS = {"sqlite": "round", "postgresql": "postgres_round"}
PREAMBLE = re.compile(r"\w+ = |with ")


class RoundError(Exception):
    """A round that could not be run, as opposed to one that found differences."""


def find_project(name: str) -> Path:
    for folder in (Path(name), EXAMPLES / name):
        if (folder / "manage.py").exists():
            return folder.resolve()
    raise argparse.ArgumentTypeError(f"neither {name} nor {EXAMPLES / name} has a manage.py")


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def run_script(vendor: str, script: str, *arguments: object) -> str:
    server = [str(HERE / "with-postgres")] if vendor == "postgresql" else []
    command = [*server, sys.executable, "-B", str(HERE / script), *map(str, arguments)]
    # Django puts some names and keys through a set. With a fixed order, one seed always gives one result.
    done = subprocess.run(command, capture_output=True, text=True, env={"PYTHONHASHSEED": "0", **os.environ})
    if done.returncode:
        raise RoundError(f"{script} failed on {vendor}:\n{done.stderr.strip()}")
    return done.stdout


def copy_project(project: Path, folder: Path) -> Path:
    copy = folder / project.name
    if copy.is_relative_to(project):
        raise RoundError(f"--keep would put the copy of {project} over the project itself")
    left_out = shutil.ignore_patterns("cases", "expected", "versions", "traps", "__pycache__", ".*")
    shutil.copytree(project, copy, ignore=left_out, dirs_exist_ok=True)
    (copy / "cases").mkdir(exist_ok=True)
    return copy


def record_round(project: Path, vendor: str, options: argparse.Namespace) -> None:
    if options.zones:
        queries = zones.case_file(zones.SETUPS[project.name], options.seed, options.count)
    else:
        queries = run_script(vendor, "generate.py", project, options.seed, options.count, "--vendor", vendor)
    (project / "cases" / f"{STEMS[vendor]}.py").write_text(queries)
    run_script(vendor, "record.py", project, vendor, STEMS[vendor])


def query_at(source: Path, line: int) -> str:
    """The query, after the assignment or the `with` line that it belongs to, if any."""
    before, query = source.read_text().split("\n")[line - 2 : line]
    return f"{before}\n{query}" if PREAMBLE.match(before) else query


def score_round(project: Path, vendor: str, options: argparse.Namespace) -> bool:
    request = argparse.Namespace(project=project, vendor=vendor, stems=[STEMS[vendor]], tool=options.tool)
    request.django = versions.installed()
    try:
        outcomes = list(score.queries(request))
    except (SystemExit, OSError, ValueError) as error:
        raise RoundError(f"could not score {options.tool!r}: {error}") from error
    wrong = [outcome for outcome in outcomes if outcome[2]]
    for source, line, problem in wrong[: options.show]:
        print(f"{project.name}/cases/{source.name}:{line}\n{query_at(source, line)}\n{problem}\n")
    print(
        f"{project.name} {vendor} seed {options.seed}: {len(outcomes) - len(wrong)}/{options.count} agree", flush=True
    )
    return not wrong and len(outcomes) == options.count


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=positive, default=150, help="queries for each project and database")
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--zones", action="store_true", help="ask about time zones, under several settings")
    subject.add_argument("--project", type=find_project, action="append", help="a folder or an example (default: all)")
    parser.add_argument("--vendor", choices=oracle.VENDORS, action="append", help="default: both")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the queries and recordings in DIR/PROJECT")
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    parser.add_argument("--show", type=int, help="the most differences to print for a round (default: all)")
    parser.add_argument("--no-score", action="store_true", help="only generate and record; needs --keep")
    options = parser.parse_args()
    if options.no_score and not options.keep:
        parser.error("--no-score needs --keep")
    return options


def projects(folder: Path, options: argparse.Namespace) -> list[Path]:
    if options.zones:
        return [zones.write_project(folder / name, setup) for name, setup in zones.SETUPS.items()]
    originals = options.project or sorted(path.parent for path in EXAMPLES.glob("*/manage.py"))
    return [copy_project(project, folder) for project in originals]


def main() -> int:
    options = parse_options()
    agreed = True
    with tempfile.TemporaryDirectory() as temporary:
        for copy in projects((options.keep or Path(temporary)).resolve(), options):
            for vendor in options.vendor or oracle.VENDORS:
                record_round(copy, vendor, options)
                if not options.no_score:
                    agreed &= score_round(copy, vendor, options)
    return 0 if agreed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except RoundError as failure:
        print(failure, file=sys.stderr)
        sys.exit(2)
