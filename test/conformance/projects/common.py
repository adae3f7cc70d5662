"""What the checks on real projects share. They run on the project's own Python."""

import argparse
from collections import defaultdict
import json
import os
from pathlib import Path
import re
import shlex
import subprocess
import sys
from typing import Any

sys.dont_write_bytecode = True
sys.path.append(str(Path(__file__).resolve().parents[1] / "oracle"))

Record = dict[str, Any]
POSITIONS_AT_ONCE = 2000


def project_parser(description: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("project", type=lambda text: Path(text).resolve(), help="the folder that holds manage.py")
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    parser.add_argument("--show", type=int, default=10, help="the most differences to print")
    return parser


def use_settings(project: Path) -> None:
    """Does what the project's manage.py does before it runs a command."""
    sys.path.insert(0, str(project))
    script = (project / "manage.py").read_text()
    os.environ["DJANGO_SETTINGS_MODULE"] = re.search(r"""DJANGO_SETTINGS_MODULE["'],\s*["']([\w.]+)""", script)[1]


def ask(options: argparse.Namespace, *arguments: object) -> list[Record]:
    """Runs the tool, which prints one line of JSON for each answer."""
    command = [*shlex.split(options.tool), *map(str, arguments), "--project", str(options.project), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    if not done.stdout.strip():
        sys.exit(f"no output from {arguments[0]} (exit {done.returncode}): {done.stderr.strip()[-500:]}")
    return [json.loads(line) for line in done.stdout.split("\n") if line]


def explain(options: argparse.Namespace, positions: list[str], *flags: object) -> list[Record]:
    starts = range(0, len(positions), POSITIONS_AT_ONCE)
    return [each for at in starts for each in ask(options, "explain", *positions[at : at + POSITIONS_AT_ONCE], *flags)]


class Tally:
    """Counts answers by how sure they claim to be, and by whether they equal Django's."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.found: dict[str, list[str]] = defaultdict(list)

    def add(self, subject: str, answer: Record, fault: str | None) -> None:
        if answer["status"] == "unknown":
            self.found["unknown"].append(f"{subject}\n  {answer['reason']}")
            return
        assumptions = answer.get("assumptions", [])
        kind = f"{'assumed' if assumptions else 'exact'} and {'different' if fault else 'equal'}"
        self.found[kind].append("\n  ".join([subject, str(fault), *assumptions]))

    def finish(self, what: str) -> int:
        """Prints the counts, and gives the exit code."""
        for kind in ("exact and different", "assumed and different", "unknown"):
            for text in self.found[kind][: self.options.show]:
                print(f"{kind}: {text}\n")
        counts = ", ".join(f"{len(texts)} {kind}" for kind, texts in sorted(self.found.items()))
        print(f"{self.options.project.name}: {sum(map(len, self.found.values()))} {what}: {counts}")
        return int(bool(self.found["exact and different"]) or not self.found["exact and equal"])
