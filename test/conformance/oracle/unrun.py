#!/usr/bin/env python3
"""Prints random queries without running them in Django, which is far quicker than generate.py.

Many are queries that Django refuses. They serve to compare two builds, as `released.py compiled` does.
"""

import argparse
import ast
from contextlib import suppress
from pathlib import Path
from textwrap import indent

import oracle


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("seed", type=int)
    parser.add_argument("count", type=int)
    parser.add_argument("--vendor", choices=oracle.VENDORS, default="sqlite", help="postgresql needs with-postgres")
    parser.add_argument("--tangled", type=float, default=0.2, help="the share that revisits a few relations")
    options = parser.parse_args()

    oracle.start(options.project, options.vendor)
    from generator.case_file import MAKERS
    from generator.dice import NoChoiceError
    from generator.project import LiveProject
    from generator.source import header
    from generator.tangled import tangled

    project = LiveProject(options.seed)
    queries: list[str] = []
    while len(queries) < options.count:
        with suppress(NoChoiceError, SyntaxError):
            is_tangled = project.dice.chance(options.tangled)
            query = tangled(project.dice) if is_tangled else project.dice.pick(MAKERS)(project)
            ast.parse(query)  # The name of a hidden relation is no keyword.
            queries.append(query)
    print(header())
    for number, query in enumerate(queries, 1):
        print(f"def case_{number}():\n{indent(query, '    ')}\n")


if __name__ == "__main__":
    main()
