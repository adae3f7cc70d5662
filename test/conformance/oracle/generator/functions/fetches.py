"""Statements that read, and keep what they read in a variable."""

from ..schema import SORTABLE, Relation, accessor, columns, is_to_many, kind_of
from ..source import call
from .body import Body, Lines, Row, Rows, Value, block, followable
from .querysets import is_forward, loading, manager, narrowed, prefetch_lookup, queryset, stored_key, total_order


def fetch(body: Body) -> Lines:
    return body.dice.either(
        (4, lambda: get_row(body)),
        (3, lambda: get_rows(body)),
        (2.5, lambda: summary(body)),
        (3, lambda: reuse(body)),
        (2, lambda: follow(body)),
        (2, lambda: through_relation(body)),
        (3, lambda: comprehension(body)),
        (1.5, lambda: refresh(body, body.row())),
        (0.5, lambda: prefetch_later(body)),
    )


def get_row(body: Body) -> Lines:
    model = body.model()
    calls, loaded = loading(body, model)
    key = body.dice.either((3, lambda: stored_key(body, model)), (1, lambda: f"{body.row(model).name}.pk"))
    return body.declare(Row(body.fresh("row"), model, loaded), f"{manager(model)}{calls}.get(pk={key})")


def get_rows(body: Body) -> Lines:
    model = body.model()
    calls, loaded = loading(body, model)
    source = queryset(body, model).removesuffix(".all()") + calls + total_order(body, model)
    if body.dice.chance(0.65):
        return body.declare(Rows(body.fresh("rows"), model, loaded), source)
    cut = body.dice.pick(["", "[:2]", "[:3]", "[1:3]"])
    return body.declare(Rows(body.fresh("rows"), model, loaded, is_queryset=False), f"list({source}{cut})")


def summary(body: Body) -> Lines:
    model, dice = body.model(), body.dice
    rows = queryset(body, model)
    if dice.chance(0.4):
        return body.declare(Value(body.fresh("count")), f"{rows}.count()")
    column = dice.pick([each for each in columns(model) if kind_of(each) in SORTABLE])
    function = dice.pick(["Max", "Min", *["Sum"] * (kind_of(column) == "integer")])
    aggregated = f"{rows}.aggregate(found={function}({column.name!r}))['found']"
    if kind_of(column) == "integer" and dice.chance(0.6):
        return body.declare(Value(body.fresh("value"), column), f"{aggregated} or 0")
    first = f"{rows}{total_order(body, model)}.values_list({column.name!r}, flat=True).first()"
    return body.declare(Value(body.fresh("value"), column, nullable=True), dice.pick([aggregated, first]))


def reuse(body: Body) -> Lines:
    """Uses of one queryset. Which of them send a statement depends on those before."""
    rows = body.recent(Rows, lambda each: each.is_queryset)
    name = rows.name
    uses = [
        *[f"len({name})"] * 3,
        f"{name}.count()",
        f"int({name}.exists())",
        f"int(bool({name}))",
        f"len({name}[:2])",
        f"len({name}.all())",
        f"int({name}.first() is None)",
        f"{name}{narrowed(body, rows.model)}.count()",
    ]
    if any(isinstance(each, Row) and each.model is rows.model for each in body.variables):
        row = body.row(rows.model).name
        uses += [f"int({row} in {name})", f"int({name}.contains({row}))"]
    return [line for use in body.dice.some(uses, 3) for line in body.declare(Value(body.fresh("count")), use)]


def is_certain(relation: Relation) -> bool:
    return is_forward(relation) and not relation.null


def follow(body: Body) -> Lines:
    row = body.row()
    relation = body.relation(row, lambda each: not is_to_many(each))
    far, source = Row(body.fresh("row"), relation.related_model), f"{row.name}.{accessor(relation)}"
    if is_certain(relation):
        return body.declare(far, source)
    test = f"{source} is not None" if is_forward(relation) else f"hasattr({row.name}, {accessor(relation)!r})"
    return block(f"if {test}", [f"{far.name} = {source}", *body.inner(far).statements(1)])


def related_number(body: Body, row: Row) -> str:
    """An integer that takes a relation of the row to find."""
    relation = body.relation(row, bool)
    source, far = f"{row.name}.{accessor(relation)}", relation.related_model
    if is_to_many(relation):
        uses = [f"len({source}.all())", f"{source}.count()", f"int({source}.exists())"]
        return body.dice.pick([*uses, *uses, f"{source}{narrowed(body, far)}.count()"])
    if is_forward(relation):
        return f"int({source} is None)"
    return f"int(hasattr({row.name}, {accessor(relation)!r}))"


def through_relation(body: Body) -> Lines:
    source = related_number(body, body.row())
    return body.declare(Value(body.fresh("count")), source)


def comprehension(body: Body) -> Lines:
    rows, dice = body.rows(), body.dice
    item = Row("item", rows.model, rows.loaded)
    loop = f"for item in {rows.name}" + dice.either(
        (3, str), (1, lambda: f" if {body.attribute(item).text}"), (1, lambda: f" if {related_number(body, item)}")
    )

    def total() -> Lines:
        source = f"sum({related_number(body, item)} {loop})"
        return body.declare(Value(body.fresh("count")), source)

    def values(row: Row) -> Lines:
        value, name = body.attribute(row), body.fresh("values")
        forms = [f"[{value.text} {loop}]", f"list({{item.pk: {value.text} {loop}}}.values())"]
        collected = dice.pick(forms + [f"sorted({{{value.text} {loop}}})"] * (not value.nullable))
        counted = f"{manager(row.model)}.filter({value.field.name}__in={name}).count()"
        return [f"{name} = {collected}", *body.declare(Value(body.fresh("count")), counted)]

    def related_values() -> Lines:
        relation = body.relation(item, is_certain)
        return values(Row(f"item.{accessor(relation)}", relation.related_model))

    def some_rows() -> Lines:
        return body.declare(Rows(body.fresh("rows"), rows.model, rows.loaded, is_queryset=False), f"[item {loop}]")

    return dice.either((3, total), (2, lambda: values(item)), (3, related_values), (1, some_rows))


def refresh(body: Body, row: Row) -> Lines:
    names = [each.name for each in row.model._meta.concrete_fields if each.name != "_order"]
    fields = f"fields={body.dice.some(names, 2)!r}" * body.dice.chance(0.35)
    return [call(f"{row.name}.refresh_from_db", fields)]


def prefetch_later(body: Body) -> Lines:
    rows = body.rows()
    relation = body.dice.pick(followable(rows.model))
    lookup, name = prefetch_lookup(body, relation), body.fresh("rows")
    listed = body.declare(Rows(name, rows.model, (*rows.loaded, relation), is_queryset=False), f"list({rows.name})")
    return [*listed, f"prefetch_related_objects({name}, {lookup})"]
