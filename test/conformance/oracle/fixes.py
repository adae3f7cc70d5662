#!/usr/bin/env python3
"""Applies the tool's quick fixes to PROJECT/traps/fixes.py, and runs its functions in real Django before and after.

Exits 1 unless each fails as written and passes once fixed. One named `*_on_postgresql` need only fail there.
"""

import argparse
import ast
import json
import sys
from pathlib import Path

import oracle
import score
import versions


def fixed_source(source: Path, options: argparse.Namespace) -> str:
    """With the first fix of every finding. The file must be ASCII, where a column is a character."""
    text = source.read_text(encoding="ascii")
    lines = text.splitlines(keepends=True)

    def offset(line: int, column: int) -> int:
        return sum(map(len, lines[: line - 1])) + column - 1

    edits = []
    for result in json.loads(score.run(options, "check", str(source), "--format", "sarif"))["runs"][0]["results"]:
        for change in result["fixes"][0]["artifactChanges"][0]["replacements"] if result["fixes"] else []:
            at = change["deletedRegion"]
            start, end = offset(at["startLine"], at["startColumn"]), offset(at["endLine"], at["endColumn"])
            edits.append((start, end, change["insertedContent"]["text"]))
    for start, end, replacement in sorted(edits, reverse=True):
        text = text[:start] + replacement + text[end:]
    return text


def failures(text: str) -> dict[str, str | None]:
    """For each function without parameters, the class of what it raises."""
    from recorder import Recorder

    scope, recorder = {}, Recorder()
    exec(text, scope)
    names = [node.name for node in ast.parse(text).body if isinstance(node, ast.FunctionDef) and not node.args.args]
    return {name: recorder.record(scope[name]).get("error") for name in names}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("vendor", choices=oracle.VENDORS)
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    parser.set_defaults(django=versions.installed())
    options = parser.parse_args()

    source = options.project / "traps" / "fixes.py"
    oracle.start(options.project, options.vendor)
    before, after = failures(source.read_text()), failures(fixed_source(source, options))
    wrong = 0
    for name, error in before.items():
        may_pass = name.endswith("_on_postgresql") and options.vendor != "postgresql"
        if after[name] or not (error or may_pass):
            wrong += 1
            print(f"{name}: {error or 'passes'} as written, {after[name] or 'passes'} once fixed")
    print(f"{options.project.name} {options.vendor} fixes: {len(before) - wrong}/{len(before)}")
    sys.exit(wrong > 0 or not before)


if __name__ == "__main__":
    main()
