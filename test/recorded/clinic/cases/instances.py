"""Instances: what they load later, what they remember, and how they are saved."""

import datetime as dt
from decimal import Decimal
from uuid import UUID

from care.models import Bed, Device, Dose, Remark, Visit, Ward
from django.contrib.contenttypes.models import ContentType
from django.core.paginator import Paginator
from django.db import models
from django.db.models import Count, F, Max, Prefetch, Value, prefetch_related_objects
from people.models import Chart, Department, Doctor, Donor, DonorPatient, Patient, Person, Staff, Surgeon

noon = dt.datetime(2025, 1, 1, 12, tzinfo=dt.timezone.utc)
aspirin = UUID("00000001-aaaa-4bbb-8ccc-000000000001")


def twice(instance, name):
    getattr(instance, name)
    return getattr(instance, name)


def saved(instance, **options):
    instance.save(**options)
    return instance


def changed(instance, **values):
    for name, value in values.items():
        setattr(instance, name, value)
    return instance


def refreshed(instance, **options):
    instance.refresh_from_db(**options)
    return instance


def evaluated(queryset):
    len(queryset)
    return queryset


def prefetched(instance, *lookups):
    prefetch_related_objects([instance], *lookups)
    return instance


def deleted(instance):
    instance.delete()
    return instance


def copied(instance):
    instance.pk = None
    instance._state.adding = True
    return instance


def saved_late():
    department = Department(code="X", name="X-ray")
    ward = Ward(code="C1", floor=1, department=department)
    department.save()
    return ward


twice(Visit.objects.get(pk=2), "bed")
twice(Visit.objects.only("kind").get(pk=2), "fee")
twice(Patient.everyone.get(pk=7), "chart")
Visit.objects.only("kind").get(pk=2).bed
Visit.objects.get(pk=1).bed
Visit.objects.select_related("bed__ward").get(pk=2).bed.ward.department
Visit.objects.select_related("bed").only("bed__label").get(pk=2).bed.ward
Visit.objects.prefetch_related("bed__ward").get(pk=2).bed.ward.nurses.count()
Visit(bed_id=2).bed
Visit(bed_id=99).bed
Visit().doctor
Visit(bed=Bed(pk=2, ward_id="A1")).bed.ward
changed(Visit.objects.select_related("bed").get(pk=2), bed_id=3).bed
Staff.objects.get(pk=2).department
Doctor.objects.get(pk=2).staff_ptr.person_ptr.account
Doctor.objects.only("grade").get(pk=2).staff_ptr
Doctor.objects.only("grade").get(pk=2).name
Person.objects.get(pk=7).staff
Patient.everyone.get(pk=7).chart.patient
Chart.objects.get(pk=7).patient.chart
Dose.objects.get(pk=(1, aspirin)).drug
Dose(visit_id=1, drug_id=aspirin).total
Dose(pk=(1, aspirin)).visit
Dose(pk=(1,))
Remark.objects.get(pk=4).kind
Ward("A1", 1, None, None, 5)
Ward("A1", code="A2")
Ward(nurses=[])
Ward(beds=[])
Ward(cod="A1")
Bed(ward="A1")

Visit.objects.filter(bed=Bed.objects.get(ward="A1", label="a")).values("pk")
Visit.objects.filter(starts__gt=Visit.objects.get(pk=2).starts).values("pk")
Visit.objects.filter(fee=Visit.objects.aggregate(top=Max("fee"))["top"]).values("pk")
Visit.objects.filter(pk=Visit.objects.count()).values("pk")
Visit.objects.filter(pk=Visit.objects.values_list("pk", flat=True).order_by("-fee")[0]).values("fee")
Visit.objects.filter(kind=Visit.objects.values("kind").get(pk=2)["kind"]).values("pk")
Visit.objects.filter(kind=Visit.objects.values_list("pk", "kind", named=True).get(pk=2).kind).values("pk")
Visit.objects.filter(pk=Visit.objects.annotate(n=Count("doses")).get(pk=2).n).values("pk")
Staff.objects.filter(department=Department.objects.get(pk=2)).values("pk")
Remark.objects.filter(kind=ContentType.objects.get_for_model(Ward)).values("pk")
Remark.objects.filter(kind_id=ContentType.objects.get_for_model(Visit(pk=1)).pk).values("pk")
Ward.objects.first().beds.values("label")
Bed.objects.filter(ward__in=list(Ward.objects.filter(floor=1).values_list("pk", flat=True))).values("pk")
Bed.objects.filter(ward__in=list(Ward.objects.filter(floor=99).values_list("pk", flat=True))).values("pk")
Bed.objects.exclude(pk__in=list(Visit.objects.order_by("pk").values_list("follows", flat=True))).count()
Visit.objects.filter(kind__in=tuple(Visit.objects.order_by("pk").values_list("kind", flat=True))).update(fee=1)

evaluated(Ward.objects.filter(floor=1)).count()
evaluated(Ward.objects.filter(floor=1)).exists()
evaluated(Ward.objects.filter(floor=1)).first()
evaluated(Ward.objects.filter(floor=1)).last()
evaluated(Ward.objects.filter(floor=1))[0]
evaluated(Ward.objects.filter(floor=1))[:1]
evaluated(Ward.objects.filter(floor=1)).all()
evaluated(Ward.objects.filter(floor=1)).contains(Ward(pk="A1"))
Ward.objects.prefetch_related("beds").get(pk="A1").beds.all()
Ward.objects.prefetch_related("beds").get(pk="A1").beds.count()
Ward.objects.prefetch_related("beds").get(pk="A1").beds.filter(label="a")
Ward.objects.prefetch_related("beds").get(pk="A1").beds.all()[0].ward
Ward.objects.prefetch_related("beds__visits").get(pk="A1").beds.all()[0].visits.exists()
Ward.objects.prefetch_related(Prefetch("beds", Bed.objects.filter(label="a"))).get(pk="A1").beds.filter(pk__gt=0)
Ward.objects.prefetch_related(Prefetch("beds", Bed.objects.order_by("-label"))).get(pk="A1").beds.values("pk")
Ward.objects.prefetch_related(Prefetch("nurses", Staff.objects.filter(pk=6))).get(pk="A1").nurses.values("pk")
Ward.objects.prefetch_related(Prefetch("beds", to_attr="row")).get(pk="A1").beds.count()
Ward.objects.prefetch_related(Prefetch("beds", to_attr="row")).get(pk="A1").row[0].visits.count()
prefetched(Ward(pk="A1"), "beds").beds.count()
prefetched(Visit.objects.get(pk=2), "bed__ward").bed.ward
prefetched(Visit.objects.select_related("bed").get(pk=2), "bed__ward")
prefetched(Ward.objects.prefetch_related("beds").get(pk="A1"), "beds")
Ward.objects.get(pk="A1").beds.first().ward
Ward.objects.get(pk="A2").beds.only("label")
Ward.objects.get(pk="A2").beds.prefetch_related("ward__department")
Remark.objects.filter(pk=4).prefetch_related("visit")
Remark.objects.get(pk=4).visit.values("pk")
Ward.objects.all()[1:4:2]
Ward.objects.all()[40]
Ward.objects.all()["code"]

refreshed(Visit.objects.select_related("bed").get(pk=2)).bed
refreshed(Visit.objects.only("fee").get(pk=2))
refreshed(Ward.objects.prefetch_related("beds").get(pk="A1")).beds.count()
refreshed(Ward(pk="A1")).department
refreshed(Ward(pk="A1"), using="archive")
refreshed(Ward(pk="A1"), fields=[])
refreshed(Ward(pk="A1"), fields=["department__name"])
refreshed(Ward(pk="C9"))
refreshed(Visit(pk=2), from_queryset=Visit.objects.select_related("bed")).bed
refreshed(Dose(pk=(1, aspirin)), fields=["total"])

saved(Donor()).save()
saved(Donor(), force_insert=True).delete()
saved(saved_late())
saved(Bed(ward_id="A1", label="d")).visits.count()
Visit.objects.filter(fee=saved(Visit(patient_id=7, doctor_id=1, starts=noon)).fee).values("pk")
Dose.objects.filter(total=saved(Dose(visit_id=3, drug_id=aspirin, milligrams=5)).total).values("times")
saved(changed(Visit.objects.get(pk=2), fee=F("fee") + 1), update_fields=("fee",))
saved(changed(Visit.objects.defer("fee", "kind").get(pk=2), fee=Decimal("3")))
saved(changed(Visit.objects.get(pk=2), bed=None), update_fields={"bed"})
saved(changed(Staff.objects.get(pk=6), department=Department.objects.get(code="LAB")), update_fields=["department"])
saved(copied(Donor.objects.get(pk=1)))
saved(changed(Ward.objects.get(pk="A1"), code="C1"))
saved(Ward.objects.using("archive").get(pk="A1"))
saved(Ward.objects.only("floor").get(pk="A1"), using="archive")
saved(Surgeon.objects.get(pk=1), update_fields=["grade", "salary"])
saved(Staff(pk=7, name="Both", salary=1, hired=noon.date(), department_id="LAB"))
saved(Doctor(pk=90, name="New", salary=1, hired=noon.date(), department_id="LAB"), force_insert=(Person,))
saved(Doctor(pk=90, name="New", salary=1, hired=noon.date(), department_id="LAB"), force_insert=(models.Model,))
saved(Doctor(pk=90, name="New", salary=1, hired=noon.date(), department_id="LAB"), force_insert=(Ward,))
saved(DonorPatient.everyone.get(pk=12))
saved(Donor(), update_fields=["blood"])
saved(Donor(pk=99), update_fields=["blood"])
saved(Donor(pk=1), update_fields=["donor_id"])
saved(Donor(pk=1, blood=Value("B+")))
saved(Donor(pk=1))
saved(Device.objects.get(pk=1))
saved(deleted(Donor.objects.get(pk=1)))
Device(pk=1).delete(using="archive")
Bed.objects.get(pk=2).get_previous_in_order()
Visit.objects.get(pk=1).get_previous_by_created()
Visit(starts=noon).get_next_by_starts()

Paginator(Visit.objects.order_by("pk").values("pk"), 3).count
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3).page(2))
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3).page(3))
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3, orphans=2).page(2))
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3).get_page("first"))
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3).get_page(40))
list(Paginator(Visit.objects.order_by("pk").values("pk"), 3).page(40))
list(Paginator(Visit.objects.filter(pk=0).order_by("pk").values("pk"), 3).page(1))
