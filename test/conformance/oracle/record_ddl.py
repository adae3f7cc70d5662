#!/usr/bin/env python3
"""Records the statements with which the installed Django creates each table of a project."""

import argparse
import json
from pathlib import Path

import oracle

FOLDER = Path(__file__).resolve().parents[2] / "recorded" / "ddl"


def statements_of(model: type) -> list[str]:
    """Without those for the tables of its many-to-many fields."""
    from django.db import connection

    # Django makes no indexes for a model that it doesn't manage.
    model._meta.managed = True
    with connection.schema_editor(collect_sql=True) as editor:
        editor.create_model(model)
    links = [field.remote_field.through for field in model._meta.local_many_to_many]
    others = {sql for link in links if link._meta.auto_created for sql in statements_of(link)}
    return [sql for sql in (each.removesuffix(";") for each in editor.collected_sql) if sql not in others]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("project", type=lambda text: Path(text).resolve())
    parser.add_argument("vendor", choices=oracle.VENDORS)
    options = parser.parse_args()

    # This also runs the statements, so the database is known to take them.
    oracle.start(options.project, options.vendor)
    from django.apps import apps

    tables = {
        model._meta.label: statements_of(model)
        for model in apps.get_models(include_auto_created=True)
        if not model._meta.proxy and model._meta.required_db_vendor in (None, options.vendor)
    }
    path = FOLDER / f"{options.project.name}.{options.vendor}.json"
    path.write_text(json.dumps(tables, indent=2, ensure_ascii=False) + "\n")
    print(f"{path.name}: {len(tables)} tables, {sum(map(len, tables.values()))} statements")


if __name__ == "__main__":
    main()
