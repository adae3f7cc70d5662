"""Where recordings are kept: those of the oldest Django whole, and for each later one only the cases that differ."""

import json
import re
from pathlib import Path
from typing import Any

Record = dict[str, Any]

SERIES = ("5.2", "6.0", "6.1")


def installed() -> str:
    import django

    return "{}.{}".format(*django.VERSION)


def first_series(stem: str) -> str:
    """A case file with `django60` in its name uses what Django 6.0 added."""
    named = re.search(r"django(\d)(\d)", stem)
    return ".".join(named.groups()) if named else SERIES[0]


def folder(project: Path, vendor: str, series: str) -> Path:
    return project / "expected" / vendor if series == SERIES[0] else project / "versions" / series / vendor


def up_to(series: str) -> tuple[str, ...]:
    return SERIES[: SERIES.index(series) + 1]


def stems(project: Path, vendor: str, series: str) -> list[str]:
    return sorted({path.stem for each in up_to(series) for path in folder(project, vendor, each).glob("*.jsonl")})


def load(project: Path, vendor: str, stem: str, layers: tuple[str, ...]) -> list[Record]:
    """The cases of one file, each as the last of `layers` that holds it recorded it."""
    paths = [folder(project, vendor, series) / f"{stem}.jsonl" for series in layers]
    cases = [json.loads(line) for path in paths if path.exists() for line in path.open()]
    return list({case["line"]: case for case in cases}.values())
