"""A case file of random queries."""

from collections.abc import Sequence
from pathlib import Path
from textwrap import indent

from witness import Witness

from .combinations import merged, set_operation
from .ctes import with_cte
from .dice import NoChoiceError
from .handwritten import handwritten
from .reads import read
from .source import header
from .trial import Trial
from .world import World
from .writes import write

MAKERS = [*[read] * 14, merged, set_operation, with_cte, handwritten, *[write] * 3]
MOST_FAILURES_IN_A_ROW = 1000


def case_file(seed: int, count: int, fixtures: list[Path], witnesses: Sequence[Witness] = ()) -> str:
    world = World(seed)
    trial = Trial(world, fixtures, witnesses)
    queries = [query(world, trial) for _ in range(count)]
    note = f"# Left out because other runs of Django answer them differently: {len(trial.unconfirmed)}"
    return "\n".join([header(), *queries, note, *(indent(each, "# ") for each in trial.unconfirmed)])


def query(world: World, trial: Trial) -> str:
    for _ in range(MOST_FAILURES_IN_A_ROW):
        try:
            lines = world.dice.pick(MAKERS)(world)
            if trial.accepts(lines):
                return lines
        except NoChoiceError:
            continue
    raise SystemExit("The project's models give no query that Django can run. Has it any models?")
