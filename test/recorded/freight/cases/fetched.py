"""Values that an earlier statement fetches, and that decide the SQL."""

from django.db.models import Count, F, Q
from haulage.models import Day, Driver, Stop

drivers = Driver.objects.order_by("pk")
stops = Stop.objects.order_by("pk")

drivers.filter(licence=drivers.get(pk=1).licence)
drivers.filter(licence=drivers.get(pk=2).licence)
drivers.exclude(licence=drivers.get(pk=1).licence)
drivers.exclude(licence=drivers.get(pk=2).licence)
drivers.annotate(a=F("licence")).exclude(a=drivers.get(pk=2).licence)
stops.filter(driver=drivers.get(pk=2))
stops.filter(driver__licence=drivers.get(pk=2).licence)
stops.filter(driver=stops.get(pk=2).driver)
stops.filter(driver_id=stops.get(pk=2).driver_id).update(relief=None)

# A related manager whose rows would point at None
drivers.get(pk=1).stops.all()
drivers.get(pk=2).stops.all()
drivers.get(pk=2).stops.count()
drivers.get(pk=1).stops.clear()
drivers.get(pk=2).stops.create(shipment_id=1)
Driver(pk=2).stops.all()
Driver(pk=2).stops.create(shipment_id=1)

# Elsewhere than in a plain comparison
drivers.filter(licence__in=[drivers.get(pk=2).licence, drivers.get(pk=1).licence, 700])
drivers.filter(licence__in=[drivers.get(pk=2).licence])
drivers.aggregate(n=Count("pk", filter=Q(licence=drivers.get(pk=2).licence)))
Day.objects.filter(holiday=Day.objects.get(pk="2024-03-10").holiday)
Day.objects.filter(holiday=Day.objects.get(pk="2024-07-04").holiday)
Day.objects.filter(holiday=Day.objects.get(pk="2024-11-03").holiday)
