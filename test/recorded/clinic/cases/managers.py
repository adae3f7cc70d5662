"""Related managers, bulk writes, validation, and the project's own managers and querysets."""

import datetime as dt
from uuid import UUID

from care.models import Bed, Device, Dose, Drug, Remark, Visit, Ward
from django.db import models
from django.db.models import Count, F, Q, Value
from django.db.models.query import EmptyQuerySet
from people.models import Account, Chart, Department, Doctor, Donor, Patient, Person, Referral, Staff

noon = dt.datetime(2025, 1, 1, 12, tzinfo=dt.timezone.utc)
key = UUID(int=9)
aspirin = UUID("00000001-aaaa-4bbb-8ccc-000000000001")
morphine = UUID("00000003-aaaa-4bbb-8ccc-000000000003")


class Floors(models.QuerySet):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.lowest = 0

    def _clone(self):
        clone = super()._clone()
        clone.lowest = self.lowest
        return clone

    def starting_at(self, floor):
        clone = self._chain()
        clone.lowest = floor
        return clone

    def upstairs(self):
        return self.filter(floor__gt=self.lowest)

    def with_beds(self):
        return self if "n" in self.query.annotations else self.annotate(n=Count("beds"))

    def unordered(self):
        clone = self.all()
        clone.query.clear_ordering(force=True)
        return clone

    def closed(self):
        clone = self._clone()
        clone.query.add_q(Q(opens=None))
        return clone

    def ordered_somehow(self):
        return self if self.query.order_by else self.order_by("floor")

    def delete(self):
        return self.update(floor=-1)

    def _hidden(self):
        return self.none()


class Renaming(models.QuerySet):
    def _filter_or_exclude(self, negate, args, kwargs):
        return super()._filter_or_exclude(negate, args, {name.replace("level", "floor"): v for name, v in kwargs.items()})


def bound(manager, model):
    manager.model = model
    return manager


def or_all(queryset):
    return Ward.objects.values("pk") if isinstance(queryset, EmptyQuerySet) else queryset


def with_query_of(other):
    wards = Ward.objects.all()
    wards.query = other.query
    return wards


Floors(Ward).starting_at(1).filter(opens=None).upstairs().values("pk")
Floors(Ward).with_beds().with_beds().values("n")
Floors(Ward).unordered().values("pk")
Floors(Ward).closed().values("pk")
Floors(Ward).ordered_somehow().values("pk")
Floors(Ward).order_by("code").ordered_somehow().values("pk")
Floors(Ward).filter(pk="B1").delete()
Floors(Ward, using="archive").count()
bound(Floors.as_manager(), Ward).upstairs().count()
bound(Floors.as_manager(), Ward)._hidden()
bound(Floors.as_manager(), Ward).delete()
Renaming(Ward).filter(level=1).exclude(level__gt=3).values("pk")
Renaming(Ward).get(level=9)
or_all(Ward.objects.none())
or_all(Ward.objects.filter(floor=9).values("pk"))
with_query_of(Ward.objects.filter(floor=1))
with_query_of(Ward.objects.filter(floor=1).values("pk"))
Ward.objects.all().model.objects.count()
Ward.objects.none() | Ward.objects.filter(floor=1).prefetch_related("beds")
Ward.objects.none().union(Ward.objects.order_by().values("pk"))
Ward.objects.all() | Ward.objects
Ward.objects.filter(floor=1).distinct().in_bulk(["A1"])
Ward.objects.order_by("pk").values("pk").in_bulk(["A1"])
Ward.objects.in_bulk(["A1"], field_name="nurses")
Ward.objects.in_bulk(["A1"], field_name="cod")
Dose.objects.in_bulk([(1, aspirin)])
Visit.objects.dates("starts", "week", order="DESC")
Visit.objects.dates("starts", "hour")
Visit.objects.datetimes("ends", "hour", tzinfo=dt.timezone.utc)
Staff.objects.datetimes("hired", "day")
Visit.objects.values("pk").explain(format="yaml", costs=False)
Visit.objects.values("pk").explain(speed=True)
Visit.objects.none().explain()
list(Ward.objects.iterator(chunk_size=0))
list(Ward.objects.prefetch_related("beds").iterator())
Bed.objects.raw("SELECT * FROM treatment_bed WHERE ward_id = %s", ["A2"]).prefetch_related("ward")
Bed.objects.raw("SELECT * FROM treatment_bed ORDER BY id")[1].visits.count()
Visit.objects.raw("SELECT id FROM treatment_visit WHERE starts < %s", [noon])
Bed.objects.raw("SELECT id FROM treatment_bed", using="archive")

Bed.objects.get(pk=1).visits.set([Visit.objects.get(pk=1)])
Bed.objects.get(pk=1).visits.set([Visit.objects.get(pk=2)])
Bed.objects.get(pk=1).visits.set([Visit.objects.get(pk=1)], clear=True)
Bed.objects.get(pk=1).visits.set([])
Bed.objects.get(pk=1).visits.remove(Visit.objects.get(pk=4))
Bed.objects.get(pk=1).visits.remove(Visit.objects.get(pk=2), bulk=False)
Bed.objects.get(pk=1).visits.remove()
Bed.objects.get(pk=1).visits.add()
Bed.objects.get(pk=1).visits.add(1)
Bed.objects.get(pk=1).visits.update(fee=1)
Bed.objects.get(pk=1).visits.all().delete()
Bed().visits.all()
Ward.objects.get(pk="A2").beds.set([Bed.objects.get(pk=5)])
Ward.objects.get(pk="A2").beds.update_or_create(label="z", defaults={"label": "y"})
Ward.objects.get(pk="A2").beds.update_or_create(label="a", defaults={"label": "y"})
Ward.objects.get(pk="A2").beds.bulk_create([Bed(ward_id="A1", label="z", _order=9)])
Department.objects.get(pk=2).members.values("pk")
Department(pk=2, code=None).members.values("pk")
Ward.objects.get(pk="A1").nurses.add(Staff.objects.get(pk=2), 1)
Ward.objects.get(pk="A1").nurses.add(Doctor.objects.get(pk=2))
Ward.objects.get(pk="A1").nurses.add(Staff(pk=2))
Ward.objects.get(pk="A1").nurses.add(Staff())
Ward.objects.get(pk="A1").nurses.add("two")
Ward.objects.get(pk="A1").nurses.add(*[1, "2", 1])
Ward.objects.get(pk="A1").nurses.set(Staff.objects.filter(pk=2))
Ward.objects.get(pk="A1").nurses.set([])
Ward.objects.get(pk="A1").nurses.remove(Staff(pk=6))
Ward.objects.get(pk="A1").nurses.through.objects.filter(ward="A1")
Ward.nurses.through.objects.create(ward_id="B1", staff_id=1)
Staff.objects.get(pk=2).wards.create(code="C1", floor=1)
Staff.objects.get(pk=2).wards.get_or_create(code="C1", floor=1)
Staff.objects.get(pk=6).wards.get_or_create(code="A1", floor=1)
Staff.objects.get(pk=2).mentors.add(4)
Staff.objects.get(pk=2).pupils.set([4])
Drug.objects.get(pk=aspirin).clashes.remove(morphine)
Drug.objects.get(pk=aspirin).clashes.set([morphine])
Visit.objects.get(pk=3).drugs.create(id=key, name="Zinc", through_defaults={"milligrams": lambda: 75})
Visit.objects.get(pk=1).drugs.set([morphine], through_defaults={"milligrams": 1})
Visit.objects.get(pk=1).drugs.remove(aspirin)
Patient.everyone.get(pk=7).specialists.add(4, through_defaults={"urgency": 1})
Doctor.objects.get(pk=3).referred.remove(Patient.everyone.get(pk=7))
Doctor.objects.get(pk=3).referred(manager="everyone").clear()
Account.objects.get(pk=1).groups.clear()
Account(pk=1).groups.count()
Ward(pk="A1").nurses.exists()
Ward(pk="A1").nurses.all().count()
Staff(pk=2).wards.count()
Visit(pk=1).drugs.exists()
Doctor(pk=3).referred.count()
Patient.everyone.get(pk=7).specialists.count()
Ward.objects.prefetch_related("nurses").get(pk="A1").nurses.count()
Visit.objects.get(pk=2).remarks.add(Remark.objects.get(pk=1))
Visit.objects.get(pk=2).remarks.add(Remark(text="New"), bulk=False)
Visit.objects.get(pk=2).remarks.add(Remark(text="New"))
Visit.objects.get(pk=2).remarks.remove(Remark.objects.get(pk=4))
Visit.objects.get(pk=2).remarks.set([Remark.objects.get(pk=1)])
Visit.objects.get(pk=2).remarks.get_or_create(text="New")
Visit.objects.get(pk=2).remarks.update_or_create(text="New")

Ward.objects.get_or_create(pk="C1", floor=1)
Ward.objects.get_or_create(pk="A1")[0].beds.count()
Ward.objects.get_or_create(pk="C1", defaults={"floor": 1})[0].beds.create(label="a")
Ward.objects.get_or_create(Q(pk="C1"))
Bed.objects.get_or_create(ward=Ward.objects.get(pk="A1"), label="z")
Chart.objects.get_or_create(patient=Patient.everyone.get(pk=9))
Doctor.objects.update_or_create(pk=2, defaults={"name": "New", "grade": 3})
Staff.objects.update_or_create(pk=6, defaults={"department": Department(pk=6, code="LAB")})
Ward.objects.update_or_create(pk="A1")
Ward.objects.update_or_create(pk="A1", defaults={"floor": F("floor") + 1})
Ward.objects.update_or_create(pk="A1", defaults={"code": "A1", "floor": 2})
Person.objects.create(name="New", staff=Staff())
Account.objects.create(username="new", date_joined=noon).groups.add(1)
Donor.objects.bulk_create([Donor(blood="B+"), Donor(blood="B-")])[1].save()
Donor.objects.bulk_create([Donor(donations=n) for n in range(600)])
Donor.objects.bulk_create([Donor(donations=Value(1) + 1), Donor()])
Bed.objects.bulk_create([Bed(ward=Ward.objects.get(pk="A1"), label=label, _order=9) for label in "yz"])
Visit.objects.bulk_create([Visit(patient_id=7, doctor_id=doctor, starts=noon, fee=1) for doctor in (1, 2)])
Drug.objects.bulk_create([Drug(id=key, name="A", form="a"), Drug(id=UUID(int=8), name="B", form="b", price=2)])
Device.objects.bulk_create([Device(serial=n, slug=str(n), installed=noon.date(), config={"n": n}) for n in (1, 2)])
Ward.objects.bulk_create([Ward("A1", 5)], update_conflicts=True, update_fields=["code"], unique_fields=["code"])
Dose.objects.bulk_create([Dose(pk=(1, aspirin), milligrams=1)], update_conflicts=True, update_fields=["milligrams"], unique_fields=["pk"])
Visit.objects.bulk_update([Visit.objects.get(pk=2)], ["bed", "starts", "fee"])
Visit.objects.bulk_update([Visit.objects.only("kind").get(pk=2)], ["fee"])
Visit.objects.bulk_update([Visit(pk=2)], [])
Visit.objects.bulk_update([Visit(pk=2)], ["drugs"])
Visit.objects.bulk_update([Visit(pk=2)], ["feee"])
Visit.objects.filter(pk=1).update(fee=Visit.objects.get(pk=2).fee, bed=Visit.objects.get(pk=1).bed_id)
Dose.objects.exclude(visit__doses__times=2).delete()
Referral.objects.filter(urgency=3).distinct().delete()
Referral.objects.filter(urgency=3)._raw_delete("default")
Department.objects.filter(pk=1).delete()

Ward(code="C1", floor=1, department_id=99).full_clean()
Ward(code="TOO LONG", floor=1).full_clean()
Ward(code="A1", floor="one").full_clean()
Ward(code="A1", floor=1).full_clean(exclude=["code"])
Ward(code="A1", floor=1).full_clean(validate_unique=False)
Ward(code="A1", floor=1).clean_fields()
Ward.objects.get(pk="A1").full_clean()
Visit(patient_id=7, doctor_id=1, starts=noon, kind="other").full_clean()
Visit(doctor_id=1, starts=noon).full_clean()
Visit.objects.get(pk=2).full_clean()
Dose(visit_id=1, drug_id=aspirin, milligrams=1).validate_unique()
Dose.objects.get(pk=(1, aspirin)).full_clean()
Patient(name="New", number="P-001", weight=1).full_clean()
Patient.everyone.get(pk=7).validate_unique()
Referral(patient_id="P-001", specialist_id=1).validate_unique()
Drug(id=key, name="Aspirin").validate_constraints()
Drug.objects.get(pk=aspirin).validate_constraints()
Device.objects.get(pk=1).validate_unique()
(~Q(kind__in=["urgent"])).check({"kind": "check"})
Q(kind="urgent").check({"sort": "check"})
Q(fee__gt=F("least")).check({"fee": 2, "least": 1}, using="archive")
