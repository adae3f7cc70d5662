#!/usr/bin/env python3
"""Compares all that each of a project's test methods sends with the tool's trace of that method.

check_traces.py PROJECT --record FILE -- manage.py test     runs the tests (or `-m pytest ...`) twice, and records them
check_traces.py PROJECT --record FILE                       compares with that recording

Recording needs the project's own Python, and tests that run in one process.
Comparing exits 1 if a trace that claims to be complete differs, or if no trace agrees.
"""

import argparse
from collections import Counter
from contextlib import suppress
from datetime import datetime, time
from decimal import Decimal
from itertools import zip_longest
import json
from pathlib import Path
import random
import re
import sys

from common import Record, ask, project_parser
from method_recorder import in_order, record, words

METHODS_AT_ONCE = 100
NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?")
NAMES = re.compile(r"""`[^`]*`|"[^"]*"|(?<!\w)'[^']*'|[\w/-]*(\w[._/]\w|_\w|\d|[a-z][A-Z])[\w./-]*(?<!\.)|\w+(?=\()""")


def same_value(want: object, got: object) -> bool:
    """Whether two parameters are equal. The spelling of a number, of a time and of JSON is free."""
    if want == got:
        return True
    if all(NUMBER.fullmatch(str(each)) for each in (want, got)):
        return Decimal(str(want)) == Decimal(str(got))
    if not (isinstance(want, str) and isinstance(got, str)):
        return False
    has_time = ":" in want and ":" in got
    for parse in (datetime.fromisoformat, time.fromisoformat, json.loads) if has_time else (json.loads,):
        with suppress(ValueError):
            return parse(want) == parse(got)
    return False


def statement_difference(want: Record, got: Record, samples: set[str]) -> str | None:
    if words(want["sql"]) != words(got["sql"]):
        return f"sql\n  django: {want['sql']}\n  ours:   {got['sql']}"
    wanted, given = want["params"], got["params"]
    names = got.get("names") or [None] * len(given)
    if isinstance(given, dict):  # Recorded in the order of their keys.
        names, given = [dict(zip(given, names, strict=False))[key] for key in sorted(given)], in_order(given)
    if len(wanted) != len(given):
        return f"parameters of {want['sql']}\n  django: {wanted}\n  ours:   {given}"
    free = {*want.get("varying", []), *(at for at, name in enumerate(names) if name in samples)}
    for at, (theirs, ours) in enumerate(zip(wanted, given, strict=True)):
        if at not in free and not same_value(theirs, ours):
            return f"parameter {at + 1} of {want['sql']}\n  django: {theirs!r}\n  ours:   {ours!r}"
    return None


def first_difference(method: Record, answer: Record) -> str | None:
    if answer["status"] == "unknown":
        return f"unknown: {answer['reason']}"
    samples = {each["name"] for each in answer.get("inputs", []) if each.get("sample")}
    given = [each for each in answer["statements"] if not each.get("oncePerConnection")]
    raised = f"raises {answer['error']}, but the test passes" if answer["status"] == "error" else None
    for number, (want, got) in enumerate(zip_longest(method["statements"], given), 1):
        if got is None:
            fault = f"missing\n  django: {want['sql']}"
        elif want is None:
            fault = f"extra\n  ours:   {got['sql']}"
        else:
            fault = statement_difference(want, got, samples)
        if fault:
            place = f"statement {number} (Django sends {len(method['statements'])}, ours has {len(given)})"
            return f"{place}: {fault}" + (f"\n  {raised}" if raised else "")
    return raised


def doubts(answer: Record) -> list[str]:
    """Why an answer doesn't claim to be complete."""
    return [
        *([f"unknown: {answer['reason']}"] if answer["status"] == "unknown" else []),
        *(f"gap: {gap['reason']}" for gap in answer.get("gaps", [])),
        *(f"assumption: {text}" for text in answer.get("assumptions", [])),
    ]


def title(method: Record) -> str:
    return f"{method['file']}:{method['line']} {method['name']}"


def choose(options: argparse.Namespace, methods: list[Record]) -> list[Record]:
    wanted = [each for each in methods if bool(each["statements"]) != options.silent]
    wanted = [each for each in wanted if options.only.search(title(each))]
    if options.sample is None or options.sample >= len(wanted):
        return wanted
    return [wanted[at] for at in sorted(random.Random(options.seed).sample(range(len(wanted)), options.sample))]


def trace(options: argparse.Namespace, recording: Record, methods: list[Record]) -> list[Record]:
    # Today's date is the same in both runs, so it is not marked, and the tool has to be told it.
    flags = ["--now", recording["now"], "--vendor", recording["vendor"], "--db-version", recording["version"]]
    flags += ["--settings", options.settings] if options.settings else []
    answers = []
    for at in range(0, len(methods), METHODS_AT_ONCE):
        targets = [f"{options.project / each['file']}:{each['line']}" for each in methods[at : at + METHODS_AT_ONCE]]
        batch = ask(options, "trace", *targets, *flags)
        if len(batch) != len(targets):
            sys.exit(f"trace gave {len(batch)} answers for {len(targets)} methods, starting at {targets[0]}")
        answers += batch
    return answers


def compare(options: argparse.Namespace, recording: Record) -> int:
    methods = choose(options, recording["methods"])
    if not methods:
        sys.exit("No recorded method is selected.")
    answers = trace(options, recording, methods)
    wrong, excused, reasons = [], [], Counter()
    for method, answer in zip(methods, answers, strict=True):
        reasons.update({NAMES.sub("…", text) for text in doubts(answer)})
        if fault := first_difference(method, answer):
            text = "\n  ".join([title(method), fault, *doubts(answer)[:3]])
            (excused if doubts(answer) else wrong).append(text)

    for kind, texts in (("complete and different", wrong), ("incomplete and different", excused)):
        for text in texts[: options.show]:
            print(f"{kind}: {text}\n")
    for text, count in reasons.most_common(options.reasons):
        print(f"{count:5} {text}")
    agreeing = len(methods) - len(wrong) - len(excused)
    print(
        f"{options.project.name}: {agreeing}/{len(methods)} methods agree in full ({agreeing / len(methods):.1%}),",
        f"{sum(not doubts(answer) for answer in answers)} claim to be complete, {len(wrong)} of those differ",
    )
    return int(bool(wrong) or not agreeing)


def main() -> int:
    parser = project_parser(__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.set_defaults(show=0)
    parser.add_argument("--record", type=Path, required=True, metavar="FILE", help="what the tests sent")
    parser.add_argument("--settings", metavar="MODULE", help="passed on to the tool")
    parser.add_argument("--only", type=re.compile, default="", metavar="PATTERN", help="in `FILE:LINE Class.method`")
    parser.add_argument("--sample", type=int, metavar="N", help="compare this many methods, drawn at random")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--silent", action="store_true", help="compare the methods that send no SQL instead")
    parser.add_argument("--reasons", type=int, default=20, metavar="N", help="the most gaps and assumptions to tally")
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    options, command = parser.parse_args(sys.argv[1:split]), sys.argv[split + 1 :]
    if not command:
        return compare(options, json.loads(options.record.read_text()))

    recording = record(options.project, command)
    options.record.write_text(json.dumps(recording))
    sending = sum(bool(method["statements"]) for method in recording["methods"])
    print(f"{options.project.name}: recorded {sending} methods that send SQL, of {len(recording['methods'])}")
    for reason, count in recording["leftOut"].items():
        print(f"  left out {count} that {reason}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
