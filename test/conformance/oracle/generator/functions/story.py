"""One random `story_*` function, with its helpers."""

from collections.abc import Callable

from ..dice import NoChoiceError
from ..project import LiveProject
from .blocks import compound
from .body import Body, Lines, block
from .changes import change
from .fetches import fetch, get_row, get_rows
from .querysets import manager, queryset, total_order

DEEPEST = 3


def story(project: LiveProject, name: str) -> str:
    body = Body(project, name, statement)
    lines = project.dice.pick([get_row, get_row, get_rows])(body) + statement(body) + body.statements(4)
    lines.append(f"return {last_query(body)}")
    return "\n\n\n".join([*body.helpers, "\n".join(block(f"def {name}()", lines))])


def statement(body: Body) -> Lines:
    def attempt(make: Callable[[Body], Lines]) -> Lines:
        """A statement that is given up halfway leaves no variable behind."""
        before = list(body.variables)
        try:
            return make(body)
        except NoChoiceError:
            body.variables[:] = before
            raise

    return body.dice.either(
        (3, lambda: attempt(fetch)),
        (3.5, lambda: attempt(change)),
        (4 / (1 + body.depth) * (body.depth < DEEPEST), lambda: attempt(compound)),
    )


def last_query(body: Body) -> str:
    """Mostly reads a table that was written to, so that a lost or a lingering write shows."""
    if body.written and body.dice.chance(0.7):
        model = body.dice.pick(body.written)
        return f"list({manager(model)}{total_order(body, model)}.values_list())"
    model = body.model()
    return queryset(body, model) + body.dice.pick([".count()", ".values('pk')", ".exists()"])
