"""Writes and reads that differ from Django 6.0 on."""

from uuid import UUID

from care.models import Bed, Dose, Visit, Ward
from django.db.models import F, Value
from people.models import Donor

aspirin = UUID("00000001-aaaa-4bbb-8ccc-000000000001")


def saved(instance, *args, **values):
    for name, value in values.items():
        setattr(instance, name, value)
    instance.save(*args)
    return instance


Ward.objects.filter(floor=saved(Ward.objects.get(pk="A1"), floor=F("floor") + 1).floor).values("pk")
Dose.objects.filter(total=saved(Dose.objects.get(pk=(1, aspirin)), times=7).total).values("times")
Donor.objects.filter(donations=saved(Donor(), donations=Value(2) * 3).donations).values("blood")
Dose.objects.get(pk=(1, aspirin)).save(update_fields=["times"])
saved(Donor.objects.only("blood").get(pk=1), donor_id=None, donations=0)
saved(Donor(), True)
Bed.objects.bulk_create([Bed(ward_id="A1", label="x"), Bed(ward_id="A1", label="y")])
Bed.objects.bulk_create([Bed(ward_id="X", label="x")])
Donor.objects.bulk_create([Donor(), Donor(donations=2)])
Visit.objects.values_list(flat=True)
Dose.objects.raw("SELECT * FROM treatment_dose")
Dose.objects.raw("SELECT visit_id FROM treatment_dose")
