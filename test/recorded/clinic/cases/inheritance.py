"""Abstract, proxy and multi-table inheritance, and the managers that come with them."""

from care.models import Remark, Visit
from django.contrib.auth import get_user_model
from django.db.models import Count, F, Max, Q
from people.models import Account, Chart, Doctor, Donor, DonorPatient, Patient, Person, Staff, Surgeon

Staff.objects.all()
Doctor.objects.all()
Doctor.objects.values("pk", "id", "person_ptr", "staff_ptr_id")
Doctor.objects.filter(name__startswith="A").values("grade")
Doctor.objects.filter(pk=2).values("name")
Doctor.objects.filter(id__in=[1, 2]).values("salary")
Doctor.objects.filter(department__name="Surgery").values("pk")
Doctor.objects.exclude(born__year__lt=1990).values("pk")
Doctor.objects.filter(Q(account__username="bo") | Q(boss__name__contains="Dea")).values("pk")
Doctor.objects.only("grade")
Doctor.objects.only("name")
Doctor.objects.defer("name", "salary")
Doctor.objects.count()
Doctor.objects.filter(email="").exists()
Doctor.objects.order_by("-hired").values("pk")
Doctor.objects.select_related("boss", "account").filter(pk=2)
Doctor.objects.annotate(n=Count("visits"))
Doctor.objects.values("department").annotate(top=Max("salary"))
Doctor.objects.filter(salary__gt=F("boss__salary") / 2).values("name")
Person.objects.filter(staff__isnull=True, patient__isnull=True)
Person.objects.filter(staff__doctor__grade=3).values("name")
Person.objects.exclude(staff__doctor__operates=True).values("pk")
Person.objects.select_related("staff__doctor").filter(pk__in=[1, 5])
Person.objects.select_related("staff", "patient").filter(pk=7)
Person.objects.select_related("patient").only("name", "patient__number").filter(pk=7)
Staff.objects.filter(boss__in=Doctor.objects.filter(grade=3)).values("pk")
Staff.objects.filter(boss=Doctor(pk=1)).values("pk")
Surgeon.objects.all()
Surgeon.objects.reverse().values("name")
Surgeon._base_manager.values("name")
Surgeon.objects.filter(visits__kind="urgent").values("name")
Visit.objects.filter(doctor__in=Surgeon.objects.all()).values("pk")
Visit.objects.filter(doctor=Surgeon(pk=3)).values("pk")
Visit.objects.select_related("doctor").filter(pk=1)
Visit.objects.select_related("patient", "doctor__department").only("patient__name", "doctor__department__name").filter(pk=1)
Patient.current.values("pk")
Patient.everyone.heavier_than(80).values("pk")
Patient.current.heavier_than(80).values("pk")
Patient._default_manager.values("pk")
Patient._base_manager.values("pk")
Patient.objects.values("pk")
Doctor(pk=1).listed.values("pk")
Doctor(pk=1).listed(manager="everyone").values("pk")
Doctor(pk=2).listed.heavier_than(50).values("pk")
DonorPatient.everyone.all()
DonorPatient.current.filter(blood="O+", name__contains="Marsh").values("donor_id", "pk")
DonorPatient.everyone.order_by("-donations").values("name")
Donor.objects.filter(donorpatient__weight__gt=70)
Donor.objects.select_related("donorpatient").filter(pk=2)
Chart.objects.filter(pk=7).values("patient__name")
Chart.objects.filter(patient__person_ptr=8).values("pk")
Chart.objects.order_by("-pk").values("pk")
Patient.everyone.filter(chart__isnull=True).values("pk")
Patient.everyone.select_related("chart").filter(pk=9)
Remark.objects.latest()
Visit.objects.earliest()
Account.objects.filter(visit_entry__kind="urgent", remark_entry__isnull=False).values("username")
Account(pk=1).treatment_remark_entries.values("text")
get_user_model().objects.filter(groups__permissions__codename="sign_visit")
Account.objects.get_by_natural_key("bo")
Account.objects.filter(person__staff__doctor__grade=3).values("badge")


def story_deleting_a_child_clears_the_parent_that_it_holds():
    person = Person.objects.get(pk=13)
    person.patient.delete()
    return Person.objects.filter(pk=person.pk).count()


def story_deleting_a_child_leaves_a_parent_that_is_kept():
    person = Person.objects.get(pk=13)
    person.patient.delete(keep_parents=True)
    return Person.objects.filter(pk=person.pk).count()


def story_deleting_a_grandchild_clears_each_ancestor_that_it_holds():
    person = Person.objects.get(pk=2)
    staff = person.staff
    Visit.objects.all().delete()
    staff.doctor.delete()
    return Person.objects.filter(Q(pk=person.pk) | Q(pk=staff.pk)).count()
