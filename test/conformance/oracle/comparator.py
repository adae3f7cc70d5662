"""Asks the one comparator, ../compare.ts, which runs in a Node process beside this one."""

import atexit
import json
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

Record = dict[str, Any]

ROOT = Path(__file__).resolve().parents[3]


def difference(case: Record, answer: Record) -> str | None:
    """Why the answer differs from the recording, or None."""
    return _ask("difference", case, answer)


def story_difference(story: Record, answer: Record) -> str | None:
    """The same for a trace, which has the story's earlier statements too."""
    return _ask("storyDifference", story, answer)


def disagreement(first: Record, second: Record) -> str | None:
    """Why two recordings of one case differ, or None."""
    return _ask("disagreement", first, second)


def is_exact(answer: Record) -> bool:
    return _ask("isExact", answer)


@cache
def _process() -> subprocess.Popen[str]:
    entry = ROOT / "test/conformance/compare-lines.ts"
    bundler = [ROOT / "node_modules/.bin/esbuild", entry, "--bundle", "--platform=node", "--log-level=warning"]
    script = subprocess.run(bundler, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    process = subprocess.Popen(["node", "-e", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
    atexit.register(process.communicate)
    return process


def _ask(*request: object) -> str | bool | None:
    try:
        line = json.dumps(request, allow_nan=False)
    except ValueError:  # Python spells NaN and the infinities in a way that isn't JSON.
        line = json.dumps(json.loads(json.dumps(request), parse_constant=lambda name: {"notFinite": name}))
    process = _process()
    print(line, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline() or sys.exit("The comparator has ended early."))
