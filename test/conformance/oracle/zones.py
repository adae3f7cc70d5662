"""Small projects whose rows sit on the awkward moments of a time zone, and random queries about them."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from importlib.metadata import version
from pathlib import Path
from zoneinfo import ZoneInfo

from generator.dice import Dice


@dataclass(frozen=True)
class Setup:
    # None leaves the setting out.
    zone: str | None
    use_tz: bool = True
    database_zone: str | None = None

    @property
    def local(self) -> ZoneInfo:
        return ZoneInfo(self.zone or "America/Chicago")


SETUPS = {
    "half_hour": Setup("America/St_Johns"),
    "three_quarters": Setup("Pacific/Chatham"),
    "midnight_change": Setup("America/Sao_Paulo"),
    "unset": Setup(None),
    "naive": Setup("America/Havana", use_tz=False),
    "database_zone": Setup("Australia/Lord_Howe", database_zone="Asia/Kathmandu"),
}
OTHER_ZONES = ["UTC", "Asia/Kathmandu", "Asia/Kolkata", "Australia/Lord_Howe", "America/Havana", "Etc/GMT+11"]
# Brazil last changed its clocks in 2018. Releases of the time zone database disagree about its 1966.
YEARS = (1967, 2018)

MODELS = """\
from django.db import models


class Event(models.Model):
    at = models.DateTimeField(null=True)
    until = models.DateTimeField()
    day = models.DateField()
"""
IMPORTS = """\
import datetime
from zoneinfo import ZoneInfo

from django.db.models import Count, DateField, F, Max, Min, TimeField, Value
from django.db.models import functions as fn
from django.utils import timezone
from log.models import Event
"""
# `$name` is drawn by `operand`; `{a|b}` is one of its parts.
QUERIES = [
    "filter(at{|__gt|__gte|__lt|__lte}=$moment).values_list('pk', 'at')",
    "filter(at__range=($moment, $moment)).values_list('pk')",
    "filter(at__{gte|lt}={$wall|$date}).values_list('pk')",
    "filter(at__date{|__gt|__lte}=$date).values_list('pk')",
    "filter(at__date=F('day')).values_list('pk')",
    "filter(day{|__lt}=$moment).values_list('pk')",
    "filter(at__{year|iso_year}{|__gt|__lte}=$year).values_list('pk')",
    "filter(at__{hour|minute|day|week_day|month|week}{|__gte}={0|1|2|23|30}).values_list('pk')",
    "filter(at__time{|__lt}=datetime.time({0|23|1}, {0|30})).values_list('pk')",
    "filter(at__lt=timezone.now() - datetime.timedelta(days={2200|2400})).values_list('pk')",
    "values_list('pk', 'at__{date|time|hour|minute|second|iso_week_day|quarter}')",
    "values_list('pk', fn.Trunc{Year|Quarter|Month|Week|Day|Hour|Minute|Second}('at'$tzinfo))",
    "values_list('pk', fn.Trunc{Date|Time}('at'$tzinfo))",
    "values_list('pk', fn.Trunc('at', '{month|week|day}', DateField()$tzinfo))",
    "values_list('pk', fn.Trunc('at', '{hour|minute}', TimeField()$tzinfo))",
    "values_list('pk', fn.Extract{Year|IsoYear|Month|Week|Day|WeekDay|Hour|Minute|Second}('at'$tzinfo))",
    "values_list('pk', fn.Cast('at', {Date|Time}Field()))",
    "values_list('pk', F('at') {+|-} datetime.timedelta({days=1|minutes=45|microseconds=1}))",
    "values_list('pk', F('until') - {F('at')|$moment})",
    "values_list('pk', fn.Coalesce('at', Value($moment)))",
    "annotate(t=fn.Trunc{Day|Hour|Second}('at'$tzinfo)).filter(t{|__lte|__gt}={$moment|F('until')}).values_list('pk')",
    "values(t=fn.Trunc{Month|Day|Hour}('at'$tzinfo)).annotate(n=Count('pk'))",
    "aggregate(Min('at'), Max('until'))",
    "datetimes('at', '{year|week|day|hour|second}'$tzinfo)",
    "dates('{at|day}', '{year|month|day}')",
    "filter(pk=1).update(at={$moment|$wall})",
]
CHOICE = re.compile(r"\{([^{}]*)\}")
OPERAND = re.compile(r"\$([a-z]+)")


def clock_changes(zone: ZoneInfo, year: int) -> list[datetime]:
    """To the quarter of an hour."""
    step = timedelta(minutes=15)
    instants = (datetime(year, 1, 1, tzinfo=UTC) + step * count for count in range(365 * 96))
    return [at for at in instants if at.astimezone(zone).utcoffset() != (at - step).astimezone(zone).utcoffset()]


def awkward_moments(zone: ZoneInfo) -> list[datetime]:
    """In UTC: either side of the clock changes, of the local and the UTC year's end, and of 1970."""
    edges = [datetime(1970, 1, 1, tzinfo=UTC)]
    for year in YEARS:
        edges += [*clock_changes(zone, year), *(datetime(year, 1, 1, tzinfo=each) for each in (zone, UTC))]
    nearby = [timedelta(minutes=-30), timedelta(microseconds=-1), timedelta(), timedelta(minutes=30, microseconds=500)]
    return sorted(edge.astimezone(UTC) + distance for edge in edges for distance in nearby)


def wall_time(moment: datetime, setup: Setup) -> datetime:
    return moment.astimezone(setup.local).replace(tzinfo=None, fold=0)


def fixture(setup: Setup) -> str:
    def stored(moment: datetime | None) -> str | None:
        return moment and (moment if setup.use_tz else wall_time(moment, setup)).isoformat()

    moments = awkward_moments(setup.local)
    rows = [
        {"at": stored(at), "until": stored(until), "day": until.date().isoformat()}
        for at, until in zip([None, *moments], moments, strict=False)
    ]
    return json.dumps([{"model": "log.event", "pk": pk, "fields": row} for pk, row in enumerate(rows, 1)])


def write_project(folder: Path, setup: Setup) -> Path:
    database = {"ENGINE": "django.db.backends.sqlite3", "NAME": "db.sqlite3", "TIME_ZONE": setup.database_zone}
    settings = {"INSTALLED_APPS": ["log"], "DATABASES": {"default": database}, "USE_TZ": setup.use_tz}
    if setup.zone:
        settings["TIME_ZONE"] = setup.zone
    files = {
        "manage.py": 'import os\n\nos.environ.setdefault("DJANGO_SETTINGS_MODULE", "site_settings")\n',
        "site_settings.py": "".join(f"{name} = {value!r}\n" for name, value in settings.items()),
        "requirements.txt": f"Django=={version('django')}\n",
        "log/__init__.py": "",
        "log/models.py": MODELS,
        "log/fixtures/common.json": fixture(setup),
    }
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    (folder / "cases").mkdir(exist_ok=True)
    return folder


def case_file(setup: Setup, seed: int, count: int) -> str:
    dice, moments = Dice(seed), awkward_moments(setup.local)

    def zone() -> str:
        offset = "datetime.timezone(datetime.timedelta(hours=-3, minutes=-30))"
        return dice.pick([offset, *(f"ZoneInfo({name!r})" for name in OTHER_ZONES)])

    def operand(match: re.Match) -> str:
        moment = dice.pick(moments)
        wall = wall_time(moment, setup)
        # An hour on from just before a change is a wall time that it may skip.
        skipped = wall + timedelta(hours=1)
        aware = [repr(moment), f"{moment!r}.astimezone({zone()})", f"timezone.make_aware({skipped!r})"]
        forms = {
            "moment": aware if setup.use_tz else [repr(wall)],
            "wall": [repr(wall), repr(skipped), repr(wall.isoformat())],
            "date": [repr(wall.date())],
            "year": [str(wall.year)],
            "tzinfo": ["", f", tzinfo={zone()}"],
        }
        return dice.pick(forms[match[1]])

    def query() -> str:
        template = CHOICE.sub(lambda match: dice.pick(match[1].split("|")), dice.pick(QUERIES))
        text = f"Event.objects.{OPERAND.sub(operand, template)}"
        return f"with timezone.override({zone()}):\n    {text}" if dice.chance(0.25) else text

    return "\n".join([IMPORTS, *(query() for _ in range(count)), ""])
