"""Values that are worked out on first use."""

from datetime import date

from collection.models import Artist, Hall, Work
from django.db.models import F, Q, Value
from django.utils.functional import SimpleLazyObject, lazy, lazystr

works = Work.plain.values("pk")
name = lazy(lambda: "East", str)
fetched_name = lazy(lambda: Hall.objects.get(pk=1).name, str)


def hall():
    return Hall.objects.get(pk=1)


def twice(value):
    return [value.name, value.pk][1]


def renamed(value):
    value.name = "North"
    return value


def changed_later(wrap):
    names = ["West"]
    value = wrap(lambda: names[-1])
    names.append("East")
    return Hall.objects.filter(name=value)


works.filter(hall=SimpleLazyObject(hall))
works.filter(hall__in=[SimpleLazyObject(hall)])
works.filter(Q(hall=SimpleLazyObject(lambda: Hall(pk=2))))
works.filter(hall=SimpleLazyObject(lambda: Artist(pk=2)))
works.filter(hall__in=SimpleLazyObject(lambda: Hall.objects.filter(name="East")))
works.filter(SimpleLazyObject(lambda: Q(pk=1)))
works.filter(pk=SimpleLazyObject(lambda: F("hall")))
works.filter(pk=twice(SimpleLazyObject(hall)))
works.filter(pk=[SimpleLazyObject(hall), 1][1])
works.filter(pk=1 if SimpleLazyObject(lambda: None) else 2)
works.filter(pk=1 if SimpleLazyObject(lambda: None) is None else 2)
works.filter(pk=1 if SimpleLazyObject(lambda: "a") == "a" else 2)
works.filter(pk=len(SimpleLazyObject(lambda: "abc")))
works.filter(pk=SimpleLazyObject(lambda: {"a": 2})["a"])
works.filter(pk=SimpleLazyObject(lambda: 1) + 1)
SimpleLazyObject(lambda: works).filter(pk=1)
SimpleLazyObject(hall).works.count()
renamed(SimpleLazyObject(hall)).save()
Work.plain.create(title="New", hall=SimpleLazyObject(hall))
Work.plain.update(hall=SimpleLazyObject(hall))
Work(pk=4).artists.filter(school=SimpleLazyObject(lambda: Artist.objects.get(pk=1).school))
Hall(pk=3).works.add(SimpleLazyObject(lambda: Work.plain.get(pk=4)))
changed_later(lambda function: lazy(function, str)())
changed_later(lambda function: SimpleLazyObject(lambda: Value(function())))
Hall.objects.filter(name=name())
Hall.objects.filter(name__in=[name(), lazystr("West")])
Hall.objects.filter(name__icontains=name())
Hall.objects.filter(name=name().upper())
Hall.objects.filter(name=name() + "!")
Hall.objects.filter(name=f"{name()}")
Hall.objects.filter(name=lazy(lambda a, b="": a + b, str)("Ea", b="st"))
Hall.objects.filter(pk=lazy(lambda: 1, int)())
Hall.objects.filter(pk=lazy(lambda: 1, int)() + 1)
Hall.objects.filter(pk__in=lazy(lambda: [1, 2], list)())
Hall.objects.filter(pk=1 if isinstance(name(), str) else 2)
Hall.objects.filter(pk=1 if name() == "East" else 2)
Hall.objects.filter(pk=[fetched_name(), 1][1])
Hall.objects.filter(name=fetched_name())
Hall.objects.create(name=name())
Hall.objects.create(name=fetched_name())
Hall.objects.update(name=name())
works.filter(acquired=lazy(lambda: date(1999, 3, 7), date)())
