#!/usr/bin/env python3
"""Compares `diff` of real commits with what Django sends before and after each. It runs on the project's own Python.

check_diff.py CLONE --changing COMMIT... --quiet COMMIT... [--flags "FLAGS OF DIFF"] [--records FOLDER]

It checks each commit out, so CLONE must be a clean clone that is there for this. For a commit that changes queries, the
test files that it touches are run on both sides, as the commit leaves them. A statement that only one side sends is a
change. It is reported if `diff` has it on that side alone and outside the tests, and placed if `diff` only lists the
function that sent it.
Where it is not reported, the other side's whole suite is run too, since a few tests may just not have got there.
For a quiet commit, which only reformats or moves code, `diff` must list nothing.

Exits 1 if a change is missed or a quiet commit has any.
"""

import argparse
import ast
from collections import Counter
import json
from pathlib import Path
import shlex
import subprocess
import sys
import tempfile

from common import Record, project_parser
from sql_log import TEST_FILE, plain_form, read_log


class Clone:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.root: Path = options.project

    def git(self, *arguments: str) -> str:
        return subprocess.run(["git", *arguments], cwd=self.root, capture_output=True, text=True, check=True).stdout

    def diff(self, commit: str) -> list[Record]:
        self.git("checkout", "--force", "--detach", commit)
        tool, flags = shlex.split(self.options.tool), shlex.split(self.options.flags)
        command = [*tool, "diff", f"{commit}^", "--json", "--project", str(self.root), *flags]
        done = subprocess.run(command, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"diff failed on {commit}: {done.stderr}")
        return json.loads(done.stdout)

    def function_at(self, file: str, line: int) -> tuple[str, str]:
        """The dotted name of the innermost function or class, and its code without positions."""
        scopes = [
            node
            for node in ast.walk(ast.parse((self.root / file).read_text()))
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef)
            and node.lineno <= line <= (node.end_lineno or 0)
        ]
        return ".".join(node.name for node in scopes), ast.dump(scopes[-1]) if scopes else ""

    def sent_at(self, ref: str, commit: str, tests: list[str]) -> dict[tuple[str, str, str], Record]:
        """What the project's own lines send, by file, function and statement. Without `tests`, all of `ref`'s run."""
        self.git("checkout", "--force", "--detach", ref)
        if tests:
            self.git("checkout", commit, "--", *tests)
        labels = [name.removesuffix(".py").replace("/", ".") for name in tests] or self.options.suite
        log = self.options.records / f"{ref}-{commit if tests else 'all'}.json"
        if not log.exists():
            command = [sys.executable, Path(__file__).with_name("sql_log.py"), log, "manage.py", "test", *labels]
            done = subprocess.run(command, cwd=self.root, capture_output=True, text=True)
            if "\nRan " not in done.stderr:
                log.unlink(missing_ok=True)
                sys.exit(f"The tests can't start at {ref}: {done.stderr.strip()[-500:]}")
            if done.returncode != 0:
                # A test that stops early on the old code sends less there, which looks like a change.
                print(f"  the tests fail at {ref}: {done.stderr.strip()[-100:]!r}")
        own = [sent for sent in read_log(log) if sent["file"] and not TEST_FILE.search(sent["file"])]
        for sent in own:
            sent["scope"], sent["code"] = self.function_at(sent["file"], sent["line"])
        return {(sent["file"], sent["scope"], plain_form(sent["sql"])): sent for sent in own}

    def was_unrun(self, sent: Record, other: str, others: dict[tuple[str, str, str], Record]) -> bool:
        """Whether the other side has the same function, and its tests just never got there."""
        if any(key[:2] == (sent["file"], sent["scope"]) for key in others):
            return False
        try:
            tree = ast.parse(self.git("show", f"{other}:./{sent['file']}"))
        except subprocess.CalledProcessError:
            return False
        return any(ast.dump(node) == sent["code"] for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))


def verdict(sent: Record, side: str, changes: list[Record]) -> str:
    form, other = plain_form(sent["sql"]), "before" if side == "after" else "after"
    for change in changes:
        own, others = ([*change[each], *change.get("branches", {}).get(each, [])] for each in (side, other))
        if form in map(plain_form, own) and form not in map(plain_form, others):
            return "reported"
    is_placed = any((change["file"], change["scope"]) == (sent["file"], sent["scope"]) for change in changes)
    return "placed" if is_placed else "missed"


def check_changing(clone: Clone, commit: str) -> Counter[str]:
    touched = clone.git("diff", "--name-only", "--relative", "--no-renames", "--diff-filter=d", f"{commit}^", commit)
    tests = [name for name in touched.split("\n") if Path(name).match("test*.py")]
    if not tests:
        sys.exit(f"{commit} touches no test file, so nothing says what to run.")
    refs = {"before": f"{commit}^", "after": commit}
    runs = {side: clone.sent_at(ref, commit, tests) for side, ref in refs.items()}
    changes, tally = [change for change in clone.diff(commit) if not change["test"]], Counter[str]()
    for side, other in [("before", "after"), ("after", "before")]:
        known = {form for _, _, form in runs[other]}
        for (_, _, form), sent in runs[side].items():
            if form in known or clone.was_unrun(sent, refs[other], runs[other]):
                continue
            found, remark = verdict(sent, side, changes), ""
            if found != "reported":
                whole = clone.sent_at(refs[other], commit, [])
                if (sent["file"], sent["scope"], form) in whole:
                    print(f"  no change, since the whole suite sends it on both sides: {sent['file']}:{sent['line']}")
                    continue
                if not any(key[:2] == (sent["file"], sent["scope"]) for key in [*whole, *runs[other]]):
                    remark = " (no test runs its function on the other side)"
            tally[found] += 1
            if found != "reported" and tally[found] <= clone.options.show:
                print(f"  {found}, {side}{remark}: {sent['file']}:{sent['line']} {form[:60]} … {form[-160:]}")
    print(f"{commit}: diff lists {len(changes)} queries; recorded changes: {dict(tally)}", flush=True)
    return tally


def check_quiet(clone: Clone, commit: str) -> bool:
    changes = clone.diff(commit)
    for change in changes[: clone.options.show]:
        print("  {change} {file}:{line} {source}".format(**change))
    print(f"{commit}: diff lists {len(changes)} queries, and should list none", flush=True)
    return not changes


def main() -> int:
    parser = project_parser(__doc__.split("\n")[0])
    parser.add_argument("--changing", nargs="*", default=[], metavar="COMMIT")
    parser.add_argument("--quiet", nargs="*", default=[], metavar="COMMIT")
    parser.add_argument("--flags", default="")
    parser.add_argument(
        "--suite", nargs="*", default=[], metavar="LABEL", help="what `manage.py test` takes to run all"
    )
    parser.add_argument("--records", type=Path, help="keeps what the tests sent for the next run")
    options = parser.parse_args()
    scratch = tempfile.TemporaryDirectory()
    options.records = (options.records or Path(scratch.name)).resolve()
    options.records.mkdir(exist_ok=True)
    clone = Clone(options)
    if clone.git("status", "--porcelain", "--untracked-files=no"):
        sys.exit(f"{clone.root} has changes that are not committed.")
    start = clone.git("branch", "--show-current").strip() or clone.git("rev-parse", "HEAD").strip()
    changing, quiet = (
        [clone.git("rev-parse", "--short", ref).strip() for ref in refs] for refs in (options.changing, options.quiet)
    )
    try:
        tallies = [check_changing(clone, commit) for commit in changing]
        silent = sum(check_quiet(clone, commit) for commit in quiet)
    finally:
        clone.git("checkout", "--force", start)
        scratch.cleanup()
    total = sum(tallies, Counter[str]())
    print(f"{sum(map(bool, tallies))} of {len(changing)} commits have recorded changes: {dict(total)}")
    print(f"{silent} of {len(quiet)} quiet commits list nothing")
    return int(total["missed"] > 0 or silent < len(quiet) or not (total or quiet))


if __name__ == "__main__":
    sys.exit(main())
