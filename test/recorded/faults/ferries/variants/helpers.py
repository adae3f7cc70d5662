"""Each trap and its near misses, two helpers away."""

from crossings.models import *
from django.db import transaction
from django.db.models import F, Q
from django.utils import timezone
from variants import support
from variants.support import *


def norwegian():
    return Route.objects.filter(ports__country="NO")


def a1():
    return summary(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows


def a2():
    return support.export(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows


def a3():
    return export_once(Route.objects.filter(ports__country="NO"))


def a4():
    return export_open(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows


def a5(me, pk):
    return one(Vessel.objects.filter(Q(skipper=me) | Q(crew=me)), pk)  # expect: repeated-rows


def a6():
    rows = Route.objects.filter(ports__country="NO")  # expect: repeated-rows
    same = rows
    return [each.name for each in same]


def a7():
    return [each.name for each in norwegian()]  # expect: repeated-rows


def b1(request):
    return page_of(request, Ticket.objects.order_by("price"))  # expect: unstable-paging


def b2(request):
    return steady_page_of(request, Ticket.objects.order_by("price"))


def b3(request):
    return page_of(request, Ticket.objects.order_by("price", "id"))


def c1(pk):
    return label(Sailing.objects.get(pk=pk).departs)  # expect: utc-as-local


def c2(pk):
    return local_label(Sailing.objects.get(pk=pk).departs)


def _departure(pk):
    return Sailing.objects.get(pk=pk).departs


def departure(pk):
    return _departure(pk)


def c3(pk):
    return departure(pk).hour  # expect: utc-as-local


def _day_of(sailing):
    return sailing.departs.date()


def d1():
    return top(Sailing.objects.all(), "-arrived")  # expect: null-first


def d2():
    return top(Sailing.objects.filter(arrived__isnull=False), "-arrived")


def e1(pk):
    card = TravelCard.objects.get(pk=pk)
    card.balance += 5  # expect: lost-update
    store(card)


def _card(pk):
    return TravelCard.objects.get(pk=pk)


def card_of(pk):
    return _card(pk)


def e2(pk):
    card = card_of(pk)
    card.balance -= 5  # expect: lost-update
    card.save()


def _locked(pk):
    return TravelCard.objects.select_for_update().get(pk=pk)


def locked(pk):
    return _locked(pk)


@transaction.atomic
def e3(pk):
    card = locked(pk)
    card.balance -= 5
    store(card)


def _add(card, amount):
    card.balance += amount


def top_up(card, amount):
    _add(card, amount)


def e4(pk):
    card = TravelCard.objects.get(pk=pk)
    top_up(card, 5)
    card.save()  # expect: lost-update


def e5(pk):
    card = TravelCard.objects.get(pk=pk)
    card.balance = max(0, card.balance - 5)  # expect: lost-update
    card.save()


def e6(pk):
    card = TravelCard.objects.get(pk=pk)
    card.balance *= 2  # expect: lost-update
    card.save()


def e7(pk):
    card = TravelCard.objects.get(pk=pk)
    card.balance = (card.balance or 0) + 1  # expect: lost-update
    card.save()


def f1(route):
    write(Sailing.objects.filter(route=route), cancelled=True)  # expect: skipped-hooks


def f2(route):
    write(Sailing.objects.filter(route=route), cancelled=True, changed=timezone.now())


def g1(code):
    return ensure(Voucher, code=code, uses=0)  # expect: get-or-create-key


def g2(code):
    return ensure(Voucher, code=code)


def h1(day=today()):  # expect: frozen-clock
    return day


def i1(request, pk):
    return locked(pk)  # expect: useless-lock


@transaction.atomic
def _safely(pk):
    return _locked(pk)


def safely(pk):
    return _safely(pk)


def i2(request, pk):
    return safely(pk)


def _within(pk):
    with transaction.atomic():
        return _locked(pk)


def i3(request, pk):
    return _within(pk)


def i4(request, pk):
    return one(TravelCard.objects.select_for_update(), pk)  # expect: useless-lock


def j1(email):
    return find(Passenger.objects.all(), email__iexact=email)  # expect: defeated-index


def j2(email):
    return find(Passenger.objects.all(), email=email)


def _cancelled(route):
    return route.sailings.filter(cancelled=True).count()


def describe(route):
    return _cancelled(route)


def k1():
    return [describe(route) for route in Route.objects.prefetch_related("sailings")]  # expect: n-plus-one


def _story(vessel):
    return vessel.history


def story(vessel):
    return _story(vessel)


def k2():
    return [story(vessel) for vessel in Vessel.objects.defer("history")]  # expect: n-plus-one


def _skippers(vessels):
    return [vessel.skipper.name for vessel in vessels]


def k3():
    return _skippers(Vessel.objects.all())  # expect: n-plus-one


def k4():
    return _skippers(Vessel.objects.select_related("skipper"))
