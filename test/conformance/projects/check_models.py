#!/usr/bin/env python3
"""Compares every model of a project, as `querysight models` reports it, with Django's `_meta`.

Exits 1 if a model differs without being marked incomplete, or if fewer than --min percent match.
"""

from collections.abc import Iterator
from itertools import zip_longest
from operator import ne
import sys

import django
from django.apps import apps
from django.db import connection
from django.db.models import Field, ForeignObjectRel, Model

from common import Record, ask, project_parser, use_settings


def built_in_class(field: Field) -> str:
    mro = type(field).__mro__
    own = (cls for cls in mro if cls.__module__.startswith("django.") and not cls.__name__.endswith(("Mixin", "Wrt")))
    return next(own).__name__


def relation_of(field: Field) -> Record | None:
    if not field.is_relation:
        return None
    if field.related_model is None:
        return {"kind": "genericForeignKey"}
    to, remote = field.related_model._meta.label_lower, field.remote_field
    if field.many_to_many:
        return {"kind": "manyToMany", "to": to, "through": remote.through._meta.label_lower}
    if field.one_to_many:
        return {"kind": "genericRelation", "to": to}
    rule = remote.on_delete
    name = rule.__name__ if rule.__module__.startswith("django.") else "unknown"
    if not field.concrete:
        return {"kind": "foreignObject", "to": to, "onDelete": name if "_on_" not in name else "SET"}
    target = None if field.target_field == field.related_model._meta.pk else field.target_field.name
    return {"kind": "foreignKey", "to": to, "toField": target, "onDelete": name if "_on_" not in name else "SET"}


def describe_field(field: Field) -> Record:
    if not getattr(field, "column", None) or field.many_to_many:
        return {"relation": relation_of(field)}
    return {
        "kind": built_in_class(field),
        "column": field.column,
        "columnType": field.db_type(connection),
        "null": field.null,
        "unique": field.unique,
        "primaryKey": field.primary_key,
        "relation": relation_of(field),
    }


def describe_reverse(relation: ForeignObjectRel) -> tuple[str, list[str | None]]:
    source = f"{relation.field.model._meta.label_lower}.{relation.field.name}"
    name, has_accessor = relation.name, not relation.hidden and not is_generic(relation)
    return source, [None if name.endswith("+") else name, relation.get_accessor_name() if has_accessor else None]


def is_generic(relation: ForeignObjectRel) -> bool:
    return relation.field.one_to_many


def describe(model: type[Model]) -> Record:
    meta = model._meta
    reverse = [each for each in meta.get_fields(include_hidden=True) if isinstance(each, ForeignObjectRel)]
    # A private field that is no relation only wraps other fields for Python code.
    forward = [each for each in (*meta.fields, *meta.many_to_many) if each not in meta.private_fields]
    forward += [each for each in meta.private_fields if each.is_relation]
    return {
        "table": meta.db_table,
        "proxy": meta.proxy,
        "managed": meta.managed or bool(meta.auto_created),
        "columns": [field.column for field in meta.concrete_fields],
        "fields": {field.name: describe_field(field) for field in forward},
        "reverse": dict(map(describe_reverse, reverse)),
        "cascadeOrder": [
            describe_reverse(each)[0] for each in reverse if not each.many_to_many and not is_generic(each)
        ],
        "ordering": [item if isinstance(item, str) else None for item in meta.ordering],
        "uniqueTogether": [list(names) for names in meta.unique_together],
        "constraints": [constraint.name for constraint in meta.constraints],
        "managers": [manager.name for manager in meta.managers],
    }


def reshape(model: Record, keys: dict[str, str]) -> Record:
    """The tool's report in the form of `describe`. `keys` names each model's primary key."""
    for field in model["fields"]:
        relation = field.get("relation", {})
        if "toField" in relation and relation["toField"] == keys.get(relation["to"]):
            del relation["toField"]
    return model | {
        "columns": [field["column"] for field in model["fields"] if "column" in field],
        "fields": {field["name"]: field for field in model["fields"]},
        "cascadeOrder": [each["from"] for each in model["reverseRelations"] if each["kind"].startswith("foreign")],
        "reverse": {
            each["from"]: [None if each["name"].endswith("+") else each["name"], each.get("accessor")]
            for each in model["reverseRelations"]
        },
    }


def differences(path: str, expected: object, found: object) -> Iterator[str]:
    if isinstance(expected, dict) and isinstance(found, dict):
        is_listing = path.endswith((".fields", ".reverse"))
        for key in expected | found if is_listing else expected:
            yield from differences(f"{path}.{key}", expected.get(key), found.get(key))
    elif isinstance(expected, list) and isinstance(found, list) and expected != found:
        at = next(index for index, pair in enumerate(zip_longest(expected, found, fillvalue=...)) if ne(*pair))
        yield f"{path}[{at}:]: Django has {expected[at : at + 3]}, the tool {found[at : at + 3]}"
    elif expected != found:
        yield f"{path}: Django has {expected}, the tool {found}"


def main() -> int:
    parser = project_parser(__doc__)
    parser.add_argument("--min", type=float, default=99)
    options = parser.parse_args()
    use_settings(options.project)
    django.setup()

    (status,) = ask(options, "models", "--vendor", connection.vendor)
    keys = {model._meta.label_lower: model._meta.pk.name for model in apps.get_models()}
    found = {model["label"]: reshape(model, keys) for model in status["models"]}
    models = [model for config in apps.get_app_configs() for model in apps.all_models[config.label].values()]
    expected = {model._meta.label: describe(model) for model in models if not model._meta.swapped}
    labels = expected | found
    faults = {label: list(differences(label, expected.get(label), found.get(label))) for label in labels}
    incomplete = [label for label in found if "incomplete" in found[label]]
    wrong = [label for label in labels if faults[label] and label not in incomplete]
    matching = sum(not faults[label] for label in expected)

    for label in [*wrong, *incomplete][: options.show]:
        doubt = [f"{label} is incomplete: {found[label]['incomplete']}"] if label in incomplete else []
        print(*doubt, *(fault[:300] for fault in faults[label][:4]), sep="\n")
    percent = 100 * matching / len(expected)
    print(
        f"{options.project.name}: {matching}/{len(expected)} models match ({percent:.1f}%),",
        f"{len(incomplete)} marked incomplete, {len(wrong)} differ unmarked",
    )
    return int(bool(wrong) or percent < options.min)


if __name__ == "__main__":
    sys.exit(main())
