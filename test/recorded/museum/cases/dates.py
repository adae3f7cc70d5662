"""Dates that are read from text, and written as text."""

from datetime import UTC, date, datetime, time, timedelta, timezone

from collection.models import Work

works = Work.plain.values("pk")
MOMENTS = [
    datetime(2024, 3, 7, 0, 5, 9, 120),
    datetime(2021, 1, 3, 12, tzinfo=UTC),
    datetime(2023, 1, 1, 15, tzinfo=timezone(timedelta(hours=-3, minutes=-30))),
    date(2024, 12, 30),
    time(23, 59),
]


def read(text, pattern):
    try:
        return datetime.strptime(text, pattern).isoformat()
    except ValueError:
        return "refused"


works.filter(acquired=datetime.strptime("07 Mar 1999", "%d %b %Y").date())
works.filter(title=read("7 march 99", "%d %B %y"))
works.filter(title=read("Mar  7, 2068", "%b %d, %Y"))
works.filter(title=read("69-3- 7", "%y-%m-%d"))
works.filter(title=read("68", "%y"))
works.filter(title=read("20240229", "%Y%m%d"))
works.filter(title=read("2024111", "%Y%m%d"))
works.filter(title=read("20230229", "%Y%m%d"))
works.filter(title=read("02-29", "%m-%d"))
works.filter(title=read("2024-13-01", "%Y-%m-%d"))
works.filter(title=read("2024-01-011", "%Y-%m-%d"))
works.filter(title=read("0000", "%Y"))
works.filter(title=read("12:05 am", "%I:%M %p"))
works.filter(title=read("12:05 PM", "%I:%M %p"))
works.filter(title=read("3 pm", "%I %p"))
works.filter(title=read("3 pm", "%H %p"))
works.filter(title=read("12", "%I"))
works.filter(title=read("24", "%H"))
works.filter(title=read("23:59:60", "%H:%M:%S"))
works.filter(title=read("1.25", "%S.%f"))
works.filter(title=read("1.1234567", "%S.%f"))
works.filter(title=read("2024-03-31t01:30Z", "%Y-%m-%dT%H:%M%z"))
works.filter(title=read("10 z", "%H %z"))
works.filter(title=read("10 -0330", "%H %z"))
works.filter(title=read("10 +05:45", "%H %z"))
works.filter(title=read("10 +05:45:10", "%H %z"))
works.filter(title=read("10 +05:4510", "%H %z"))
works.filter(title=read("10 +05", "%H %z"))
works.filter(title=read("10 +2500", "%H %z"))
works.filter(title=read("10 -00:00", "%H %z"))
works.filter(title=read("Tue, 05 Nov 2024 12:00:00 GMT", "%a, %d %b %Y %H:%M:%S %Z"))
works.filter(title=read("2024 60", "%Y %j"))
works.filter(title=read("2023 366", "%Y %j"))
works.filter(title=read("Friday 2024-11-05", "%A %Y-%m-%d"))
works.filter(title=read("2024 0 1", "%Y %W %w"))
works.filter(title=read("2024 1 0", "%Y %W %w"))
works.filter(title=read("2024 0 0", "%Y %U %w"))
works.filter(title=read("2023 0 3", "%Y %U %w"))
works.filter(title=read("2023 10 Sun", "%Y %U %a"))
works.filter(title=read("2023 53 7", "%Y %W %u"))
works.filter(title=read("2024 10", "%Y %W"))
works.filter(title=read("2020-W53-5", "%G-W%V-%u"))
works.filter(title=read("2020-W53", "%G-W%V"))
works.filter(title=read("2020 1 1", "%Y %V %u"))
works.filter(title=read("Tue Nov  5 12:00:00 2024", "%c"))
works.filter(title=read("11/05/24 01:02:03", "%x %X"))
works.filter(title=read("5% (1)", "%d%% (%m)"))
works.filter(title=read("1", "%Q"))
works.filter(title=read("1", "%d%"))
works.filter(title=read(" 2024", "%Y"))
works.filter(title__in=[each.strftime("%a %A %b %B %h %p %P") for each in MOMENTS])
works.filter(title__in=[each.strftime("%C %y %Y %G %g %V %U %W %u %w %j") for each in MOMENTS])
works.filter(title__in=[each.strftime("%d %e %H %k %I %l %M %S %f") for each in MOMENTS])
works.filter(title__in=[each.strftime("%-d %-m %-H %-I %-j %_m %0e") for each in MOMENTS])
works.filter(title__in=[each.strftime("%c|%x|%X") for each in MOMENTS])
works.filter(title__in=[each.strftime("%D|%F|%T|%R|%r") for each in MOMENTS])
works.filter(title__in=[each.strftime("%z|%Z|%n%t%%") for each in MOMENTS])
works.filter(title=f"{MOMENTS[0]:%-d %B}")
