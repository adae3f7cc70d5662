"""Further runs of Django, which show up a query that has no single answer.

Each has another order for Python's sets of strings, and keeps the database from one way of running a query.
"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import oracle
from recorder import Record, Recorder
from row_order import execute

# A set of two strings has the first run's order in all five others once in 32 times.
PLANS = {
    "sqlite": ["PRAGMA automatic_index = OFF", *["PRAGMA automatic_index = ON"] * 4],
    "postgresql": [
        "SET enable_hashagg = off",
        "SET enable_sort = off",
        "SET enable_hashjoin = off; SET enable_nestloop = off",
        "SET enable_hashjoin = off; SET enable_mergejoin = off",
        "SET enable_nestloop = off; SET enable_mergejoin = off",
    ],
}


class Rerun:
    def __init__(self, process: subprocess.Popen[str]) -> None:
        self.process = process

    def ask(self, lines: str, is_function: bool) -> None:
        print(json.dumps([lines, is_function]), file=self.process.stdin, flush=True)

    def answer(self) -> Record:
        return json.loads(self.process.stdout.readline() or sys.exit("A further run of Django has ended early."))


@contextmanager
def reruns(project: Path, vendor: str) -> Iterator[list[Rerun]]:
    with ExitStack() as stack:
        processes = [
            subprocess.Popen(
                [sys.executable, "-B", __file__, project, vendor, plan],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
                env=os.environ | {"PYTHONHASHSEED": str(hash_seed)},
            )
            for hash_seed, plan in enumerate(PLANS[vendor], 1)
        ]
        yield [Rerun(stack.enter_context(process)) for process in processes]


def serve(project: str, vendor: str, plan: str) -> None:
    answers, sys.stdout = sys.stdout, sys.stderr  # The project's own code may print.
    oracle.start(Path(project), vendor)
    from generator.project import LiveProject

    project, recorder = LiveProject(seed=0), Recorder()
    execute(plan)
    for request in sys.stdin:
        lines, is_function = json.loads(request)
        record = recorder.record(project.define(lines) if is_function else project.prepare(lines), commits=is_function)
        print(json.dumps(record), file=answers, flush=True)


if __name__ == "__main__":
    serve(*sys.argv[1:])
