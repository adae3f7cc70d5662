"""One keyword argument of filter(): a path, a lookup and what it is compared with."""

from contextlib import suppress

from django.db.models import Transform

from .dice import NoChoiceError
from .schema import MOMENTS, NUMBERS, SORTABLE, name_of
from .scope import Column, Scope
from .source import literal
from .transforms import transformed

EQUALITY = ["exact", "exact", "in"]
INEQUALITY = ["gt", "gte", "lt", "lte"]
PATTERNS = ["contains", "icontains", "startswith", "istartswith", "endswith", "iendswith"]
CONTAINMENT = ["contains", "contained_by"]
KEYS = ["has_key", "has_keys", "has_any_keys"]
TRIGRAMS = ["trigram_similar", "trigram_word_similar", "trigram_strict_word_similar"]
LOOKUPS = {
    **dict.fromkeys((*NUMBERS, *MOMENTS), [*EQUALITY, *INEQUALITY, "range"]),
    "text": [*EQUALITY, *EQUALITY, *PATTERNS, "iexact", "regex", "iregex", "gt", "lte", "range"],
    "flag": ["exact", "exact", "exact", "in"],
    "uuid": [*EQUALITY, "gt", "startswith", "icontains", "iexact"],
    "json": [*EQUALITY, *EQUALITY, *KEYS, "gt", "lte", "icontains", "startswith", "iendswith", "iexact", "regex"],
    "other": EQUALITY,
}
POSTGRES_LOOKUPS = {
    "text": [*TRIGRAMS, "search"],
    "json": CONTAINMENT * 2,
    "array": [*EQUALITY, *CONTAINMENT, *CONTAINMENT, "overlap", "overlap"],
    "hstore": ["exact", *CONTAINMENT, *KEYS],
    "range": ["exact", "gt", *CONTAINMENT, "overlap", "fully_lt", "fully_gt", "not_lt", "not_gt", "adjacent_to"],
    "vector": ["search"],
}


def comparison(scope: Scope) -> str:
    return scope.dice.either(
        (10, lambda: on_column(scope, transformed(scope, scope.column(None)))),
        (2, lambda: against_column(scope)),
        (2 * bool(scope.outer), lambda: against_outer(scope)),
        (2.5, lambda: on_relation(scope)),
        (0.7, lambda: on_key(scope)),
        (0.02, lambda: f"{scope.column().name}{scope.dice.pick(['x', '__x', '__x__gt'])}=1"),
    )


def keyword(path: str, lookup: str, value: str) -> str:
    return f"{path}={value}" if lookup == "exact" else f"{path}__{lookup}={value}"


def on_column(scope: Scope, column: Column) -> str:
    dice = scope.dice
    if dice.chance(0.12):
        return column.name + dice.pick(["__isnull=True", "__isnull=False", "__isnull=False", "=None"])
    added = [
        name
        for name, found in sorted(column.field.get_lookups().items())
        if not issubclass(found, Transform) and not found.__module__.startswith("django.")
    ]
    special = POSTGRES_LOOKUPS.get(column.kind, []) if scope.project.postgres else []
    lookup = dice.pick([*LOOKUPS.get(column.kind, []), *special, *added])
    if column.kind == "vector":
        word = dice.pick(scope.value(column).split("'")[1::2])
        return f"{column.name}=search.SearchQuery({word!r}, config='simple')"
    return keyword(column.name, lookup, operand(scope, column, lookup))


def operand(scope: Scope, column: Column, lookup: str) -> str:
    dice, value = scope.dice, scope.value(column)
    if lookup == "in":
        values = [scope.value(column) for _ in range(dice.pick([0, 1, 1, 2, 2, 2, 2, 3, 3, 3]))]
        return literal(values + [None] * dice.chance(0.08))
    if lookup == "range":
        ends = [value, scope.value(column)]
        with suppress(TypeError):  # A naive and an aware datetime have no order.
            ends.sort()
        return f"({', '.join(map(literal, ends))})"
    if lookup in KEYS:
        keys = [*(sorted(value) if isinstance(value, dict) else []), "absent"]
        return repr(dice.pick(keys) if lookup == "has_key" else dice.some(keys, 2))
    if lookup in CONTAINMENT and column.kind != "text":
        return literal(part_of(scope, value) if lookup == "contains" else value)
    if lookup in (*PATTERNS, *TRIGRAMS, "iexact", "regex", "iregex", "search"):
        return repr(fragment(scope, str(value), lookup))
    if column.kind == "json" and lookup in INEQUALITY and isinstance(value, dict | list):
        raise NoChoiceError
    if lookup != "exact" and column.kind == "datetime" and dice.chance(0.2):
        return f"timezone.now() - datetime.timedelta(days={dice.between(0, 300)})"
    if column.kind in (*NUMBERS, "date", "datetime", "time", "uuid") and dice.chance(0.08):
        return repr(str(value))
    return literal(value)


def part_of(scope: Scope, value: object) -> object:
    if isinstance(value, dict):
        return dict(sorted(value.items())[:1])
    if isinstance(value, list):
        return value[:1]
    return value.lower if hasattr(value, "bounds") and value.lower and scope.dice.chance(0.5) else value


def fragment(scope: Scope, text: str, lookup: str) -> str:
    size = scope.dice.between(1, 4)
    if lookup.endswith("regex"):
        letters = "".join(filter(str.isalnum, text[:size]))
        return scope.dice.pick([f"^{letters}", f"{letters}.*[a-z]$", f"({letters}|[0-9]+)"])
    if lookup.endswith("startswith"):
        text = text[:size]
    elif lookup.endswith("endswith"):
        text = text[-size:]
    elif lookup.endswith("contains"):
        text = text[1 : 1 + size]
    return text.swapcase() if lookup.startswith("i") else text


def against_column(scope: Scope) -> str:
    dice, left = scope.dice, scope.column()
    right = f"F({scope.column([left.kind]).name!r})"
    if left.kind in NUMBERS and dice.chance(0.4):
        right += f" {dice.pick('+-*')} {dice.between(1, 9)}"
    elif left.kind in ("date", "datetime", "duration") and dice.chance(0.4):
        right += f" {dice.pick('+-')} datetime.timedelta(days={dice.between(1, 40)})"
    lookup = dice.pick([*EQUALITY, *INEQUALITY * (left.kind in SORTABLE), *PATTERNS * (left.kind == "text")])
    return keyword(left.name, lookup, f"[{right}, {literal(scope.value(left))}]" if lookup == "in" else right)


def against_outer(scope: Scope) -> str:
    left = scope.column(SORTABLE)
    far = scope.outer.outer and scope.dice.chance(0.4)
    reference = f"OuterRef({(scope.outer.outer if far else scope.outer).column([left.kind]).name!r})"
    return keyword(left.name, scope.dice.pick(["exact", *INEQUALITY]), f"OuterRef({reference})" if far else reference)


def on_relation(scope: Scope) -> str:
    dice = scope.dice
    path, relation = scope.relation()
    if dice.chance(0.4):
        return path + dice.pick(["__isnull=True", "__isnull=False", "__isnull=False", "=None"])
    model = relation.related_model
    target = relation.target_field.attname if relation.concrete and not relation.many_to_many else "pk"
    values = dice.some(scope.project.stored(f"{name_of(model)}._base_manager", target) or [1], 3)
    return dice.pick(
        [
            f"{path}={values[0]!r}",
            f"{path}={name_of(model)}({target}={values[0]!r})",
            f"{path}__in={values!r}",
            f"{path}__gte={values[0]!r}",
            f"{path}__pk={scope.key(model)!r}",
        ]
    )


def on_key(scope: Scope) -> str:
    lookup = scope.dice.pick([*EQUALITY, *INEQUALITY])
    keys = [scope.key(scope.model) for _ in range(3)]
    return keyword(f"{scope.prefix}pk", lookup, repr(keys if lookup == "in" else keys[0]))
