#!/usr/bin/env python3
"""Checks the files that each public fix in commits.txt changed, before and after it.

A bug counts as found if its rule has a finding before the fix that is gone after it.
Needs a build, and a clone of each repository.
"""

import argparse
import json
import os
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent


def git(clone: Path, *arguments: str) -> bytes:
    return subprocess.run(["git", "-C", clone, *arguments], check=True, capture_output=True).stdout


def findings(clone: Path, ref: str, changed: list[str], rule: str, flags: list[str]) -> Counter[str]:
    """How often the rule says each thing in each file. Lines move, so they are left out."""
    with tempfile.TemporaryDirectory() as folder:
        # An index of its own leaves the clone as it is.
        restore = ["git", "-C", clone, "--work-tree", folder, "restore", "--source", ref, "--", "*.py"]
        subprocess.run(restore, check=True, env={**os.environ, "GIT_INDEX_FILE": f"{folder}/index"})
        files = [name for name in changed if Path(folder, name).exists()]
        command = ["node", HERE.parents[2] / "dist/cli.js", "check", *files, "--no-cache", "--no-pages", *flags]
        command += ["--format", "json", "--vendor", "postgresql"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode > 1:
            raise SystemExit(f"{clone} at {ref} could not be checked: {done.stderr}")
        found = (each for each in json.loads(done.stdout) if each["rule"] == rule)
        return Counter(f"{Path(each['file']).name}: {each['message'].split(' See ')[0]}" for each in found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("clones", help="where a repository is, such as `clones/{owner}/{name}`")
    parser.add_argument("commits", nargs="*", help="only these")
    options = parser.parse_args()
    rows = [line.split() for line in (HERE / "commits.txt").read_text().splitlines() if not line.startswith("#")]
    outcomes: list[bool] = []
    for repository, commit, rule, *flags in rows:
        if options.commits and commit not in options.commits:
            continue
        owner, name = repository.split("/")
        clone = Path(options.clones.format(owner=owner, name=name))
        changed = git(clone, "diff", "--name-only", f"{commit}^", commit, "--", "*.py").decode().splitlines()
        before, after = (findings(clone, ref, changed, rule, flags) for ref in (f"{commit}^", commit))
        outcomes.append(bool(before - after))
        print("found " if outcomes[-1] else "missed", repository, commit, rule, f"{before.total()} -> {after.total()}")
    print(f"{sum(outcomes)} of {len(outcomes)} found")


if __name__ == "__main__":
    main()
