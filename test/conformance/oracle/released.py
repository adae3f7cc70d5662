#!/usr/bin/env python3
"""Puts the same questions to the released build and to the current one, and prints where their answers differ.

released.py generated [PROJECT...]   random queries over the examples or other projects; needs Django
released.py compiled [PROJECT...]    the same, only compiled and for every vendor, so that there can be many more
released.py recorded PROJECT...      the cases that a project has recordings of, as after `differential.py --keep`
released.py real PROJECT...          the ORM calls of a real project, on sample data

Each difference is a fix that Django confirms, or a fault. Exits 1 if there is any, 2 if a build could not be asked.
"""

import argparse
import ast
import json
import shlex
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import differential
import oracle
import reach
import score
import versions
from comparator import ROOT, Record, is_exact

RELEASE = "4a481a4"
ALL_VENDORS = (*oracle.VENDORS, "mysql", "mariadb", "oracle")
POSITIONS_AT_ONCE = 2000
FINDING_KEYS = ("file", "line", "column", "endLine", "endColumn", "rule", "severity", "message")

# What differs, and a description of it.
Difference = tuple[str, str]


def build_release() -> Path:
    """With the release's own dependencies. It is built once."""
    folder = ROOT / ".cache" / f"released-{RELEASE}"
    if not (folder / "built").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
        subprocess.run(["tar", "-x"], cwd=folder, input=archive, check=True)
        for command in (["npm", "ci"], ["npm", "run", "build"]):
            subprocess.run(command, cwd=folder, stdout=sys.stderr, check=True)
        (folder / "built").touch()
    return folder / "dist/cli.js"


def ask(tool: list[str], arguments: list[str], count: int) -> list:
    done = subprocess.run([*tool, *arguments], capture_output=True, text=True)
    lines = [json.loads(line) for line in done.stdout.split("\n") if line]
    if len(lines) != count:
        problem = f"{len(lines)} of {count} answers (exit {done.returncode}): {done.stderr.strip()[-500:]}"
        raise differential.RoundError(f"{shlex.join(tool)} {arguments[0]} gave {problem}")
    return lines


def ask_both(options: argparse.Namespace, arguments: list[str], count: int) -> list[list]:
    tools = [["node", str(options.released)], shlex.split(options.tool)]
    with ThreadPoolExecutor() as pool:
        return list(pool.map(lambda tool: ask(tool, arguments, count), tools))


def aspects(answer: Record) -> Record:
    """What a user relies on. The wording of a reason or of an assumption is free."""
    statements = answer.get("statements", [])
    steady = [each for each in statements if not oracle.VOLATILE.search(each["sql"])]
    return {
        "status": [answer["status"], answer.get("error", {}).get("type")],
        "sql": [each["sql"] for each in statements],
        "parameters": [each.get("params") for each in statements],
        "rows": [[each.get(key) for key in ("columns", "rows", "rowCount", "changed", "inserted")] for each in steady],
        "certainty": "exact" if is_exact(answer) else "assumed",
    }


def answer_differences(place: str, released: Record, current: Record) -> Iterator[Difference]:
    """The first aspect that differs, since the later ones follow from it, and the certainty."""
    before, now = aspects(released), aspects(current)
    differing = [name for name in before if json.dumps(before[name]) != json.dumps(now[name])]
    for name in (each for each in differing if each in (differing[0], "certainty")):
        lines = [f"{place}: {name}", f"  {current.get('source') or released.get('source')}"]
        for label, answer, values in (("released:", released, before), ("current: ", current, now)):
            why = answer.get("reason") or answer.get("assumptions") or ""
            lines.append(f"  {label} {json.dumps(values[name], ensure_ascii=False)} {why}".rstrip())
        yield name, "\n".join(lines)


def finding_differences(released: list[Record], current: list[Record]) -> Iterator[Difference]:
    before, now = (Counter(tuple(each[key] for key in FINDING_KEYS) for each in found) for found in (released, current))
    for kind, findings in (("finding lost", before - now), ("finding gained", now - before)):
        for file, line, column, _, _, rule, severity, message in findings.elements():
            yield kind, f"{file}:{line}:{column}: {kind}\n  {severity}: {message} [{rule}]"


def compare(
    options: argparse.Namespace, files: list[Path], places: list[str], flags: list[str], data: list[str]
) -> bool:
    if not places:
        raise differential.RoundError(f"There are no queries to ask about with {shlex.join(flags)}")
    found: list[Difference] = []
    for start in range(0, len(places), POSITIONS_AT_ONCE):
        batch = places[start : start + POSITIONS_AT_ONCE]
        answers = ask_both(options, ["explain", *batch, "--json", *flags, *data], len(batch))
        found += [each for asked in zip(batch, *answers, strict=True) for each in answer_differences(*asked)]
    [before], [now] = ask_both(options, ["check", *map(str, files), "--format", "json", *flags], 1)
    found += finding_differences(before, now)
    for _, text in found[: options.show]:
        print(text, end="\n\n")
    counts = ", ".join(f"{count} in {kind}" for kind, count in Counter(kind for kind, _ in found).items())
    print(f"{shlex.join(flags)}: {len(places)} queries, {len(before)} findings; differences: {counts or 0}", flush=True)
    return not found


def compare_cases(options: argparse.Namespace, project: Path, vendor: str, cases: dict[Path, list[int]]) -> bool:
    places = [f"{source}:{line}" for source, lines in cases.items() for line in lines]
    flags = ["--project", str(project), "--vendor", vendor]
    return compare(options, list(cases), places, flags, score.data_flags(project, vendor))


def recorded_cases(project: Path, vendor: str) -> dict[Path, list[int]]:
    request = argparse.Namespace(project=project, vendor=vendor, django=versions.SERIES[0], stems=[])
    return {source: [case["line"] for case in cases] for source, cases in score.recordings(request)}


def recorded(options: argparse.Namespace) -> Iterator[bool]:
    for project in options.projects:
        for vendor in options.vendor or oracle.VENDORS:
            yield compare_cases(options, project, vendor, recorded_cases(project, vendor))


def generated(options: argparse.Namespace) -> Iterator[bool]:
    request = argparse.Namespace(seed=options.seed, count=options.count, zones=False, functions=False)
    with tempfile.TemporaryDirectory() as temporary:
        for original in options.projects or differential.examples():
            project = differential.copy_project(original, Path(temporary).resolve())
            for vendor in options.vendor or oracle.VENDORS:
                differential.record_round(project, vendor, request)
                yield compare_cases(options, project, vendor, recorded_cases(project, vendor))


def compiled(options: argparse.Namespace) -> Iterator[bool]:
    with tempfile.TemporaryDirectory() as temporary:
        for original in options.projects or differential.examples():
            project = differential.copy_project(original, Path(temporary).resolve())
            for seed, vendor in enumerate(options.vendor or ALL_VENDORS, options.seed):
                schema = "postgresql" if vendor == "postgresql" else "sqlite"
                text = differential.run_script(schema, "unrun.py", project, seed, options.count, "--vendor", schema)
                source = project / "cases/unrun.py"
                source.write_text(text)
                cases = [node for node in ast.parse(text).body if isinstance(node, ast.FunctionDef)]
                places = [f"{source}:{case.end_lineno}" for case in cases]
                flags = ["--project", str(project), "--vendor", vendor]
                yield compare(options, [source], places, flags, ["--now", oracle.NOW, "--no-run"])


def real(options: argparse.Namespace) -> Iterator[bool]:
    for project in options.projects:
        files = reach.source_files((options.source or project).resolve())
        places = [place for path in files for place in reach.positions(path)]
        flags = ["--project", str(project), *(["--environment", options.environment] if options.environment else [])]
        data = ["--now", oracle.NOW, *["--no-run"] * options.no_run]
        for vendor in options.vendor or [None]:
            yield compare(options, files, places, flags + (["--vendor", vendor] if vendor else []), data)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mode", choices=["generated", "compiled", "recorded", "real"])
    parser.add_argument("projects", type=lambda text: Path(text).resolve(), nargs="*", metavar="PROJECT")
    parser.add_argument("--released", type=Path, metavar="PATH", help=f"its cli.js (default: build {RELEASE})")
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD", help="the current build")
    parser.add_argument("--vendor", choices=ALL_VENDORS, action="append", help="default: all that the mode has")
    parser.add_argument("--show", type=int, help="the most differences to print for a project (default: all)")
    parser.add_argument("--seed", type=int, default=1, help="for random queries")
    parser.add_argument("--count", type=differential.positive, default=150, help="for random queries")
    parser.add_argument("--source", type=Path, help="for `real`: where the code is, if not in the project")
    parser.add_argument("--environment", metavar="PATH", help="for `real`: the virtual environment")
    parser.add_argument("--no-run", action="store_true", help="for `real`: compile only")
    options = parser.parse_args()
    if not options.projects and options.mode in ("recorded", "real"):
        parser.error(f"{options.mode} needs a project")
    options.released = options.released or build_release()
    modes = {"generated": generated, "compiled": compiled, "recorded": recorded, "real": real}
    agreed = list(modes[options.mode](options))
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (differential.RoundError, subprocess.CalledProcessError) as failure:
        print(failure, file=sys.stderr)
        sys.exit(2)
