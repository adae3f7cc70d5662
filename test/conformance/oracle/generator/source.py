"""Python source for values, and the imports that generated queries need."""

from django.db import connection

from .schema import all_models, name_of

IMPORTS = """\
import datetime
import zoneinfo
from decimal import Decimal
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.db import IntegrityError, models, transaction
from django.db.models import Avg, Case, Count, Exists, ExpressionWrapper, F, FilteredRelation, Max, Min, OuterRef
from django.db.models import Prefetch, Q, RowRange, StdDev, Subquery, Sum, Value, ValueRange, Variance, When, Window
from django.db.models import WindowFrameExclusion, lookups, prefetch_related_objects
from django.db.models import functions as fn
from django.db.models.expressions import RawSQL
from django.db.models.fields.json import KT
from django.db.models.sql.constants import LOUTER
from django.utils import timezone
from django_cte import CTE, with_cte
"""
POSTGRES_IMPORTS = """\
from django.contrib.postgres import aggregates as pg
from django.contrib.postgres import search
from django.contrib.postgres.expressions import ArraySubquery
from django.db.backends.postgresql.psycopg_any import DateRange, DateTimeTZRange, NumericRange
"""
# A project's own functions and aggregates, one for each way of writing them.
CLASSES = """
class Doubled(models.Func):
    template = "(2 * %(expressions)s)"
    arity = 1


class Loud(models.Func):
    function = "UPPER"

    def as_sqlite(self, compiler, connection, **extra):
        return self.as_sql(compiler, connection, template="%(function)s(TRIM(%(expressions)s))", **extra)


class Spread(models.Aggregate):
    name = "Spread"
    function = "MAX"
    template = "%(function)s(%(distinct)sABS(%(expressions)s))"
    allow_distinct = True

"""
RANGE_CLASSES = {"date": "DateRange", "datetime": "DateTimeTZRange"}


def header() -> str:
    models = "".join(f"from {each.__module__} import {each.__name__} as {name_of(each)}\n" for each in all_models())
    return IMPORTS + POSTGRES_IMPORTS * (connection.vendor == "postgresql") + models + "\n" + CLASSES


def literal(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, memoryview):
        return repr(bytes(value))
    if hasattr(value, "bounds"):
        name = RANGE_CLASSES.get(type(value.lower or value.upper).__name__, "NumericRange")
        return f"{name}(empty=True)" if value.isempty else f"{name}({value.lower!r}, {value.upper!r}, {value.bounds!r})"
    return repr(value).replace("ZoneInfo(key=", "ZoneInfo(")


def call(name: str, *arguments: str) -> str:
    """A call, without the arguments that are empty."""
    return f"{name}({', '.join(filter(None, arguments))})"
