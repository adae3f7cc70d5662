"""`python manage.py` writes the dumps beside it again, with Django's own dumpdata. It needs PyYAML."""

import os
import shutil
import sqlite3
import tempfile
from pathlib import Path

import django
from django.core.management import call_command

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "settings")


def copy_logged_database() -> None:
    """A database in WAL mode, as it is on disk while a transaction has spilled pages into the log."""
    with tempfile.TemporaryDirectory() as folder:
        database = sqlite3.connect(f"{folder}/logged.sqlite3", isolation_level=None)
        database.executescript("""
            PRAGMA page_size = 512; PRAGMA journal_mode = WAL; PRAGMA cache_size = 1;
            CREATE TABLE shop_book (id integer PRIMARY KEY, title text);
            INSERT INTO shop_book VALUES (1, 'Dune');
            PRAGMA wal_checkpoint(TRUNCATE);
            INSERT INTO shop_book VALUES (2, 'Emma');
            BEGIN;
        """)
        database.executemany(
            "INSERT INTO shop_book (title) VALUES (?)", [["Uncommitted" * 20]] * 12
        )
        for suffix in ("", "-wal"):
            shutil.copy(f"{folder}/logged.sqlite3{suffix}", Path(__file__).parent)


if __name__ == "__main__":
    django.setup()
    from museum.rows import create_rows

    call_command("migrate", run_syncdb=True, verbosity=0)
    create_rows()
    for suffix in ("json", "jsonl", "yaml", "xml"):
        for stem, natural in (("plain", False), ("natural", True)):
            output = Path(__file__).with_name(f"{stem}.{suffix}")
            keys = {"natural_foreign": natural, "natural_primary": natural}
            call_command(
                "dumpdata",
                "museum",
                format=suffix,
                indent=1,
                output=output,
                verbosity=0,
                **keys,
            )
    copy_logged_database()
