#!/usr/bin/env python3
"""Runs the quick fixes for migrations and indexes in real Django, on a copy of the ferries project.

Exits 1 unless the migrations fail as written and pass once fixed, and each fixed lookup finds the same rows by its
index. Run it under `with-postgres`.
"""

import argparse
import datetime as dt
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import django
import psycopg

import versions
from fixes import fixed_source

FERRIES = Path(__file__).resolve().parents[2] / "recorded/faults/ferries"
LOOKUPS = ["", "__gt", "__gte", "__lt", "__lte"]
# The clocks of Oslo go forward on the first of these days, and back on the second.
DAYS = [dt.date(2024, 3, 31), dt.date(2024, 10, 27)]


def migrates(project: Path, target: str) -> bool:
    command = [sys.executable, "manage.py", "migrate", "crossings", target]
    return subprocess.run(command, cwd=project, capture_output=True).returncode == 0


def is_mended(migration: Path, options: argparse.Namespace) -> bool:
    target = migration.name[:4]
    fails = not migrates(options.project, target)
    migration.write_text(fixed_source(migration, options))
    return migrates(options.project, target) and fails


def keeps_rows(lookup: str, options: argparse.Namespace) -> bool:
    from django.db import connection

    source = options.project / "by_day.py"
    source.write_text(
        "from datetime import date\nfrom crossings.models import Sailing\n"
        f"def sailings(day: date):\n    return Sailing.objects.filter(departs__date{lookup}=day)\n"
    )
    written, fixed = {}, {}
    exec(source.read_text(), written)
    exec(fixed_source(source, options), fixed)
    connection.cursor().execute("SET enable_seqscan = off")
    pairs = [(written["sailings"](day), fixed["sailings"](day)) for day in DAYS]
    return all(
        before
        and set(before) == set(after)
        and "Index Cond" in after.explain()
        and "Index Cond" not in before.explain()
        for before, after in pairs
    )


def add_sailings() -> None:
    from crossings.models import Route, Sailing, Sailor, Vessel

    route = Route.objects.create(name="Night")
    vessel = Vessel.objects.create(name="Tern", skipper=Sailor.objects.create())
    for day in DAYS:
        start = dt.datetime.combine(day, dt.time.min, dt.UTC)
        moments = (start + dt.timedelta(minutes=30 * step) for step in range(-12, 60))
        Sailing.objects.bulk_create(Sailing(route=route, vessel=vessel, departs=each) for each in moments)


def outcomes(options: argparse.Namespace) -> dict[str, bool]:
    with psycopg.connect(dbname="postgres", autocommit=True) as server:
        server.execute("CREATE DATABASE ferries")
    migrates(options.project, "0002")
    with psycopg.connect(dbname="ferries") as database:
        database.execute("INSERT INTO crossings_port (code, name, country) VALUES ('NOOSL', 'Oslo', 'NO')")
        database.execute(
            "INSERT INTO crossings_berth (name, kind, port_code, vessel_name) VALUES ('North', '', 'NOOSL', '')"
        )
    flawed = sorted(options.project.glob("crossings/migrations/000[35]_*.py"))
    results = {each.name: is_mended(each, options) for each in flawed}
    migrates(options.project, "0008")

    sys.path.insert(0, str(options.project))
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    django.setup()
    add_sailings()
    return results | {f"departs__date{lookup}": keeps_rows(lookup, options) for lookup in LOOKUPS}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="node dist/cli.js", metavar="CMD")
    parser.set_defaults(django=versions.installed(), vendor="postgresql")
    options = parser.parse_args()
    if "PGHOST" not in os.environ:
        parser.error("run it under with-postgres")
    with tempfile.TemporaryDirectory() as folder:
        options.project = shutil.copytree(FERRIES, Path(folder, "ferries"))
        results = outcomes(options)
    wrong = [name for name, holds in results.items() if not holds]
    print(f"ferries fixes: {len(results) - len(wrong)}/{len(results)}", *wrong)
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
