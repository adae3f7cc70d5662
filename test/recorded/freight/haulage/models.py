"""Tables that were designed without Django: natural keys, and relations over several columns."""

from django.db import models
from django.db.models import F
from django.db.models.functions import Length


class ReadBackField(models.DateTimeField):
    db_returning = True


class Carrier(models.Model):
    code = models.CharField(max_length=3, primary_key=True, db_column="CODE")
    name = models.CharField(max_length=40)
    successor = models.OneToOneField("self", models.SET_NULL, null=True, blank=True, related_name="predecessor")

    class Meta:
        db_table = "CARRIER"
        ordering = ["-name"]


class Depot(models.Model):
    pk = models.CompositePrimaryKey("carrier_id", "number")
    carrier = models.ForeignKey(Carrier, models.CASCADE, related_name="depots")
    number = models.SmallIntegerField()
    town = models.CharField(max_length=30)
    opened = models.DateField(null=True, blank=True)


class Day(models.Model):
    date = models.DateField(primary_key=True)
    holiday = models.BooleanField(null=True, blank=True)


class Tariff(models.Model):
    rate = models.DecimalField(max_digits=5, decimal_places=2, primary_key=True)
    label = models.SlugField(unique=True)

    class Meta:
        ordering = [F("label").desc()]


class Truck(models.Model):
    plate = models.CharField(max_length=8, unique=True)
    carrier = models.ForeignKey(Carrier, models.PROTECT, related_name="trucks")
    depot_number = models.SmallIntegerField(null=True, blank=True)
    depot = models.ForeignObject(
        Depot, models.CASCADE, ["carrier", "depot_number"], ["carrier", "number"], null=True, related_name="trucks"
    )
    tonnes = models.FloatField()
    checked = models.DateTimeField(auto_now=True)
    idle_on = models.ManyToManyField(Day, blank=True, related_name="idle_trucks")


class LabelledManager(models.Manager):
    def get_queryset(self):
        return super().get_queryset().annotate(plate_length=Length("plate")).select_related("carrier")


class AuditedTruck(Truck):
    objects = LabelledManager()

    class Meta:
        proxy = True
        select_on_save = True
        ordering = ["carrier", "plate"]


class Shipment(models.Model):
    carrier_code = models.CharField(max_length=3)
    origin_number = models.SmallIntegerField()
    origin = models.ForeignObject(
        Depot, models.CASCADE, ["carrier_code", "origin_number"], ["carrier", "number"], related_name="shipments"
    )
    plate = models.CharField(max_length=8, null=True, blank=True)
    truck = models.ForeignObject(Truck, models.DO_NOTHING, ["plate"], ["plate"], null=True, related_name="shipments")
    day = models.ForeignKey(Day, models.CASCADE, related_name="shipments")
    tariff = models.ForeignKey(Tariff, models.SET_NULL, null=True, blank=True)
    booked = models.DateTimeField(auto_now_add=True)
    arrived = models.DateTimeField(null=True, blank=True)
    transit = models.DurationField(null=True, blank=True)


class RefrigeratedShipmentWithTemperatureMonitoringAndAlarmRecords(Shipment):
    coldest = models.DecimalField(max_digits=4, decimal_places=1)
    alarmed_on = models.ManyToManyField(Day, blank=True, related_name="alarms")


class Scan(models.Model):
    shipment = models.ForeignKey(Shipment, models.CASCADE, related_name="scans")
    seen = ReadBackField(null=True, blank=True)
    order = models.PositiveSmallIntegerField(default=1, db_column="select")


class Driver(models.Model):
    name = models.CharField(max_length=20)
    licence = models.IntegerField(null=True, blank=True, unique=True)
    shift = models.DurationField(unique=True)


class OwnerDriver(Driver):
    number = models.AutoField(primary_key=True)


class Stop(models.Model):
    shipment = models.ForeignKey(Shipment, models.CASCADE, related_name="stops")
    driver = models.ForeignKey(Driver, models.SET_NULL, to_field="licence", null=True, blank=True, related_name="stops")
    relief = models.ForeignKey(Driver, models.CASCADE, to_field="shift", null=True, blank=True, related_name="reliefs")

    class Meta:
        order_with_respect_to = "shipment"
