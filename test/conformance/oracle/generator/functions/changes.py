"""Statements that write."""

from django.db.models import Field, ForeignObjectRel, Model

from ..schema import NUMBERS, PLAIN, Relation, accessor, is_to_many, kind_of, name_of
from ..scope import every_row
from ..source import call
from ..writes import changeable, new_row, new_value, writable
from .body import Body, Lines, Row, Rows, Value, block
from .fetches import refresh
from .querysets import altered, manager, narrowed, queryset, stored_key


def change(body: Body) -> Lines:
    return body.dice.either(
        (3, lambda: create(body)),
        (4, lambda: modify(body)),
        (3, lambda: [update(body)]),
        (2, lambda: delete(body)),
        (1, lambda: create_in_bulk(body)),
        (1.5, lambda: update_in_bulk(body)),
        (4, lambda: relate(body)),
        (2, lambda: upsert(body)),
        (0.4, lambda: copy(body)),
    )


def target(body: Body) -> type[Model]:
    body.written.append(body.model())
    return body.written[-1]


def assignment(body: Body, model: type[Model], field: Field) -> tuple[str, str]:
    """An attribute and its new value: a literal, or something that the function has at hand."""

    def fetched() -> tuple[str, str]:
        if field.is_relation:
            return field.name, body.row(field.related_model).name
        value = body.value((kind_of(field),))
        literal = new_value(body.scope(model), field)
        # SQLite stores a text of any length, and PostgreSQL doesn't.
        cut = f"[:{field.max_length}]" if kind_of(field) == "text" and field.max_length else ""
        source = f"{value.text} or {literal}" if value.nullable and (cut or not field.null) else altered(body, value)
        return field.name, f"({source}){cut}" if cut else source

    if field.is_relation and field.related_model._meta.label == "contenttypes.ContentType":
        # One that no row refers to may be in no fixture, and then has whatever id Django happened to give it.
        return field.attname, repr(body.dice.pick(body.project.stored(every_row(model), field.attname)))
    return body.dice.either(
        (1, lambda: (field.attname, new_value(body.scope(model), field))),
        (3 if field.is_relation else 0.6 * (kind_of(field) in PLAIN and not field.unique), fetched),
    )


def arguments(body: Body, model: type[Model], without: tuple[str, ...] = ()) -> list[str]:
    """Keyword arguments for a new row."""
    given = {each.partition("=")[0] for each in new_row(body.scope(model))}
    fields = [each for each in writable(body.scope(model)) if each.attname in given and each.name not in without]
    return ["=".join(assignment(body, model, each)) for each in fields]


def create(body: Body) -> Lines:
    model = target(body)
    row, given = Row(body.fresh("row"), model), arguments(body, model)
    if body.dice.chance(0.6):
        return body.declare(row, call(f"{manager(model)}.create", *given))
    return [*body.declare(row, call(name_of(model), *given)), f"{row.name}.save()"]


def modify(body: Body) -> Lines:
    row, dice = body.row(), body.dice
    fields = dice.some(changeable(body.scope(row.model)), 2)
    lines = [f"{row.name}.{' = '.join(assignment(body, row.model, each))}" for each in fields]
    saved = call(f"{row.name}.save", f"update_fields={[each.name for each in fields]!r}" * dice.chance(0.4))
    body.written.append(row.model)
    first = fields[0]
    if kind_of(first) in NUMBERS and not first.is_relation and dice.chance(0.5):
        lines[0] = (
            f"{row.name}.{first.name} = {dice.pick([f'F({first.name!r})', f'({row.name}.{first.name} or 0)'])} + 1"
        )
        return [*lines, *[saved] * dice.pick([1, 1, 2]), *refresh(body, row) * dice.chance(0.8)]
    return [*lines, saved]


def update(body: Body) -> str:
    model = target(body)

    def one(field: Field) -> str:
        if kind_of(field) in NUMBERS and not field.is_relation and not field.unique and body.dice.chance(0.5):
            return f"{field.name}=F({field.name!r}) + {body.dice.between(1, 3)}"
        return "=".join(assignment(body, model, field))

    rows = body.dice.either(
        (3, lambda: queryset(body, model)),
        (1, lambda: body.recent(Rows, lambda each: each.is_queryset and each.model is model).name),
    )
    return call(f"{rows}.update", *map(one, body.dice.some(changeable(body.scope(model)), 2)))


def delete(body: Body) -> Lines:
    def instance() -> str:
        row = body.row()
        body.written.append(row.model)
        # A deleted instance has no key, so most uses of it raise.
        if body.dice.chance(0.9):
            body.variables.remove(row)
        return row.name

    def selection() -> str:
        model = target(body)
        return manager(model) + narrowed(body, model)

    source = f"{body.dice.either((1, instance), (1, selection))}.delete()"
    return body.declare(Value(body.fresh("count")), f"{source}[0]") if body.dice.chance(0.4) else [source]


def create_in_bulk(body: Body) -> Lines:
    model, dice = target(body), body.dice
    made = dice.several(lambda: call(name_of(model), *arguments(body, model)), 3)
    option = dice.pick(["", "", "", "batch_size=2", "ignore_conflicts=True"])
    source = call(f"{manager(model)}.bulk_create", f"[{', '.join(made)}]", option)
    if "conflicts" in option:
        return [source]
    return body.declare(Rows(body.fresh("rows"), model, is_queryset=False), source)


def update_in_bulk(body: Body) -> Lines:
    rows, item = body.rows(), body.fresh("item")
    inside = body.inner(Row(item, rows.model))
    fields = body.dice.some([each for each in changeable(body.scope(rows.model)) if not each.unique], 2)
    lines = [f"{item}.{' = '.join(assignment(inside, rows.model, each))}" for each in fields]
    names, batches = repr([each.name for each in fields]), "batch_size=2" * body.dice.chance(0.3)
    body.written.append(rows.model)
    return [
        *block(f"for {item} in {rows.name}", lines),
        call(f"{manager(rows.model)}.bulk_update", rows.name, names, batches),
    ]


def link_fields(relation: Relation) -> tuple[str, ...]:
    """The fields of the far model that a related manager fills in itself."""
    if relation.many_to_many:
        return ()
    if isinstance(relation, ForeignObjectRel):
        return (relation.field.name,)
    return (relation.content_type_field_name, relation.object_id_field_name)


def through_defaults(body: Body, relation: Relation) -> str:
    if not relation.many_to_many:
        return ""
    field = relation.field if isinstance(relation, ForeignObjectRel) else relation
    given = arguments(body, field.remote_field.through, (field.m2m_field_name(), field.m2m_reverse_field_name()))
    return f"through_defaults={call('dict', *given)}" * bool(given)


def relate(body: Body) -> Lines:
    row, dice = body.row(), body.dice
    relation = body.relation(row, is_to_many)
    related, far = f"{row.name}.{accessor(relation)}", relation.related_model
    extra = through_defaults(body, relation)

    def one() -> str:
        return dice.either(
            (3, lambda: body.row(far).name),
            (1, lambda: f"{manager(far)}.get(pk={stored_key(body, far)})"),
            (2 * bool(relation.many_to_many), lambda: stored_key(body, far)),
        )

    # Django keeps them in a set, whose order is the same in every run only for integers.
    most = 3 if not relation.many_to_many or kind_of(far._meta.pk) == "integer" else 1
    removable = relation.many_to_many or not isinstance(relation, ForeignObjectRel) or relation.field.null
    bulk = "bulk=False" * (not relation.many_to_many and dice.chance(0.3))
    source = dice.either(
        (4, lambda: call(f"{related}.add", *dice.several(one, most), extra, bulk)),
        (2 * removable, lambda: call(f"{related}.remove", one(), bulk)),
        (1 * removable, lambda: call(f"{related}.clear", bulk)),
        (2, lambda: call(f"{related}.set", f"[{', '.join(dice.several(one, most))}]", extra)),
        (1 * (most > 1), lambda: call(f"{related}.set", body.rows(far).name, extra)),
        (2, lambda: call(f"{related}.create", *arguments(body, far, link_fields(relation)), extra)),
    )
    body.written.append(far)
    return [source, *(body.declare(Value(body.fresh("count")), f"len({related}.all())") if dice.chance(0.6) else [])]


def upsert(body: Body) -> Lines:
    model, dice = target(body), body.dice
    given = dice.shuffled(arguments(body, model))
    cut = dice.between(1, 3)
    method = f"{manager(model)}.{dice.pick(['get_or_create', 'update_or_create'])}"
    source = call(method, *given[:cut], f"defaults={call('dict', *given[cut:])}")
    row, created = Row(body.fresh("row"), model), body.fresh("created")
    body.variables.append(row)
    lines = [f"{row.name}, {created} = {source}"] * dice.pick([1, 1, 1, 2])
    return lines + (block(f"if {created}", body.inner().statements(1)) if dice.chance(0.3) else [])


def copy(body: Body) -> Lines:
    row = body.row()
    body.written.append(row.model)
    return [f"{row.name}.pk = None", f"{row.name}._state.adding = True", f"{row.name}.save()"]


def clash(body: Body) -> Lines:
    """A write that the database is likely to refuse."""
    model, dice = target(body), body.dice

    def same_key() -> Lines:
        keys = tuple(each.name for each in model._meta.pk_fields)
        given = arguments(body, model, keys)
        return [call(f"{manager(model)}.create", f"pk={stored_key(body, model)}", *given)]

    def null(row: Row) -> Lines:
        field = dice.pick([each for each in changeable(body.scope(row.model)) if not each.null])
        return [f"{row.name}.{field.attname} = None", f"{row.name}.save()"]

    def null_in_all() -> Lines:
        field = dice.pick([each for each in changeable(body.scope(model)) if not each.null])
        return [f"{manager(model)}.update({field.attname}=None)"]

    def twice() -> Lines:
        return [call(f"{manager(model)}.create", *arguments(body, model))] * 2

    return dice.either((3, same_key), (1.5, lambda: null(body.row())), (1, null_in_all), (1.5, twice))
