"""SQL that the user writes: raw(), extra() and RawSQL."""

from django.db.models import Field

from .chain import Chain
from .project import LiveProject
from .reads import finish
from .schema import columns, kind_of, subjects
from .scope import Column, Scope, every_row
from .source import call, literal

ORDER_BY_HIT = ", order_by=['-hit']"


def handwritten(project: LiveProject) -> str:
    dice = project.dice
    scope = Scope(project, dice.pick([model for model in subjects() if not model._meta.parents]))
    field = dice.pick([each for each in columns(scope.model) if kind_of(each) in ("integer", "text")])
    value = literal(scope.value(Column(field.name, field, every_row(scope.model), field.name)))
    test = f"{quoted(field)} {dice.pick(['=', '<>', '>='])} %s"
    if dice.chance(0.25):
        return raw(scope, test, value)

    chain = Chain(scope).grow(dice.between(0, 1))
    table = scope.model._meta.db_table
    keys = f'SELECT {quoted(scope.model._meta.pk_fields[0])} FROM "{table}" WHERE {test}'
    steps = [
        f".extra(where=[{test!r}], params=[{value}])",
        f".extra(select={{'hit': {test!r}}}, select_params=[{value}]{dice.pick(['', ORDER_BY_HIT])})",
        f".extra(order_by=['{dice.pick(['', '-'])}{field.name}'])",
        f".filter(RawSQL({test!r}, [{value}], output_field=models.BooleanField()))",
        f".filter({scope.model._meta.pk_fields[0].attname}__in=RawSQL({keys!r}, [{value}]))",
        f".order_by(RawSQL({quoted(field)!r}, []).{dice.pick(['asc', 'desc'])}())",
    ]
    dice.either(
        (6, lambda: chain.add(dice.pick(steps))),
        (2, lambda: chain.annotate(f"RawSQL({test!r}, [{value}], output_field=models.BooleanField())")),
    )
    return finish(chain.grow(dice.between(0, 1)))


def quoted(field: Field) -> str:
    return f'"{field.model._meta.db_table}"."{field.column}"'


def raw(scope: Scope, test: str, value: str) -> str:
    select = f'SELECT * FROM "{scope.model._meta.db_table}" WHERE '
    by_position = call(".raw", repr(select + test), f"[{value}]")
    by_name = call(".raw", repr(select + test.replace("%s", "%(wanted)s")), f"{{'wanted': {value}}}")
    return scope.manager() + scope.dice.pick([by_position, by_position, by_name])
