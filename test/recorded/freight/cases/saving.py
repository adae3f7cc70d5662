"""Writes without time zones, and what an instance remembers between them."""

from datetime import date, datetime

from django.db.models import CharField
from django.db.models.functions import Abs, Length
from django.test.utils import register_lookup
from haulage.models import AuditedTruck, Carrier, Day, Scan, Shipment, Truck

Truck.objects.create(plate="NEW", carrier_id="COG", tonnes=1)
Truck.objects.get(pk=1).save()
Truck.objects.bulk_create([Truck(plate=plate, carrier_id="COG", tonnes=1) for plate in "AB"])
Shipment.objects.create(carrier_code="ACE", origin_number=1, day=Day(date=date(2024, 7, 4)))
AuditedTruck.objects.get(pk=1).save()
AuditedTruck.objects.get(pk=1).save(update_fields=["tonnes"])
Scan.objects.create(shipment_id=1, seen=datetime(2024, 3, 10, 2, 30))
Scan.objects.bulk_create([Scan(shipment_id=1), Scan(shipment_id=2)])

with register_lookup(CharField, Length):
    Truck.objects.filter(plate__length=4).values("plate")
with register_lookup(Scan._meta.get_field("order"), Abs, lookup_name="size"):
    Scan.objects.filter(order__size=3).values("pk")
    Shipment.objects.filter(origin_number__size=1)
Truck.objects.filter(plate__length=4)


def case_key_of_an_object_saved_after_it_was_assigned(number):
    scan = Scan.objects.get(pk=number)
    shipment = Shipment(carrier_code="ACE", origin_number=1, day_id="2024-07-04")
    scan.shipment = shipment
    shipment.save()
    return Scan.objects.bulk_update([scan], ["shipment"])


def case_bulk_update_with_an_unsaved_object():
    scan = Scan(pk=1, shipment=Shipment())
    return Scan.objects.bulk_update([scan], ["shipment"])


def case_none_on_the_reverse_side_clears_the_key():
    newer = Carrier(code="COG")
    older = Carrier(code="ACE", name="Ace", successor=newer)
    newer.predecessor = None
    return older.save()


def case_reverse_side_is_known_after_assignment():
    newer = Carrier(code="COG")
    Carrier(code="ACE", successor=newer)
    return Truck.objects.filter(carrier=newer.predecessor).order_by("pk").values("plate")


def case_refresh_drops_a_prefetched_relation(number):
    shipment = Shipment.objects.prefetch_related("scans").get(pk=number)
    shipment.refresh_from_db(fields=["scans", "plate"])
    return shipment.scans.count()
