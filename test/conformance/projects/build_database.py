#!/usr/bin/env python3
"""Makes FOLDER/db.sqlite3 for pages.py from a site's fixture. It runs on the site's own Python."""

import argparse
from pathlib import Path
import tempfile

from pages import start_django


def build(project: Path, fixture: Path, folder: Path) -> None:
    from django.core.management import call_command
    from django.db import connection

    # An earlier database stays as it is unless the new one is whole.
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        database = Path(scratch, "db.sqlite3")
        start_django(project, database)
        call_command("migrate", run_syncdb=True, verbosity=0)
        call_command("loaddata", fixture, verbosity=0)
        connection.close()
        database.replace(folder / database.name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("project", "fixture", "folder"):
        parser.add_argument(name, type=lambda text: Path(text).resolve())
    build(**vars(parser.parse_args()))
