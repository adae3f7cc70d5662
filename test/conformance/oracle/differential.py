#!/usr/bin/env python3
"""Asks real Django and the command-line tool the same random queries or functions, and prints where they differ.

Exits 1 if they differ anywhere, 2 if a round could not be run.
"""

import argparse
import ast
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
RECORDED = HERE.parents[1] / "recorded"
PREAMBLE = re.compile(r"\w+ = |with ")


class RoundError(Exception):
    """A round that could not be run, as opposed to one that found differences."""


def examples() -> list[Path]:
    """Without `theatre`, which has little but foreign keys to ask about, and `libraries`, which needs packages."""
    projects = [path.parent for path in RECORDED.glob("*/manage.py")]
    return sorted(each for each in projects if each.name not in ("theatre", "libraries"))


def find_project(name: str) -> Path:
    for folder in (Path(name), RECORDED / name):
        if (folder / "manage.py").exists():
            return folder.resolve()
    raise argparse.ArgumentTypeError(f"neither {name} nor {RECORDED / name} has a manage.py")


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


def stem(vendor: str, options: argparse.Namespace) -> str:
    return "postgres_" * (vendor == "postgresql") + "commits_" * options.functions + "round"


def record_round(project: Path, vendor: str, options: argparse.Namespace) -> None:
    if options.zones:
        queries = zones.case_file(zones.SETUPS[project.name], options.seed, options.count)
    else:
        flags = ["--vendor", vendor, *["--functions"] * options.functions]
        queries = run_script(vendor, "generate.py", project, options.seed, options.count, *flags)
    (project / "cases" / f"{stem(vendor, options)}.py").write_text(queries)
    run_script(vendor, "record.py", project, vendor, stem(vendor, options))


def query_at(source: Path, line: int) -> str:
    """The query, after the assignment or the `with` line that it belongs to, if any."""
    before, query = source.read_text().split("\n")[line - 2 : line]
    return f"{before}\n{query}" if PREAMBLE.match(before) else query


def function_at(source: Path, line: int) -> str:
    """The function, after its helpers."""
    lines = source.read_text().split("\n")
    functions = [node for node in ast.parse("\n".join(lines)).body if isinstance(node, ast.FunctionDef)]
    story = next(node for node in functions if node.lineno == line)
    prefix = story.name.replace("story", "helper") + "_"
    first = next((node for node in functions if node.name.startswith(prefix)), story)
    return "\n".join(lines[first.lineno - len(first.decorator_list) - 1 : story.end_lineno])


def score_round(project: Path, vendor: str, options: argparse.Namespace) -> bool:
    request = argparse.Namespace(project=project, vendor=vendor, stems=[stem(vendor, options)], tool=options.tool)
    request.django = versions.installed()
    try:
        outcomes = list((score.stories if options.functions else score.queries)(request))
    except (SystemExit, OSError, ValueError) as error:
        raise RoundError(f"could not score {options.tool!r}: {error}") from error
    wrong = [outcome for outcome in outcomes if outcome.problem]
    for source, line, problem, assumed in wrong[: options.show]:
        text = (function_at if options.functions else query_at)(source, line)
        print(f"{project.name}/cases/{source.name}:{line}\n{text}\n{'(not exact) ' * assumed}{problem}\n")
    name = f"{project.name} {vendor}" + f" seed {options.seed}" * (not options.rescore)
    print(f"{name}: {len(outcomes) - len(wrong)}/{len(outcomes)} agree; {score.certainty(outcomes)}", flush=True)
    return not wrong and (bool(outcomes) if options.rescore else len(outcomes) == options.count)


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=positive, default=150, help="how many for each project and database")
    parser.add_argument("--functions", action="store_true", help="whole functions, compared through `trace`")
    subject = parser.add_mutually_exclusive_group()
    subject.add_argument("--zones", action="store_true", help="ask about time zones, under several settings")
    subject.add_argument("--project", type=find_project, action="append", help="a path, or a name in test/recorded")
    parser.add_argument("--vendor", choices=oracle.VENDORS, action="append", help="default: both")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the queries and recordings in DIR/PROJECT")
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    parser.add_argument("--show", type=int, help="the most differences to print for a round (default: all)")
    parser.add_argument("--no-score", action="store_true", help="only generate and record; needs --keep")
    parser.add_argument("--rescore", action="store_true", help="only score what an earlier run left; needs --keep")
    options = parser.parse_args()
    if (options.no_score or options.rescore) and not options.keep:
        parser.error("--no-score and --rescore need --keep")
    if options.no_score and options.rescore:
        parser.error("--no-score and --rescore leave nothing to do")
    if options.functions and options.zones:
        parser.error("--zones has no functions")
    return options


def projects(folder: Path, options: argparse.Namespace) -> list[Path]:
    originals = options.project or examples()
    if options.rescore:
        return [folder / name for name in (zones.SETUPS if options.zones else [each.name for each in originals])]
    if options.zones:
        return [zones.write_project(folder / name, setup) for name, setup in zones.SETUPS.items()]
    return [copy_project(project, folder) for project in originals]


def main() -> int:
    options = parse_options()
    agreed = True
    with tempfile.TemporaryDirectory() as temporary:
        for copy in projects((options.keep or Path(temporary)).resolve(), options):
            for vendor in options.vendor or oracle.VENDORS:
                if not options.rescore:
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
