"""Composite and natural keys where Django expects one plain column."""

from django.db.models import Case, Exists, F, Min, OuterRef, Q, Subquery, When, Window
from django.db.models.functions import Coalesce, RowNumber
from haulage.models import Carrier, Depot, OwnerDriver, Shipment, Stop, Truck

depots = Depot.objects.order_by("pk")
trucks = Truck.objects.order_by("pk")
shipments = Shipment.objects.order_by("pk")
same = Shipment.objects.filter(pk=OuterRef("pk"))
rate = Subquery(same.values("tariff"))

# A subquery of a foreign key is neither a decimal nor a date
shipments.annotate(a=Coalesce(rate, rate)).values("a")
shipments.annotate(a=rate).aggregate(n=Min("a"))
shipments.annotate(a=Case(When(pk=1, then=rate))).values("a")
shipments.annotate(a=Subquery(same.values("day"))).annotate(b=F("a") - F("a")).values("b")
shipments.prefetch_related("tariff", "day")

# A fetched key is a tuple
depots.filter(pk=depots.values_list("pk", flat=True)[3])
depots.filter(pk=depots.values_list("town", "pk")[1][1])
depots.filter(town=depots.values("pk", "town")[2]["town"])
depots.filter(number=depots.values("pk").latest("pk")["pk"][1])

# DISTINCT with sort columns
Depot.objects.values("pk").order_by("opened", "town").distinct()
Depot.objects.values_list("town", "pk").order_by("pk").distinct()
Depot.objects.values_list("town").order_by("-pk").distinct()

# NOT across a table that the same filter has joined
depots.filter(Q(trucks__tonnes=1) | ~Q(trucks__plate="A"))
depots.filter(Q(trucks__isnull=True) ^ ~Q(trucks__plate=None))
trucks.filter(Exists(depots.filter(Q(trucks__isnull=True) | ~Q(trucks__plate=None))))
Carrier.objects.filter(Q(depots__town="A") | ~Q(depots__town="B"))
trucks.filter(Exists(Carrier.objects.filter(Q(depots__town="A") | ~Q(depots__town="B"))))

# Beside a window function
numbered = trucks.alias(r=Window(RowNumber(), order_by="plate"))
numbered.filter(Q(r=1) | Q(depot=("BLU", 3)))
numbered.filter(Q(r=1) | Q(depot__in=[("BLU", 3)]))
numbered.filter(Q(r=1) | Q(depot__isnull=True))
numbered.filter(Q(r=1) | Q(depot__pk=("BLU", 3)))
depots.alias(r=Window(RowNumber(), order_by="town")).filter(Q(r=1) | Q(pk__isnull=True))
depots.alias(r=Window(RowNumber(), order_by="town")).filter(r=1, pk=("BLU", 2))

# The values of a row that may be missing
depots.filter(town=depots.values("town").last()["town"])
depots.filter(town=depots.values("town").last().get("town"))
depots.filter(town=depots.values_list("town", named=True).last().town)
depots.filter(pk=depots.values_list("town", "pk").last()[1])

# Other kinds of key
OwnerDriver.objects.only("number").prefetch_related("reliefs")
OwnerDriver.objects.only("number").get().delete()
Stop.objects.order_by("pk").select_related("relief")
Stop.objects.bulk_create([Stop(shipment_id=number) for number in (1, 2, 3, 4, 5, 6)])
trucks.order_by(Case(When(shipments=Shipment(), then=1), default=0))
trucks.order_by(Case(When(Q(tonnes=1) | Q(shipments__in=[Shipment()]), then=1)).desc())
trucks.annotate(a=Case(When(shipments=Shipment(), then=1), default=0)).order_by("a")
trucks.annotate(a=Q(depot=("ACE", 1)), b=Q(depot__in=[("ACE", 1), ("BLU", 1)])).values("a", "b")
