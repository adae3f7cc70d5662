#!/usr/bin/env python3
"""Gives `find` statements that a project's own tests sent, and counts how often it names the line.

check_find.py PROJECT --record FILE [--count 200] [--as-logged] [-- FLAGS OF FIND]      FILE is from sql_log.py

It draws from the distinct pairs of a statement and a line outside the tests, and prints each as another tool would.
Many lines may send one statement, and nothing in it tells them apart. So it counts the lines that the tests saw
send the statement. The share for the very line that was drawn is printed too, and its ceiling: what a ranking would
get that knew every sender from the record, and had to guess among those of one statement. Only values can beat that.

With --as-logged it then draws from the log itself, where a statement counts as often as it was sent.

Exits 1 unless the very line is first for 80%, and among the first three for 90% of the distinct pairs.
"""

from collections import defaultdict
from collections.abc import Callable
import functools
import itertools
import json
from pathlib import Path
import random
import re
import shlex
import subprocess
import sys

from common import Record, project_parser
from sql_log import TEST_FILE, plain_form, read_log

CUT_AT = 1024  # The default of PostgreSQL's track_activity_query_size.
PREFIX = "2026-03-02 09:14:07.311 UTC [8812] app@site LOG:  duration: 412.870 ms  "


def numbered(sql: str) -> str:
    numbers = itertools.count(1)
    return re.sub(r"%([%s])", lambda mark: "%" if mark[1] == "%" else f"${next(numbers)}", sql)


def without_columns(sql: str) -> str:
    return re.sub(r"^SELECT [^()]{40,}? FROM", "SELECT ••• FROM", sql)


FORMS: dict[str, Callable[[Record], str]] = {
    "log": lambda sent: f"{PREFIX}statement: {sent['inlined']}",
    "numbered": lambda sent: numbered(re.sub(r"(LIMIT|OFFSET) \d+", r"\1 %s", sent["sql"])),
    "short lists": lambda sent: re.sub(r"IN \(%s(, %s)+\)", "IN (%s, ...)", sent["sql"]),
    "short columns": lambda sent: without_columns(sent["inlined"]),
    "cut": lambda sent: numbered(sent["sql"])[:CUT_AT],
}


def place_of(matches: list[Record], senders: list[Record]) -> int:
    """From 0. A query may span several lines, and Python names one of them."""
    for at, match in enumerate(matches):
        lines = range(match["line"], match["endLine"] + 1)
        if any(sent["file"] == match["file"] and sent["line"] in lines for sent in senders):
            return at
    return sys.maxsize


def score(
    drawn: list[Record], senders: dict[str, list[Record]], find: Callable[[str], list[Record]], show: int
) -> bool:
    """Prints the shares, and says whether the very line is found often enough."""
    places, own_places, misses = [], [], []
    for sent, (name, printed) in zip(drawn, itertools.cycle(FORMS.items())):
        matches = find(printed(sent))
        places.append(place_of(matches, senders[plain_form(sent["sql"])]))
        own_places.append(place_of(matches, [sent]))
        if places[-1] > 0:
            first = "{match} {file}:{line} {source}".format(**matches[0]) if matches else "nothing"
            misses.append(f"{sent['file']}:{sent['line']} ({name}) {without_columns(sent['sql'])[:300]}\n  {first}")

    def share(found: list[int], within: int) -> float:
        return sum(place < within for place in found) / max(len(found), 1)

    for miss in misses[:show]:
        print(miss)
    for title, found in [("a line that sent it", places), ("the very line", own_places)]:
        print(f"  {title}: {share(found, 1):.0%} first, {share(found, 3):.0%} in the top three")
    return share(own_places, 1) >= 0.8 and share(own_places, 3) >= 0.9


def main() -> int:
    parser = project_parser(__doc__.split("\n")[0])
    parser.add_argument("--record", type=Path, required=True)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--as-logged", action="store_true", help="also draws each as often as it was sent")
    parser.add_argument("flags", nargs="*")
    options = parser.parse_intermixed_args()
    own = [sent for sent in read_log(options.record) if sent["file"] and not TEST_FILE.search(sent["file"])]
    distinct = {(sent["file"], sent["line"], plain_form(sent["sql"])): sent for sent in own}
    senders = defaultdict(list)
    for (_, _, form), sent in distinct.items():
        senders[form].append(sent)
    drawn = random.Random(options.seed).sample(list(distinct.values()), min(options.count, len(distinct)))
    command = [*shlex.split(options.tool), "find", "-", "--json", "--project", str(options.project), *options.flags]

    @functools.cache
    def find(text: str) -> list[Record]:
        done = subprocess.run(command, input=text, capture_output=True, text=True)
        if not done.stdout:
            print(done.stderr[-200:], file=sys.stderr)
        return json.loads(done.stdout or "[]")

    print(f"{options.project.name}: {len(drawn)} of {len(distinct)} statements")
    is_met = score(drawn, senders, find, options.show)
    rivals = [len(senders[plain_form(sent["sql"])]) for sent in drawn]
    first, top = (sum(min(within / count, 1) for count in rivals) / max(len(rivals), 1) for within in (1, 3))
    print(f"  its ceiling: {first:.0%} first, {top:.0%} in the top three")
    if options.as_logged:
        print(f"{options.count} of the {sum(sent['times'] for sent in own)} statements as they were logged")
        weights = [sent["times"] for sent in own]
        score(random.Random(options.seed).choices(own, weights, k=options.count), senders, find, options.show)
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
