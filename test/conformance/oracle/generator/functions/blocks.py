"""Statements that hold others: branches, loops, handlers, transactions and helper functions."""

from dataclasses import replace

from ..schema import SORTABLE, accessor, is_to_many, name_of
from ..scope import Column, every_row
from ..source import call, literal
from .body import Body, Lines, Row, Rows, Value, block
from .changes import arguments, change, clash, update
from .fetches import get_row, get_rows, related_number
from .querysets import loading, manager, narrowed, queryset, stored_key, total_order


def compound(body: Body) -> Lines:
    return body.dice.either(
        (3, lambda: branch(body)),
        (1.5, lambda: if_found(body)),
        (4, lambda: loop(body)),
        (0.6, lambda: counted_loop(body)),
        (1.5, lambda: missing_row(body)),
        (2, lambda: refused_write(body)),
        (3.5, lambda: atomic(body)),
        (4 if body.in_atomic else 0.5, lambda: on_commit(body)),
        (2, lambda: helper(body)),
    )


def test(body: Body) -> str:
    dice = body.dice

    def compared() -> str:
        value = body.value()
        if not value.field:
            return dice.pick([f"{value.text} {dice.pick(['>', '==', '<='])} {dice.between(0, 3)}", f"{value.text} % 2"])
        model, name = value.field.model, value.field.name
        other = literal(body.scope(model).value(Column(name, value.field, every_row(model), name)))
        if value.nullable:
            return dice.pick([f"{value.text} is None", value.text, f"{value.text} == {other}"])
        return f"{value.text} {dice.pick(['==', '!=', *['<', '>='] * 2 * (value.kind in SORTABLE)])} {other}"

    return "not " * dice.chance(0.15) + dice.either(
        (6, compared),
        (2, lambda: body.rows().name),
        (2, lambda: f"{queryset(body, body.model())}.exists()"),
        (1, lambda: related_number(body, body.row())),
    )


def branch(body: Body) -> Lines:
    condition = test(body) + (f" {body.dice.pick(['and', 'or'])} {test(body)}" if body.dice.chance(0.2) else "")
    lines = block(f"if {condition}", body.inner().statements(2))
    if body.dice.chance(0.15):
        lines += block(f"elif {test(body)}", body.inner().statements(1))
    return lines + (block("else", body.inner().statements(2)) if body.dice.chance(0.6) else [])


def if_found(body: Body) -> Lines:
    name = body.fresh("row")

    def first() -> Lines:
        model = body.model()
        calls, loaded = loading(body, model)
        source = f"{queryset(body, model)}{calls}{total_order(body, model)}.{body.dice.pick(['first', 'last'])}()"
        inside = body.inner(Row(name, model, loaded)).statements(2)
        return [f"{name} = {source}", *block(f"if {name} is not None", inside)]

    def indexed() -> Lines:
        rows = body.rows()
        inside = body.inner(Row(name, rows.model, rows.loaded)).statements(2)
        return block(f"if {rows.name}", [f"{name} = {rows.name}[0]", *inside])

    return body.dice.either((2, first), (1, indexed))


def loop(body: Body) -> Lines:
    dice, name = body.dice, body.fresh("item")

    def over_variable() -> tuple[Lines, str, Row]:
        before = get_rows(body) if dice.chance(0.5) else []
        rows = body.rows()
        forms = [rows.name] * 5 + [f"{rows.name}[:2]"] + [f"{rows.name}.iterator(chunk_size=2)"] * rows.is_queryset
        return before, dice.pick(forms), Row(name, rows.model, rows.loaded)

    def over_relation() -> tuple[Lines, str, Row]:
        row = body.row()
        relation = body.relation(row, is_to_many)
        related, far = f"{row.name}.{accessor(relation)}", relation.related_model
        forms = [related + total_order(body, far), f"sorted({related}.all(), key=lambda item: item.pk)"]
        return [], dice.pick(forms), Row(name, far)

    before, source, item = dice.either((3, over_variable), (1, over_relation))
    inside, total = body.inner(item), Value(body.fresh("total"))
    lines = block(f"if {test(inside)}", [dice.pick(["continue", "break"])]) if dice.chance(0.2) else []
    if dice.chance(0.6):
        lines.append(f"{total.text} += {dice.either((5, lambda: related_number(body, item)), (1, lambda: '1'))}")
        lines += inside.statements(1) if dice.chance(0.5) else []
        before = before + body.declare(total, "0")
    else:
        lines += inside.statements(2)
    return before + block(f"for {name} in {source}", lines)


def counted_loop(body: Body) -> Lines:
    count, step = body.recent(Value, lambda each: not each.field), Value(body.fresh("step"))
    inside = body.inner(step).statements(1)
    if body.dice.chance(0.6):
        return block(f"for {step.text} in range(min({count.text}, 3))", inside)
    return [f"{step.text} = 0", *block(f"while {step.text} < min({count.text}, 2)", [*inside, f"{step.text} += 1"])]


def missing_row(body: Body) -> Lines:
    model, dice = body.model(), body.dice
    row = Row(body.fresh("row"), model)
    lookup = f"{manager(model)}{narrowed(body, model)}.get(pk={stored_key(body, model)})"
    tried = block("try", [f"{row.name} = {lookup}"])
    handler = f"except {dice.pick([f'{name_of(model)}.DoesNotExist'] * 3 + ['ObjectDoesNotExist'])}"
    if dice.chance(0.5):
        return tried + block(handler, body.inner().statements(1)) + block("else", body.inner(row).statements(1))
    body.written.append(model)
    return tried + block(handler, body.declare(row, call(f"{manager(model)}.create", *arguments(body, model))))


def refused_write(body: Body) -> Lines:
    """Without a block of its own, a refused write breaks the transaction that it is in."""
    dice = body.dice
    is_guarded = dice.chance(0.9 if body.in_atomic else 0.5)
    inside = body.inner(atomic=is_guarded)
    lines = inside.statements(2) if dice.chance(0.5) else []
    lines += clash(inside)
    lines = block("try", block("with transaction.atomic()", lines) if is_guarded else lines)
    lines += block("except IntegrityError", body.inner().statements(1) if dice.chance(0.5) else ["pass"])
    return lines + (block("finally", body.inner().statements(1)) if dice.chance(0.15) else [])


def atomic(body: Body) -> Lines:
    dice, inside = body.dice, body.inner(atomic=True)
    head = f"with transaction.atomic({'savepoint=False' * dice.chance(0.08)})"
    lines = change(inside)
    lines += on_commit(inside) if dice.chance(0.3) else []
    lines += inside.statements(2) if dice.chance(0.7) else []
    if dice.chance(0.5):
        body.variables[:] = inside.variables
        return block(head, lines)
    ending = dice.pick(["transaction.set_rollback(True)", "raise RuntimeError", "raise RuntimeError"])
    lines += block(f"if {test(inside)}", [ending]) if dice.chance(0.4) else [ending]
    if "rollback" in ending:
        return block(head, lines)
    return block("try", block(head, lines)) + block("except RuntimeError", ["pass"])


def on_commit(body: Body) -> Lines:
    if body.dice.chance(0.5):
        return [f"transaction.on_commit(lambda: {update(body)})"]
    name = body.fresh("afterwards")
    inside = replace(body.inner(), in_atomic=False)
    return [*block(f"def {name}()", inside.statements(2)), f"transaction.on_commit({name})"]


def helper(body: Body) -> Lines:
    dice, name = body.dice, body.fresh(f"{body.name.replace('story', 'helper')}_")
    given = list(dict.fromkeys(dice.some(body.variables, 2))) if body.variables else []
    names = ", ".join(each.text if isinstance(each, Value) else each.name for each in given)
    is_atomic = dice.chance(0.25)
    inside = replace(body.inner(atomic=is_atomic), variables=list(given))
    lines = inside.statements(2)
    lines += get_row(inside) if not inside.variables else []
    result: Row | Rows | Value = inside.variables[-1]
    lines.append(f"return {result.text if isinstance(result, Value) else result.name}")
    body.helpers.append("\n".join(["@transaction.atomic"] * is_atomic + block(f"def {name}({names})", lines)))
    if isinstance(result, Value):
        return body.declare(replace(result, text=body.fresh("value")), f"{name}({names})")
    return body.declare(replace(result, name=body.fresh("result")), f"{name}({names})")
