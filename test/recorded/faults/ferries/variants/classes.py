"""Each trap through attributes, mixins, views, serializers and the admin."""

from crossings.models import *
from django import forms
from django.contrib import admin
from django.contrib.auth.mixins import LoginRequiredMixin
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import F, Q
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.views import View
from django.views.generic import DetailView, ListView, TemplateView, UpdateView
from rest_framework import generics, pagination, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response


class Report:
    def __init__(self):
        self.routes = Route.objects.filter(ports__country="NO")  # expect: repeated-rows

    def total(self):
        return self.routes.count()


class Listing:
    def __init__(self):
        self.routes = Route.objects.filter(ports__country="NO")  # expect: repeated-rows

    def names(self):
        return [route.name for route in self.routes]


class Once:
    def __init__(self):
        self.routes = Route.objects.filter(ports__country="NO")

    def names(self):
        return [route.name for route in self.routes.distinct()]


class Pager:
    def __init__(self, rows):
        self.rows = rows

    def page(self, number):
        return Paginator(self.rows, 10).page(number)


def paged(number):
    return Pager(Ticket.objects.order_by("price")).page(number)  # expect: unstable-paging


class Till:
    def __init__(self, pk):
        self.card = TravelCard.objects.get(pk=pk)

    def charge(self, amount):
        self.card.balance -= amount  # expect: lost-update
        self.card.save()


class Board:
    def __init__(self, pk):
        self.sailing = Sailing.objects.get(pk=pk)

    def hour(self):
        return self.sailing.departs.hour  # expect: utc-as-local


class MineMixin:
    def mine(self):
        return Vessel.objects.filter(Q(skipper=self.request.sailor) | Q(crew=self.request.sailor))


class MyVessels(MineMixin, ListView):
    def get_queryset(self):
        return self.mine()  # expect: repeated-rows


class MyVesselsOnce(MineMixin, ListView):
    def get_queryset(self):
        return self.mine().distinct()


class MyVessel(View):
    def mine(self):
        return Vessel.objects.filter(Q(skipper=self.request.sailor) | Q(crew=self.request.sailor))

    def get(self, request, pk):
        return get_object_or_404(self.mine(), pk=pk)  # expect: repeated-rows


class InNorwayMixin:
    def get_queryset(self):
        return super().get_queryset().filter(ports__country="NO")


class NorwegianRoutes(InNorwayMixin, ListView):  # expect: repeated-rows
    model = Route


class Base(ListView):
    def get_queryset(self):
        return Route.objects.all()


class Child(Base):
    def get_queryset(self):
        return super().get_queryset().filter(ports__country="NO")  # expect: repeated-rows


class Context(TemplateView):
    def get_context_data(self, **kwargs):
        return super().get_context_data(routes=Route.objects.filter(ports__country="NO"), **kwargs)  # expect: repeated-rows


class PagedMixin:
    paginate_by = 20


class Sales(LoginRequiredMixin, PagedMixin, ListView):  # expect: unstable-paging
    queryset = Ticket.objects.order_by("price")


class SteadySales(PagedMixin, ListView):
    queryset = Ticket.objects.order_by("price", "pk")


class Small(pagination.PageNumberPagination):
    page_size = 5


class Tickets(generics.ListAPIView):  # expect: unstable-paging
    pagination_class = Small

    def get_queryset(self):
        return self.sold()

    def sold(self):
        return Ticket.objects.order_by("-sold_on")


class Cards(viewsets.ModelViewSet):
    queryset = TravelCard.objects.order_by("pk")

    @action(detail=True, methods=["post"])
    def top_up(self, request, pk):
        card = self.get_object()
        card.balance += 10  # expect: lost-update
        card.save()

    @action(detail=True, methods=["post"])
    def freeze(self, request, pk):
        return self.held(pk)  # expect: useless-lock

    def held(self, pk):
        return self.get_queryset().select_for_update().get(pk=pk)


class Departure(DetailView):
    model = Sailing

    def get_context_data(self, **kwargs):
        return {"day": self.object.departs.date()}  # expect: utc-as-local


class SailingSerializer(serializers.ModelSerializer):
    day = serializers.SerializerMethodField()
    route = serializers.PrimaryKeyRelatedField(queryset=Route.objects.filter(ports__country="NO"))  # expect: repeated-rows
    since = serializers.DateTimeField(default=timezone.now())  # expect: frozen-clock

    class Meta:
        model = Sailing
        fields = ["day"]

    def get_day(self, obj):
        return obj.departs.strftime("%d %B")  # expect: utc-as-local


class VoucherSerializer(serializers.ModelSerializer):
    class Meta:
        model = Voucher
        fields = ["code"]

    def create(self, data):
        return self.Meta.model.objects.get_or_create(code=data["code"], uses=0)[0]  # expect: get-or-create-key


class Upcoming(viewsets.ReadOnlyModelViewSet):
    queryset = Sailing.objects.filter(departs__gt=timezone.now()).order_by("pk")  # expect: frozen-clock

    @action(detail=False)
    def last(self, request):
        return self.get_queryset().order_by("-arrived").first()  # expect: null-first

    @action(detail=False, methods=["post"])
    def cancel(self, request):
        self.filter_queryset(self.get_queryset()).update(cancelled=True)  # expect: skipped-hooks


@admin.register(Sailing)
class SailingAdmin(admin.ModelAdmin):
    actions = ["cancel"]

    def cancel(self, request, queryset):
        queryset.update(cancelled=True)  # expect: skipped-hooks

    def day(self, obj):
        return obj.departs.date()  # expect: utc-as-local
