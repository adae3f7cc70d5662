#!/usr/bin/env python3
"""Compares the `n-plus-one` and `duplicate-query` findings of `check` with the repeats that real Django sent.

  check_repeats.py PROJECT FOLDER --environment VENV     FOLDER has pages.jsonl, as pages.py records it

A line repeats where one page sends the same SQL from it at least twice. It is flagged where a finding underlines it, or
names it as the line that sends the query. What a serializer's field or the admin sends has no line in a recording, and
is matched by its page. The check sees only sample rows, never the recording's.
"""

import argparse
from collections import Counter
import json
from pathlib import Path
import re
import shlex
import subprocess
import sys
from typing import Any

Finding = dict[str, Any]
ROUTE = re.compile(r" (?:on|of) (/\S*?)[,.]?(?: |$)")


def recorded_repeats(pages: list[dict[str, Any]]) -> set[tuple[str, str]]:
    """Each line that repeats, or each page with a repeat that has no line."""
    repeats = set()
    for page in pages:
        counts = Counter(
            (each["sql"], each["cause"]) for each in page["statements"] if each["sql"].startswith("SELECT")
        )
        for (sql, cause), count in counts.items():
            # The admin counts its rows twice, with the filters and without.
            if count > 2 or (count == 2 and not (sql.startswith("SELECT COUNT(*)") and " WHERE " not in sql)):
                repeats.add(("line", cause) if cause else ("page", page["url"].partition("?")[0]))
    return repeats


def places_of(finding: Finding, project: Path, urls: list[str]) -> set[tuple[str, str]]:
    related = finding.get("related", [])
    senders = [each for each in related if each["message"] == "The query is sent here."]
    lines = {("line", f"{Path(each['file']).relative_to(project)}:{each['line']}") for each in [finding, *senders]}
    routes = [route for each in [finding, *related] for route in ROUTE.findall(each["message"])]
    parts = [re.split(r"\(\?P<\w+>[^)]*\)|<[^>]*>", route) for route in routes]
    patterns = ["[^/]+".join(map(re.escape, each)) for each in parts]
    return lines | {("page", url) for url in urls if any(re.fullmatch(each, url) for each in patterns)}


def score(options: argparse.Namespace) -> bool:
    pages = [json.loads(line) for line in (options.folder / "pages.jsonl").read_text().splitlines()]
    pages = [page for page in pages if page["status"] == 200 and re.search(options.only, page["url"])]
    urls = sorted({page["url"].partition("?")[0] for page in pages})
    flags = [
        "--select",
        "n-plus-one,duplicate-query",
        "--format",
        "json",
        "--no-baseline",
        "--vendor",
        "sqlite",
        "--jobs",
        "1",
    ]
    flags += ["--environment", options.environment, "--page", ",".join(urls), "--max-pages", str(len(urls))]
    command = [*shlex.split(options.tool), "check", options.project, "--project", options.project, *flags]
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, text=True).stdout)
    repeats = recorded_repeats(pages)
    places = [places_of(each, options.project, urls) for each in found]
    # The rule for functions also reports code that none of these pages runs.
    on_pages = [(each, own) for each, own in zip(found, places, strict=True) if ROUTE.search(each["message"])]
    wrong = [each for each, own in on_pages if not own & repeats]
    missed = repeats - set().union(*places)
    for each in wrong:
        file = Path(each["file"]).relative_to(options.project)
        print(f"not in the recording: {file}:{each['line']} {each['message']}")
    for _, place in sorted(missed):
        print(f"missed: {place}")
    flagged = len(repeats) - len(missed)
    print(f"{options.project.name}: {len(urls)} pages; {flagged}/{len(repeats)} places that repeat are flagged")
    passes = 100 * flagged >= options.min_recall * len(repeats)
    for rule, count in Counter(each["rule"] for each, _ in on_pages).items():
        right = count - sum(each["rule"] == rule for each in wrong)
        print(f"  {rule}: {right}/{count} findings are repeats in the recording")
        passes &= 100 * right >= options.min_precision * count
    return passes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--environment", required=True, help="the site's virtual environment")
    parser.add_argument("--tool", default="node dist/cli.js")
    parser.add_argument("--only", default="", metavar="REGEX", help="score only the URLs that match this")
    parser.add_argument("--min-precision", type=float, default=90)
    parser.add_argument("--min-recall", type=float, default=85)
    sys.exit(not score(parser.parse_args()))
