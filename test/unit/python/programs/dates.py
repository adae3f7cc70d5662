import calendar
import uuid
from datetime import date, datetime, time, timedelta, timezone
from zoneinfo import ZoneInfo

berlin = ZoneInfo("Europe/Berlin")
before = datetime(2024, 3, 30, 12, tzinfo=berlin)
((before + timedelta(days=1)).isoformat(), before.astimezone(timezone.utc), before.utcoffset(), before.timestamp())  # => ('2024-03-31T12:00:00+02:00', datetime.datetime(2024, 3, 30, 11, 0, tzinfo=datetime.timezone.utc), datetime.timedelta(seconds=3600), 1711796400.0)
datetime(2024, 10, 27, 2, 30, fold=1, tzinfo=berlin).astimezone(timezone.utc)  # => datetime.datetime(2024, 10, 27, 1, 30, tzinfo=datetime.timezone.utc)
(date(2024, 2, 28) + timedelta(2), date(2024, 3, 1) - date(2023, 3, 1), date(2024, 12, 30).isocalendar()[:2], date(2024, 1, 7).weekday())  # => (datetime.date(2024, 3, 1), datetime.timedelta(days=366), (2025, 1), 6)
date(2023, 2, 29)  # => raises ValueError
before < datetime(2024, 1, 1)  # => raises TypeError
(timedelta(hours=36) / 2, timedelta(weeks=1).total_seconds(), -timedelta(seconds=1), timedelta(days=1) // timedelta(hours=5), 1.5 * timedelta(1))  # => (datetime.timedelta(seconds=64800), 604800.0, datetime.timedelta(days=-1, seconds=86399), 4, datetime.timedelta(days=1, seconds=43200))
(datetime.combine(date(2024, 1, 2), time.max), before.replace(day=1, tzinfo=None), before.date(), before.time())  # => (datetime.datetime(2024, 1, 2, 23, 59, 59, 999999), datetime.datetime(2024, 3, 1, 12, 0), datetime.date(2024, 3, 30), datetime.time(12, 0))
(datetime.fromisoformat("2024-01-02T03:04:05+01:00"), datetime.strptime("2024-01-02", "%Y-%m-%d"), f"{before:%d %b %Y %H:%M %z}")  # => (datetime.datetime(2024, 1, 2, 3, 4, 5, tzinfo=datetime.timezone(datetime.timedelta(seconds=3600))), datetime.datetime(2024, 1, 2, 0, 0), '30 Mar 2024 12:00 +0100')
(datetime.fromtimestamp(86400, tz=timezone.utc), str(timedelta(days=-1, hours=1)), str(before))  # => (datetime.datetime(1970, 1, 2, 0, 0, tzinfo=datetime.timezone.utc), '-1 day, 1:00:00', '2024-03-30 12:00:00+01:00')
calendar.monthrange(2024, 2)[1]  # => 29
ZoneInfo("Nowhere/Land")  # => raises ZoneInfoNotFoundError
(uuid.UUID(int=7), uuid.UUID("{00000000-0000-0000-0000-00000000000A}").hex)  # => (UUID('00000000-0000-0000-0000-000000000007'), '0000000000000000000000000000000a')
