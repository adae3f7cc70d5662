"""Whole queries that write."""

from uuid import UUID

from django.db.models import Field

from .chain import Chain
from .comparisons import on_column
from .conditions import narrowing
from .expressions import expression
from .project import LiveProject
from .schema import PLAIN, accessor, is_to_many, kind_of, name_of, relations, subjects
from .scope import Column, Scope, every_row
from .source import call, literal
from .subqueries import scalar


def write(project: LiveProject) -> str:
    scope = Scope(project, project.dice.pick(subjects()))
    return project.dice.either(
        (5, lambda: update(scope)),
        (3, lambda: delete(scope)),
        (3, lambda: create(scope)),
        (1.5, lambda: in_bulk(scope)),
        (1.5, lambda: upsert(scope)),
        (1.5, lambda: save(scope)),
        (1.5, lambda: relate(scope)),
        (0.7, lambda: check(scope)),
    )


def writable(scope: Scope) -> list[Field]:
    meta = scope.model._meta
    automatic = [field for field in meta.concrete_fields if field.get_internal_type().endswith("AutoField")]
    links = [field for field in meta.concrete_fields if field.remote_field and field.remote_field.parent_link]
    left_out = [*automatic, *links, *(field for field in meta.concrete_fields if field.name == "_order")]
    return [field for field in meta.concrete_fields if not field.generated and field not in left_out]


def changeable(scope: Scope) -> list[Field]:
    return [field for field in writable(scope) if field not in scope.model._meta.pk_fields and not field.primary_key]


def new_value(scope: Scope, field: Field) -> str:
    dice, kind = scope.dice, kind_of(field)
    if field.null and dice.chance(0.7 if field.unique else 0.2):
        return "None"
    if field.unique and not field.is_relation and kind in ("text", "integer", "uuid") and dice.chance(0.9):
        number = dice.between(500, 999)
        return repr({"text": f"n{number}"[: field.max_length], "integer": number, "uuid": UUID(int=number)}[kind])
    source = field.target_field if field.is_relation else field
    return literal(scope.value(Column(field.attname, field, every_row(source.model), source.attname)))


def assignments(scope: Scope, fields: list[Field]) -> list[str]:
    return [f"{field.attname}={new_value(scope, field)}" for field in fields]


def new_row(scope: Scope) -> list[str]:
    """A default that is a function may be random, so such a field always gets a value."""
    optional = [each for each in writable(scope) if each.null or each.has_default() or each.has_db_default()]
    omitted = [each for each in optional if not callable(each.default) or not each.has_default()]
    return assignments(scope, [each for each in writable(scope) if each not in omitted or scope.dice.chance(0.4)])


def one_row(scope: Scope) -> str:
    return f"{every_row(scope.model)}.get(pk={scope.key(scope.model)!r})"


def chosen_rows(scope: Scope) -> str:
    chain = Chain(scope)
    scope.dice.either((6, chain.narrow), (2, chain.narrow_by_subquery), (1, lambda: None))
    return chain.text


def update(scope: Scope) -> str:
    dice = scope.dice

    def value(field: Field) -> str:
        computed = kind_of(field) in PLAIN and not field.is_relation and not field.unique
        return dice.either(
            (3, lambda: new_value(scope, field)),
            (3 * computed, lambda: expression(scope.local(), kind_of(field), 2)),
            (0.3 * (computed and kind_of(field) == "text"), lambda: scalar(scope.local())),
        )

    changes = [f"{field.attname}={value(field)}" for field in dice.some(changeable(scope), 3)]
    return chosen_rows(scope) + call(".update", *changes)


def delete(scope: Scope) -> str:
    by_key = f"{scope.manager()}.filter(pk={scope.key(scope.model)!r})"
    return scope.dice.pick([chosen_rows(scope), by_key, one_row(scope)]) + ".delete()"


def create(scope: Scope) -> str:
    instance = call(name_of(scope.model), *new_row(scope))
    created = call(f"{scope.manager()}.create", *new_row(scope))
    checked = f"{instance}.{scope.dice.pick(['validate_unique', 'validate_constraints'])}()"
    return scope.dice.pick([created, created, f"{instance}.save()", checked])


def in_bulk(scope: Scope) -> str:
    dice, model = scope.dice, name_of(scope.model)
    batches = "batch_size=2" * dice.chance(0.3)
    if dice.chance(0.5):
        rows = dice.several(lambda: call(model, *new_row(scope)), 3)
        conflicts = dice.either((6, str), (2, lambda: "ignore_conflicts=True"), (2, lambda: overwriting(scope)))
        return call(f"{scope.manager()}.bulk_create", f"[{', '.join(rows)}]", batches, conflicts)
    fields = dice.some(changeable(scope), 2)
    keys = dice.several(lambda: scope.key(scope.model), 3)
    rows = [call(model, f"pk={key!r}", *assignments(scope, fields)) for key in keys]
    return call(f"{scope.manager()}.bulk_update", f"[{', '.join(rows)}]", repr([each.name for each in fields]), batches)


def overwriting(scope: Scope) -> str:
    names = [field.name for field in scope.dice.some(changeable(scope), 2)]
    return f"update_conflicts=True, update_fields={names!r}, unique_fields=['pk']"


def upsert(scope: Scope) -> str:
    dice = scope.dice
    first, *rest = dice.shuffled(new_row(scope)) or [""]
    rows = scope.manager() + narrowing(scope.local()) * dice.chance(0.2)
    return call(f"{rows}.{dice.pick(['get_or_create', 'update_or_create'])}", first, f"defaults={call('dict', *rest)}")


def save(scope: Scope) -> str:
    dice = scope.dice
    names = [field.name for field in dice.some(changeable(scope), 2)]
    partly = f"{every_row(scope.model)}.{dice.pick(['only', 'defer'])}({names[0]!r}).get(pk={scope.key(scope.model)!r})"
    whole = one_row(scope)
    return dice.pick(
        [f"{whole}.save()", f"{whole}.save(update_fields={names!r})", f"{partly}.save()", f"{whole}.refresh_from_db()"]
    )


def check(scope: Scope) -> str:
    dice = scope.dice
    field = dice.pick([each for each in changeable(scope) if not each.is_relation and kind_of(each) in PLAIN])
    test = on_column(scope, Column(field.name, field, every_row(scope.model), field.name))
    return f"({'~' * dice.chance(0.3)}Q({test})).check({{{field.name!r}: {new_value(scope, field)}}})"


def relate(scope: Scope) -> str:
    """One object at a time: Django keeps several in a set."""
    dice = scope.dice
    relation = dice.pick([each for each in relations(scope.model) if is_to_many(each) and accessor(each)])
    far = Scope(scope.project, relation.related_model)
    calls = [f"add({one_row(far)})", f"remove({one_row(far)})", "clear()", "set([])"]
    return f"{one_row(scope)}.{accessor(relation)}.{dice.pick(calls)}"
