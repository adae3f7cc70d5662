"""Values that an earlier statement fetches, and that turn out to be None."""

from django.db.models import F
from haulage.models import Driver, Stop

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
