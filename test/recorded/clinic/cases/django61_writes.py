"""Fetch modes and the other additions of Django 6.1 to querysets."""

from care.models import Bed, Device, Dose, Visit, Ward
from django.db.models import FETCH_ONE, FETCH_PEERS, FETCH_RAISE, Count, F
from people.models import Department, Patient, Staff

visits = Visit.objects.filter(pk__in=[2, 4]).order_by("pk")
fetched = []


def first_of(queryset):
    fetched.append(queryset)  # Peers are held weakly.
    for instance in queryset:
        return instance


def made_total(queryset):
    return (queryset if queryset.totally_ordered else queryset.order_by("pk")).values("pk")


first_of(visits.fetch_mode(FETCH_PEERS)).bed
first_of(visits.fetch_mode(FETCH_PEERS)).bed.ward
first_of(visits.fetch_mode(FETCH_PEERS).select_related("bed")).bed.ward
first_of(visits.fetch_mode(FETCH_PEERS).only("kind")).fee
first_of(visits.fetch_mode(FETCH_PEERS).filter(pk=2)).bed
first_of(visits.fetch_mode(FETCH_PEERS).fetch_mode(FETCH_ONE)).bed
first_of(Patient.everyone.fetch_mode(FETCH_PEERS).filter(pk__in=[7, 8]).order_by("pk")).chart
visits.fetch_mode(FETCH_PEERS).get(pk=2).bed
visits.fetch_mode(FETCH_RAISE).get(pk=2).bed
visits.fetch_mode(FETCH_RAISE).only("kind").get(pk=2).fee
visits.fetch_mode(FETCH_RAISE).select_related("bed").get(pk=2).bed.ward
visits.fetch_mode(FETCH_RAISE).get(pk=2).doses.first().drug
made_total(Staff.objects.order_by("name"))
made_total(Department.objects.order_by(F("code").desc()))
made_total(Bed.objects.order_by("ward_id", "-label"))
made_total(Bed.objects.order_by("ward", "label"))
made_total(Dose.objects.order_by("drug_id", "visit_id"))
Ward.objects.order_by().first()
Ward.objects.order_by().last()
Ward.objects.values("floor").in_bulk(["A1"])
Ward.objects.values().in_bulk(["A1"], field_name="code")
Ward.objects.values_list("floor", "pk").in_bulk(["A1"])
Ward.objects.values_list("floor", flat=True).in_bulk(["A1"])
Ward.objects.annotate(n=Count("beds")).values("n").in_bulk()
Visit.objects.order_by("kind").distinct("kind").update(fee=1)
Device.objects.filter(pk=1).update(config=None, ward=None)
