"""Helpers that call other helpers. None is at fault by itself."""

from django.core.paginator import Paginator
from django.db import transaction
from django.shortcuts import render
from django.utils import timezone


def _size(rows):
    return rows.count()


def summary(rows):
    return {"total": _size(rows)}


def _names(rows):
    return [row.name for row in rows]


def export(rows):
    return ", ".join(_names(rows))


def export_once(rows):
    return export(rows.distinct())


def export_open(rows):
    return export(rows.filter(seasonal=False).order_by("name"))


def _page(rows, number):
    return Paginator(rows, 10).get_page(number)


def page_of(request, rows):
    return _page(rows, request.GET.get("page"))


def steady_page_of(request, rows):
    return _page(rows.order_by("pk"), request.GET.get("page"))


def _clock(moment):
    return moment.strftime("%H:%M")


def label(moment):
    return "at " + _clock(moment)


def local_label(moment):
    return label(timezone.localtime(moment))


def _first(rows):
    return rows.first()


def top(rows, key):
    return _first(rows.order_by(key))


def _one(rows, pk):
    return rows.get(pk=pk)


def one(rows, pk):
    return _one(rows, pk)


def _store(row):
    row.save()


def store(row):
    _store(row)


def _write(rows, **values):
    return rows.update(**values)


def write(rows, **values):
    return _write(rows, **values)


def _ensure(model, **given):
    return model.objects.get_or_create(**given)


def ensure(model, **given):
    return _ensure(model, **given)[0]


def _today():
    return timezone.localdate()


def today():
    return _today()


def _find(rows, **given):
    return rows.filter(**given).first()


def find(rows, **given):
    return _find(rows, **given)
