"""A case file of random queries or functions."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from textwrap import indent

from rerun import Rerun

from .combinations import merged, set_operation
from .ctes import with_cte
from .dice import NoChoiceError
from .functions.story import story
from .functions.trial import FunctionTrial
from .handwritten import handwritten
from .project import LiveProject
from .reads import read
from .source import header
from .trial import Trial
from .writes import write

MAKERS = [*[read] * 14, merged, set_operation, with_cte, handwritten, *[write] * 3]
MOST_FAILURES_IN_A_ROW = 1000


def case_file(seed: int, count: int, fixtures: list[Path], reruns: Sequence[Rerun] = ()) -> str:
    project = LiveProject(seed)
    trial = Trial(project, fixtures, reruns)
    queries = [accepted(lambda: project.dice.pick(MAKERS)(project), trial) for _ in range(count)]
    return "\n".join([header(), *queries, left_out(trial)])


def function_file(seed: int, count: int, fixtures: list[Path], reruns: Sequence[Rerun] = ()) -> str:
    project = LiveProject(seed)
    trial = FunctionTrial(project, fixtures, reruns)
    functions = [accepted(partial(story, project, f"story_{number}"), trial) for number in range(1, count + 1)]
    return "\n\n\n".join([header().rstrip(), *functions, left_out(trial)])


def left_out(trial: Trial) -> str:
    note = f"# Left out because other runs of Django answer them differently: {len(trial.unconfirmed)}"
    return "\n".join([note, *(indent(each, "# ") for each in trial.unconfirmed)])


def accepted(make: Callable[[], str], trial: Trial) -> str:
    for _ in range(MOST_FAILURES_IN_A_ROW):
        try:
            lines = make()
            if trial.accepts(lines):
                return lines
        except NoChoiceError:
            continue
    raise SystemExit("The project's models give no query that Django can run. Has it any models?")
