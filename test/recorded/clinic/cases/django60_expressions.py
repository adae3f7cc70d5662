"""The expressions that Django 6.0 added or changed."""

from care.models import Bed, Device, Dose, Visit
from django.db.models import *
from django.db.models.functions import *

visits = Visit.objects.order_by("pk")
one = Dose.objects.filter(visit=1)
first = Dose.objects.filter(visit=OuterRef("pk")).order_by("drug")


class Listed(Aggregate):
    function = "STRING_AGG"
    template = "%(function)s(%(expressions)s, ','%(order_by)s)%(filter)s"
    allow_order_by = True


class Unfiltered(Aggregate):
    template = "MAX(%(expressions)s)"


one.aggregate(x=StringAgg("drug__name", Value(", ")))
one.aggregate(x=StringAgg("drug__name", "drug__form", filter=Q(times=1), default=Value("")))
Dose.objects.aggregate(x=StringAgg("drug__name", Value(", "), order_by=["-drug__name", "visit"]))
one.aggregate(x=StringAgg("drug__name", Value(","), distinct=True))
one.aggregate(x=StringAgg("drug__name", Value(";"), distinct=True))
one.aggregate(StringAgg("drug__name", Value(",")))
one.aggregate(AnyValue("times"))
visits.values("pk").annotate(x=AnyValue("kind"), n=Count("doses"))
visits.values(x=Window(AnyValue("kind")))
visits.aggregate(x=Sum("fee", order_by="pk"))
visits.aggregate(x=Sum("fee", filter=Q()))
visits.aggregate(x=Listed("kind", order_by=F("pk").desc(), filter=Q(fee__gt=90)))
visits.aggregate(x=Unfiltered("fee", filter=Q(kind="check")))
visits.filter(bed=Subquery(Bed.objects.values("pk")))
visits.filter(bed=Subquery(Bed.objects.order_by("pk").values("pk")[:1])).values("pk")
visits.filter(bed__in=Subquery(Bed.objects.order_by("label").values("pk"))).values("pk")
visits.filter(bed__in=Subquery(Bed.objects.all())).values("pk")
visits.values(x=Subquery(first.values("times")[:1], output_field=DecimalField()))
visits.annotate(x=Subquery(first.values("times")[:1], output_field=FloatField())).values("x").annotate(n=Count("pk")).order_by("x")
visits.annotate(x=Subquery(first.values("times")[:1])).aggregate(Max("x"))
Dose.objects.filter(pk=Subquery(one.values("pk")[:1])).values("times")
Dose.objects.filter(pk__gt=one.values("pk")[:1]).order_by("pk").values("times")
Device.objects.order_by("pk").values(x=F("config__limits__-1"))
Device.objects.order_by("pk").filter(**{"config__-1__isnull": True}).values("pk")
