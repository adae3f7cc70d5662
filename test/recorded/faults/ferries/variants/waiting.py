"""Each trap in async code."""

from asgiref.sync import sync_to_async
from crossings.models import *
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import F, Q
from django.shortcuts import aget_object_or_404


async def a1():
    return await Route.objects.filter(ports__country="NO").acount()  # expect: repeated-rows


async def a2():
    return [route.name async for route in Route.objects.filter(ports__country="NO")]  # expect: repeated-rows


async def a3():
    if await Route.objects.filter(ports__country="NO").acount():
        return 1


async def a4():
    n = await Route.objects.filter(ports__country="NO").acount()
    return n > 0


async def a5(send):
    async for route in Route.objects.filter(ports__country="NO").aiterator():  # expect: repeated-rows
        await send(route)


async def a6():
    return await sync_to_async(list)(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows


async def a7(me, pk):
    return await aget_object_or_404(Vessel.objects.filter(Q(skipper=me) | Q(crew=me)), pk=pk)  # expect: repeated-rows


async def b1(start):
    return [each async for each in Ticket.objects.order_by("price")[start : start + 10]]  # expect: unstable-paging


async def c1(pk):
    card = await TravelCard.objects.aget(pk=pk)
    card.balance += 1  # expect: lost-update
    await card.asave()


async def c2(pk):
    await TravelCard.objects.filter(pk=pk).aupdate(balance=F("balance") + 1)


async def d1(code):
    return await Voucher.objects.aget_or_create(code=code, uses=0)  # expect: get-or-create-key


async def e1(route):
    await Sailing.objects.filter(route=route).aupdate(cancelled=True)  # expect: skipped-hooks


async def f1():
    return await Sailing.objects.order_by("-arrived").afirst()  # expect: null-first


async def f2():
    return await Sailing.objects.alatest("arrived")  # expect: null-first


async def g1(pk):
    return (await Sailing.objects.aget(pk=pk)).departs.date()  # expect: utc-as-local


async def h1(request, pk):
    return await TravelCard.objects.select_for_update().aget(pk=pk)  # expect: useless-lock


async def i1(email):
    return await Passenger.objects.aget(email__iexact=email)  # expect: defeated-index


async def j1():
    async for route in Route.objects.prefetch_related("sailings"):
        print(await route.sailings.filter(cancelled=True).acount())  # expect: n-plus-one


async def _total(rows):
    return await rows.acount()


async def k1():
    return await _total(Route.objects.filter(ports__country="NO"))  # expect: repeated-rows
