"""How a recording spells Python's values in JSON."""

import json
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from uuid import UUID

Json = bool | int | float | str | list["Json"] | dict[str, "Json"] | None


def plain(value: object) -> Json:
    """The JSON spelling of a parameter or a cell."""
    if isinstance(value, Enum):
        return plain(value.value)
    if isinstance(value, int) and abs(value) > 2**53:
        return str(int(value))
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"PT{value.total_seconds():f}S"
    if isinstance(value, Decimal | UUID):
        return str(value)
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, bytes | memoryview):
        return bytes(value).hex()
    return _driver_value(value)


def _driver_value(value: object) -> Json:
    """psycopg's wrappers, known by shape so that scoring needs no driver."""
    if type(value).__name__ == "Jsonb":
        return (value.dumps or json.dumps)(value.obj)
    if type(value).__name__ == "Binary":
        return plain(value.obj)
    if hasattr(value, "bounds"):
        lower, upper = ("" if end is None else plain(end) for end in (value.lower, value.upper))
        return "empty" if value.isempty else f"{value.bounds[0]}{lower},{upper}{value.bounds[1]}"
    return str(value)
