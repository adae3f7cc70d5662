"""Relations over columns that other fields own."""

from django.db.models import Count, Exists, F, FilteredRelation, Max, OuterRef, Prefetch, Q, Subquery
from haulage.models import Carrier, Depot, Shipment, Truck

depots = Depot.objects.order_by("pk")
trucks = Truck.objects.order_by("pk")
shipments = Shipment.objects.order_by("pk")
austin = Depot(carrier_id="ACE", number=1)

# Joins
trucks.filter(depot__town="Austin").values("plate")
trucks.exclude(depot__town="Austin").values("plate")
trucks.filter(Q(depot__town="Austin") | Q(tonnes__gt=10)).values("plate")
shipments.filter(origin__town="Austin", truck__tonnes__gt=5).values("pk")
shipments.values("origin__carrier__name", "truck__depot__town")
depots.filter(shipments__truck__tonnes__gt=5).values("town")
depots.exclude(shipments__plate="TX-100").values("town")
depots.exclude(trucks__isnull=True).values("town")
trucks.exclude(shipments__origin__town="Austin").values("plate")
shipments.exclude(origin__trucks__tonnes=18).values("pk")
depots.annotate(n=Count("shipments"), most=Max("trucks__tonnes")).values("town", "n", "most")
Carrier.objects.annotate(n=Count("depots__shipments")).order_by("pk").values("n")
depots.annotate(big=FilteredRelation("trucks", condition=Q(trucks__tonnes__gt=10))).values("town", "big__plate")

# Columns that need no join
shipments.filter(origin__number=1).values("origin__carrier", "truck__plate")
shipments.filter(origin__carrier="ACE").values("pk")
shipments.filter(origin__carrier__code="ACE").values("pk")
shipments.filter(origin__pk=("ACE", 1)).values("pk")
shipments.values("origin", "truck")
shipments.values_list("origin__pk")
Shipment.objects.order_by("origin", "truck", "pk").values("pk")
Shipment.objects.order_by("-origin", "pk").values("pk")
Shipment.objects.values("origin").annotate(n=Count("pk")).order_by("origin")
Shipment.objects.order_by("-origin").values("carrier_code").distinct()
shipments.annotate(a=F("origin"))
shipments.annotate(a=F("truck")).values("a")
shipments.aggregate(Count("origin"))

# Comparisons
shipments.filter(origin=austin).values("pk")
shipments.filter(origin=("BLU", 1)).values("pk")
shipments.exclude(origin=austin).values("pk")
trucks.exclude(depot=austin).values("pk")
shipments.filter(origin__gt=austin).values("pk")
shipments.filter(origin__lte=("BLU", 1)).values("pk")
shipments.filter(origin__in=[austin, ("BLU", 2)]).values("pk")
shipments.filter(origin__in=[]).values("pk")
shipments.filter(origin__in=Depot.objects.filter(town="Austin")).values("pk")
shipments.filter(origin__in=Depot.objects.values("carrier", "number")).values("pk")
shipments.filter(origin__in=Depot.objects.values("number"))
shipments.filter(origin=Depot.objects.all()[:1])
shipments.filter(origin=("ACE",))
shipments.filter(origin=Truck(pk=1))
shipments.filter(origin=Depot())
shipments.filter(origin__contains="A")
trucks.filter(depot=None).values("pk")
trucks.filter(depot__isnull=False).values("pk")
trucks.exclude(depot__isnull=True).values("pk")
depots.filter(shipments=Shipment(pk=4)).values("town")
depots.filter(shipments__in=[1, 4]).values("town")
shipments.filter(truck="TX-100").values("pk")
shipments.filter(truck=Truck(pk=1, plate="TX-100")).values("pk")
shipments.exclude(truck__in=Truck.objects.filter(tonnes__gt=10)).values("pk")
depots.filter(Exists(Shipment.objects.filter(origin__town=OuterRef("town"), plate="IL-77"))).values("town")
depots.filter(Exists(Shipment.objects.filter(origin=OuterRef("pk")))).values("town")
trucks.annotate(a=Subquery(shipments.filter(truck=OuterRef("plate")).values("origin__town")[:1])).values("a")

# Loading
shipments.select_related("origin__carrier", "truck__depot")
shipments.select_related()
shipments.select_related("origin").only("origin__town")
shipments.select_related("origin").defer("transit")
shipments.only("origin")
shipments.defer("origin")
shipments.prefetch_related("origin", "truck")
trucks.prefetch_related("depot__carrier")
trucks.prefetch_related("shipments")
depots.prefetch_related("shipments__origin", "trucks")
depots.prefetch_related(Prefetch("shipments", shipments.filter(plate="TX-100"), to_attr="texan"))
depots.prefetch_related(Prefetch("shipments", shipments[:1], to_attr="first"))
shipments.prefetch_related(Prefetch("origin", depots.filter(town="Austin")))
Shipment.objects.get(pk=1).origin
Shipment.objects.get(pk=1).truck
Shipment.objects.get(pk=3).truck
Shipment.objects.get(pk=6).truck
Truck.objects.get(pk=5).depot
Depot.objects.get(pk=("ACE", 1)).shipments.order_by("pk")
Truck.objects.get(pk=1).shipments.count()
austin.trucks.filter(tonnes__gt=10)

# Writes
Shipment.objects.create(origin=austin, day_id="2024-07-04")
austin.shipments.create(day_id="2024-07-04", truck=Truck.objects.get(pk=2))
austin.shipments.add(Shipment.objects.get(pk=4))
Shipment.objects.filter(origin=austin).update(plate="ID-1")
Shipment.objects.filter(origin__town="Austin").update(plate=None)
Shipment.objects.update(origin=austin)
Depot.objects.filter(town="Boise").delete()
Depot.objects.filter(town="Dover").delete()
Truck.objects.get(pk=1).delete()
Truck.objects.get(pk=2).shipments.set([])
Truck.objects.get(pk=2).shipments.remove(Shipment.objects.get(pk=2))
Depot.objects.get(pk=("ACE", 2)).trucks.remove(Truck.objects.get(pk=2))
Depot.objects.get(pk=("ACE", 1)).trucks.remove(Truck.objects.get(pk=2))
Depot.objects.get(pk=("ACE", 1)).trucks.clear()

# Rows that are handed their owner
Depot.objects.get(pk=("BLU", 1)).trucks.only("depot_number")
Depot.objects.get(pk=("BLU", 1)).trucks.get().depot
Truck.objects.get(pk=2).shipments.only("day")
Truck.objects.get(pk=2).shipments.prefetch_related("truck__carrier")
