"""The expressions and the SELECTs that Django 6.1 added or changed."""

from decimal import Decimal

from care.models import Bed, Device, Dose, Visit, Ward
from django.db.models import *
from django.db.models.functions import *
from people.models import Doctor

visits = Visit.objects.order_by("pk")
devices = Device.objects.order_by("pk").values("pk")
kinds = Visit.objects.values("kind").annotate(n=Count("pk"))
doctors = Doctor.objects.order_by("pk").values("pk")

Dose.objects.aggregate(BitAnd("times"), BitOr("times"), x=BitXor("milligrams", filter=Q(times=9), default=0))
visits.alias(x=UUID4()).filter(x__isnull=False).values("pk")
visits.values(x=UUID4("kind"))
visits.alias(x=UUID7("planned")).filter(x__isnull=False).values("pk")
devices.filter(config=JSONNull())
devices.filter(config__mode=JSONNull())
devices.filter(config__mode__iexact=None)
devices.filter(config__in=[{"mode": "auto"}, [], None])
devices.filter(config__in=[JSONNull(), Value("auto"), F("config")])
devices.filter(config__mode__in=[JSONNull(), Value("auto"), "eco", True, F("config__alarm")])
devices.filter(config__limits__low__gt=F("config__limits__high"))
visits.exclude(bed__in=[1, None]).values("pk")
visits.exclude(bed__label__in=[None]).values("pk")
visits.filter(fee__in=[F("fee"), Decimal("1.5"), "2", 3]).values("pk")
visits.values(a=Value(Decimal("1.10")), b=Value(3, DecimalField()), c=Cast(Value(2**60), DecimalField(max_digits=30, decimal_places=0)))
doctors.filter(operates=True)
doctors.filter(~F("operates"))
doctors.filter(ExpressionWrapper(Q(grade=3), BooleanField()))
doctors.filter(Coalesce("operates", False, output_field=BooleanField()))
doctors.annotate(x=~Exists(Visit.objects.filter(doctor=OuterRef("pk")))).filter(x=False)
kinds.order_by("fee").count()
kinds.order_by("kind").count()
kinds.order_by(F("kind").desc()).aggregate(Max("n"))
visits.filter(pk__in=Visit.objects.annotate(x=F("pk")).values("pk", "x")).values("pk")
Ward.objects.order_by().union(Ward.objects.order_by())
Bed.objects.order_by().union(Bed.objects.order_by("label"))
Bed.objects.order_by().values("label").union(Bed.objects.order_by().values("label"))
Visit.objects.union(visits).order_by("pk").values("pk")
visits.union(Visit.objects.all()).order_by("pk").values("pk")
visits.values("kind", same=F("kind")).distinct("kind").order_by("same", "pk")
