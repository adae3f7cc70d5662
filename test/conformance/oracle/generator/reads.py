"""Whole queries that read."""

from .aggregates import aggregate
from .chain import Chain
from .comparisons import comparison
from .dice import NoChoiceError
from .loading import prefetch, restrict, select_related
from .orderings import by_all
from .project import LiveProject
from .schema import key_names, name_of
from .scope import every_row
from .source import call

# get() asks for 21 rows, in no order.
GET_LIMIT = 20


def read(project: LiveProject) -> str:
    chain = Chain.start(project).grow(project.dice.pick([1, 1, 2, 2, 2, 3, 3, 4]))
    return finish(chain)


def finish(chain: Chain) -> str:
    dice = chain.dice
    instances = chain.projection is None
    dice.either(
        (3, lambda: None),
        (7 if instances else 1, lambda: chain.project(dice.pick(["values", "values", "values_list"]), 2)),
        (1.5 * instances, lambda: select_related(chain)),
        (1 * instances, lambda: restrict(chain)),
    )
    instances = chain.projection is None
    if dice.chance(0.1):
        chain.add(".distinct()")
    dice.either(
        (10, lambda: None),
        (3, chain.sort),
        (2.5, lambda: take_slice(chain)),
        (2, lambda: chain.add(dice.pick([".count()", ".count()", ".exists()"]))),
        (2, lambda: summarise(chain)),
        (1.2, lambda: take_one(chain)),
        (3 * instances, lambda: prefetch(chain)),
        (1 * instances, lambda: look_up(chain)),
        (0.5, lambda: calendar(chain)),
        (0.7 * chain.scope.project.postgres, lambda: distinct_on(chain)),
    )
    return chain.text


def take_slice(chain: Chain) -> None:
    dice = chain.dice
    chain.sort_totally()
    chain.add(dice.pick(["[:1]", "[:3]", "[1:4]", "[2:]", "[1:6][1:3]"]))
    if dice.chance(0.15):
        chain.add(".count()")
    elif dice.chance(0.2):
        names = chain.projection or [*chain.selected, *key_names(chain.scope.model)]
        chain.add(f".aggregate(result={dice.pick(['Count', 'Max'])}({dice.pick(names)!r}))")


def summarise(chain: Chain) -> None:
    found = chain.dice.several(lambda: aggregate(chain.scope), 2)
    chain.add(call(".aggregate", *(f"result{number}={each}" for number, each in enumerate(found))))


def take_one(chain: Chain) -> None:
    dice = chain.dice
    if dice.chance(0.3):
        chain.add(call(dice.pick([".earliest", ".latest"]), *map(repr, chain.identifying())))
    else:
        chain.sort_totally()
        chain.add(dice.pick([".first()", ".last()", "[0]", "[2]"]))


def look_up(chain: Chain) -> None:
    dice, scope = chain.dice, chain.scope

    def get() -> str:
        if scope.to_many or len(scope.project.stored(every_row(scope.model), "pk")) > GET_LIMIT:
            raise NoChoiceError
        return f".get({dice.pick([f'pk={scope.key(scope.model)!r}', comparison(scope)])})"

    chain.add(
        dice.either(
            (4, get),
            (1, lambda: f".in_bulk({dice.several(lambda: scope.key(scope.model), 3)!r})"),
            (1, lambda: f".contains({name_of(scope.model)}(pk={scope.key(scope.model)!r}))"),
        )
    )


def calendar(chain: Chain) -> None:
    dice, column = chain.dice, chain.scope.column(["date", "datetime"])
    method = "dates" if column.kind == "date" or dice.chance(0.3) else "datetimes"
    unit = dice.pick(["year", "month", "week", "day", *["hour", "minute"] * (method == "datetimes")])
    chain.add(call(f".{method}", repr(column.name), repr(unit), "order='DESC'" * dice.chance(0.3)))


def distinct_on(chain: Chain) -> None:
    names = chain.identifying()
    chain.add(f".order_by({by_all(chain.scope, names)}).distinct({names[0]!r})")
    if chain.dice.chance(0.2):
        chain.add(".count()")
