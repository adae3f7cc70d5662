"""Querysets for a function's statements. Their conditions use what the function fetched."""

from django.db.models import Field, ForeignObjectRel, Model

from ..conditions import narrowing
from ..dice import NoChoiceError
from ..schema import NUMBERS, SORTABLE, Relation, accessor, columns, is_to_many, key_names, kind_of, name_of, relations
from ..source import call
from .body import Body, Row, Value, followable


def is_forward(relation: Relation) -> bool:
    return not is_to_many(relation) and not isinstance(relation, ForeignObjectRel)


def manager(model: type[Model]) -> str:
    return f"{name_of(model)}.{model._default_manager.name}"


def stored_key(body: Body, model: type[Model]) -> str:
    return repr(body.dice.pick(body.project.stored(manager(model), "pk")))


def altered(body: Body, value: Value) -> str:
    """The value, or something that Python makes of it."""
    text, kind = value.text, value.kind
    if value.nullable or body.dice.chance(0.5):
        return text
    if kind in NUMBERS:
        return body.dice.pick([f"{text} + {body.dice.between(1, 9)}", f"{text} * 2", f"max({text}, 2)", f"{text} // 2"])
    if kind in ("date", "datetime", "duration"):
        return f"{text} {body.dice.pick('+-')} datetime.timedelta(days={body.dice.between(1, 40)})"
    if kind == "text":
        return body.dice.pick([f"{text}.upper()", f"{text}[:2]", f"{text}[:1] + 'x'", f'f"{{{text}}}!"'])
    return f"not {text}" if kind == "flag" else text


def by_value(body: Body, model: type[Model]) -> str:
    value = body.value(tuple({kind_of(each) for each in columns(model)} & {*SORTABLE, "flag"}))
    column = value.field
    if column not in columns(model):
        column = body.dice.pick([each for each in columns(model) if kind_of(each) == value.kind])
    lookups = [""] if value.nullable or value.kind == "flag" else ["", "__gte", "__lte", "__gt", "__lt"]
    return f"{column.name}{body.dice.pick(lookups)}={altered(body, value)}"


def by_row(body: Body, model: type[Model]) -> str:
    def own() -> str:
        return f"pk{body.dice.pick(['', '__gte', '__lte'])}={body.row(model).name}.pk"

    def related(relation: Relation) -> str:
        return f"{relation.name}={body.row(relation.related_model).name}"

    return body.dice.either((2, own), *((1, lambda each=each: related(each)) for each in relations(model)))


def by_rows(body: Body, model: type[Model]) -> str:
    def own() -> str:
        return f"pk__in=[item.pk for item in {body.rows(model).name}]"

    def related(relation: Relation) -> str:
        return f"{relation.name}__in={body.rows(relation.related_model).name}"

    return body.dice.either((1, own), *((1, lambda each=each: related(each)) for each in relations(model)))


def narrowed(body: Body, model: type[Model]) -> str:
    """A call of filter() or exclude()."""
    method = body.dice.pick([".filter", ".filter", ".filter", ".exclude"])
    return body.dice.either(
        (4, lambda: call(method, by_value(body, model))),
        (4, lambda: call(method, by_row(body, model))),
        (3, lambda: call(method, by_rows(body, model))),
        (2, lambda: narrowing(body.scope(model))),
        (1, lambda: f"{method}(pk={stored_key(body, model)})"),
    )


def queryset(body: Body, model: type[Model]) -> str:
    def through_row(relation: Relation) -> str:
        return f"{body.row(relation.model).name}.{accessor(relation)}"

    owners = dict.fromkeys(each.model for each in body.variables if isinstance(each, Row))
    ways = [each for owner in owners for each in followable(owner) if is_to_many(each) and each.related_model is model]
    if ways and body.dice.chance(0.35):
        return through_row(body.dice.pick(ways)) + (narrowed(body, model) if body.dice.chance(0.3) else ".all()")
    return body.scope(model).manager() + (narrowed(body, model) if body.dice.chance(0.75) else ".all()")


def total_order(body: Body, model: type[Model]) -> str:
    sortable = [each.name for each in columns(model) if kind_of(each) in SORTABLE]
    first = [body.dice.pick(sortable)] if sortable and body.dice.chance(0.3) else []
    names = dict.fromkeys([*first, *key_names(model)])
    return call(".order_by", *(repr("-" * body.dice.chance(0.2) + name) for name in names))


def loading(body: Body, model: type[Model]) -> tuple[str, tuple[Relation, ...]]:
    """Calls that say what is loaded with the instances, and the relations that they load."""
    dice = body.dice

    def joined() -> tuple[str, tuple[Relation, ...]]:
        relation = dice.pick([each for each in followable(model) if not is_to_many(each)])
        further = [f"__{each.name}" for each in followable(relation.related_model) if is_forward(each)]
        return f".select_related({relation.name + dice.pick(['', '', '', *further[:2]])!r})", (relation,)

    def prefetched() -> tuple[str, tuple[Relation, ...]]:
        chosen = dice.some(followable(model), 2)
        return call(".prefetch_related", *(prefetch_lookup(body, each) for each in chosen)), tuple(chosen)

    def deferred() -> tuple[str, tuple[Relation, ...]]:
        fields: list[Field] = [each for each in model._meta.concrete_fields if each.name != "_order"]
        return call(f".{dice.pick(['only', 'defer'])}", *(repr(each.name) for each in dice.some(fields, 3))), ()

    return dice.either((4, lambda: ("", ())), (2, joined), (2.5, prefetched), (1.5, deferred))


def prefetch_lookup(body: Body, relation: Relation) -> str:
    name, far = accessor(relation), relation.related_model

    def with_queryset() -> str:
        if not is_to_many(relation):
            raise NoChoiceError
        rows = manager(far) + (narrowed(body, far) if body.dice.chance(0.4) else "") + total_order(body, far)
        return f"Prefetch({name!r}, {rows})"

    return body.dice.either(
        (3, lambda: repr(name)),
        (3, with_queryset),
        (0.7, lambda: repr(f"{name}__{accessor(body.dice.pick(followable(far)))}")),
    )
