#!/usr/bin/env python3
"""Counts the assumptions in the answers to a sample of a project's ORM calls. Exits 1 if the median is over --max."""

import argparse
import json
import random
import shlex
import statistics
import subprocess
import sys
from collections import Counter
from pathlib import Path

from reach import positions, source_files


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("--tool", default="node dist/cli.js")
    parser.add_argument("--count", type=int, default=40)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--max", type=float, default=2)
    parser.add_argument("--no-run", action="store_true", help="answer without a database")
    parser.add_argument("--keep", type=Path, help="a file for the answers")
    options = parser.parse_args()

    places = [place for path in source_files(options.project) for place in positions(path)]
    sample = sorted(random.Random(options.seed).sample(places, min(options.count, len(places))))
    command = [*shlex.split(options.tool), "explain", *sample, "--json", "--project", str(options.project)]
    done = subprocess.run([*command, *["--no-run"] * options.no_run], capture_output=True, text=True)
    if options.keep:
        options.keep.write_text(done.stdout)
    answers = [json.loads(line) for line in done.stdout.split("\n") if line]
    known = [answer for answer in answers if answer["status"] != "unknown"]
    if not known:
        sys.exit(f"no answer (exit {done.returncode}): {done.stderr.strip()[-150:]!r}")

    counts = [len(answer["assumptions"]) for answer in known]
    median = statistics.median(counts)
    print(dict(Counter(each["kind"] for answer in known for each in answer["assumed"]).most_common(8)))
    print(
        f"{options.project.name}: {len(known)} of {len(sample)} answered, {counts.count(0)} exact; "
        f"assumptions: median {median:g}, mean {statistics.mean(counts):.1f}, most {max(counts)}"
    )
    sys.exit(median > options.max)


if __name__ == "__main__":
    main()
