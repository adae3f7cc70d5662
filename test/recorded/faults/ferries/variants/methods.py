"""Each trap through the methods of plain classes and mixins."""

import datetime as dt
from functools import cached_property
from crossings.models import *
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import F, Q
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views.generic import DetailView, ListView, View
from rest_framework import generics, mixins, pagination, serializers, viewsets
from rest_framework.response import Response
from rest_framework.views import APIView


class Exporter:
    @staticmethod
    def lines(rows):
        return [row.name for row in rows]

    @classmethod
    def text(cls, rows):
        return "\n".join(cls.lines(rows))

    def write(self, out, *, rows):
        for row in rows:
            out.write(row.name)

    def dump(self, out, rows):
        self.write(out, rows=rows)


def a1():
    return Exporter.text(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows


def a2(out):
    Exporter().dump(out, Route.objects.filter(ports__country="SE"))  # expect: repeated-rows


def _maybe_once(rows, once):
    if once:
        rows = rows.distinct()
    return list(rows)


def a3():
    return _maybe_once(Route.objects.filter(ports__country="DK"), True)


def _any(rows):
    total = rows.count()
    return total


def has_any(rows):
    return _any(rows) > 0


def a4():
    return has_any(Route.objects.filter(ports__country="FI"))


def _show(request, rows):
    return render(request, "a.html", {"rows": rows})


def show(request, rows):
    rows = rows.select_related("fare")
    return _show(request, rows)


def a5(request):
    return show(request, Route.objects.filter(ports__country="DE"))  # expect: repeated-rows


def _ids(rows):
    return {row.pk for row in rows}


def ids(rows):
    return _ids(rows)


def a6():
    return ids(Route.objects.filter(ports__country="PL"))


class RouteApi(APIView):
    @cached_property
    def routes(self):
        return Route.objects.filter(ports__country="IS")

    def get(self, request):
        return Response({"count": self.routes.count()})  # expect: repeated-rows


class ScopeMixin:
    def get_queryset(self):
        return self.scope(super().get_queryset())

    def scope(self, rows):
        return rows.filter(Q(skipper=self.request.sailor) | Q(crew=self.request.sailor))


class Vessels(ScopeMixin, mixins.ListModelMixin, viewsets.GenericViewSet):  # expect: repeated-rows
    queryset = Vessel.objects.order_by("pk")


class VesselsOnce(ScopeMixin, mixins.ListModelMixin, viewsets.GenericViewSet):
    queryset = Vessel.objects.order_by("pk").distinct()


class PagingMixin:
    def cut(self, rows):
        return self.pager(rows).get_page(self.request.GET.get("page"))

    def pager(self, rows):
        return Paginator(object_list=rows, per_page=10)


class Sales(PagingMixin, View):
    def get(self, request):
        return self.cut(Ticket.objects.order_by("-sold_on"))  # expect: unstable-paging


class SteadySales(PagingMixin, View):
    def get(self, request):
        return self.cut(Ticket.objects.order_by("-sold_on", "-pk"))


def chunks(rows, size):
    for start in range(0, rows.count(), size):
        yield rows[start : start + size]


def b1(send):
    for chunk in chunks(Ticket.objects.all(), 100):  # expect: unstable-paging
        send(chunk)


def b2(request):
    pager = pagination.PageNumberPagination()
    return pager.paginate_queryset(Ticket.objects.order_by("price"), request)  # expect: unstable-paging


class CardMixin:
    def card(self):
        return get_object_or_404(TravelCard, pk=self.kwargs["pk"])

    def keep(self, card):
        card.save(update_fields=["balance"])


class Pay(CardMixin, View):
    def post(self, request):
        card = self.card()
        card.balance = card.balance - 5  # expect: lost-update
        self.keep(card)


class SafePay(CardMixin, View):
    def post(self, request):
        card = self.card()
        card.balance = F("balance") - 5
        self.keep(card)


def c1(code):
    voucher, _ = Voucher.objects.get_or_create(code=code)
    voucher.uses += 1  # expect: lost-update
    voucher.save()


async def _load(pk):
    return await TravelCard.objects.aget(pk=pk)


async def c2(pk):
    card = await _load(pk)
    card.balance -= 1  # expect: lost-update
    await card.asave()


def c3(pk):
    card = TravelCard.objects.get(pk=pk)
    setattr(card, "balance", getattr(card, "balance") + 1)  # expect: lost-update
    card.save()


class Clock:
    def __init__(self, moment):
        self.moment = moment

    def text(self):
        return self.moment.strftime("%H:%M")


def d1(pk):
    return Clock(Sailing.objects.get(pk=pk).departs).text()  # expect: utc-as-local


def _local(moment):
    moment = timezone.localtime(moment)
    return moment.hour


def hour(moment):
    return _local(moment)


def d2(pk):
    return hour(Sailing.objects.get(pk=pk).departs)


async def d3():
    return [each.departs.weekday() async for each in Sailing.objects.all()]  # expect: utc-as-local


class LatestMixin:
    key = None

    def latest(self):
        return self.model.objects.order_by("-" + self.key).first()


class LastSailing(LatestMixin, View):
    model = Sailing
    key = "arrived"

    def get(self, request):
        return self.latest()  # expect: null-first


class EnsureMixin:
    def ensure(self, **given):
        return self.model.objects.get_or_create(**given)


class Redeem(EnsureMixin, View):
    model = Voucher

    def post(self, request):
        return self.ensure(code=request.POST["code"], uses=1)  # expect: get-or-create-key


class Repository:
    def __init__(self, model):
        self.model = model

    def change(self, pk, **values):
        return self.model.objects.filter(route=pk).update(**values)

    def find(self, **given):
        return self.model.objects.get(**given)

    def hold(self, pk):
        return self.model.objects.select_for_update().get(pk=pk)


def e1(pk):
    Repository(Fare).change(pk, price=3)  # expect: skipped-hooks


def e2(day):
    return Repository(Sailing).find(departs__date=day)  # expect: defeated-index


def e3(request, pk):
    return Repository(TravelCard).hold(pk)  # expect: useless-lock


def e4(request, pk):
    with transaction.atomic():
        return Repository(TravelCard).hold(pk)


class Window:
    @staticmethod
    def start():
        return timezone.now() - dt.timedelta(days=7)


class Recent(generics.ListAPIView):
    queryset = Sailing.objects.filter(departs__gte=Window.start()).order_by("pk")  # expect: frozen-clock


class Fresh(generics.ListAPIView):
    def get_queryset(self):
        return Sailing.objects.filter(departs__gte=Window.start()).order_by("pk")
