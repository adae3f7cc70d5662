"""Each trap through the methods of a queryset or a model."""

from crossings.models import *
from django.core.paginator import Paginator
from django.db import models
from django.utils import timezone
from django.views.generic import ListView


class TourQuerySet(models.QuerySet):
    def calling_in(self, country):
        return self.filter(ports__country=country)

    def calling_once_in(self, country):
        return self.calling_in(country).distinct()

    def total(self):
        return self.count()

    def by_price(self):
        return self.order_by("price")

    def page(self, start):
        return self[start : start + 10]

    def newest_first(self):
        return self.order_by("-ended")

    def upcoming(self):
        return self.filter(begins__gt=timezone.now())

    def locked(self):
        return self.select_for_update()

    def named(self, code):
        return self.filter(code__iexact=code)

    def close(self):
        return self.update(price=0)  # expect: skipped-hooks

    def ensure(self, code, price):
        return self.get_or_create(code=code, price=price)  # expect: get-or-create-key


class Tour(models.Model):
    code = models.CharField(max_length=9, unique=True)
    price = models.IntegerField()
    seats = models.IntegerField()
    begins = models.DateTimeField()
    ended = models.DateTimeField(null=True)
    changed = models.DateTimeField(auto_now=True)
    ports = models.ManyToManyField(Port, related_name="tours")
    objects = TourQuerySet.as_manager()

    class Meta:
        app_label = "crossings"

    def book(self):
        self.seats -= 1
        self.save()

    @property
    def start(self):
        return self.begins


def a2():
    return Tour.objects.calling_in("NO").total()  # expect: repeated-rows


def a3():
    return Tour.objects.calling_once_in("NO").total()


def a4():
    return Tour.objects.calling_in("NO").total() > 0


def b1(n):
    return Paginator(Tour.objects.by_price(), 10).page(n)  # expect: unstable-paging


def b2(n):
    return list(Tour.objects.by_price().page(n))  # expect: unstable-paging


def b3(n):
    return list(Tour.objects.order_by("pk").page(n))


def c1():
    return Tour.objects.newest_first().first()  # expect: null-first


class Soon(ListView):
    queryset = Tour.objects.upcoming()  # expect: frozen-clock


def d1(request, pk):
    return Tour.objects.locked().get(pk=pk)  # expect: useless-lock


def e1(pk):
    Tour.objects.get(pk=pk).book()  # expect: lost-update


def f1(pk):
    return Tour.objects.get(pk=pk).start.hour  # expect: utc-as-local


def g1(code):
    return Tour.objects.named(code).first()  # expect: defeated-index
