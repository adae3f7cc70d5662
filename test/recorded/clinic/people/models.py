from django.conf import settings
from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower


class Account(AbstractUser):
    badge = models.PositiveSmallIntegerField(null=True, blank=True, unique=True)


class Department(models.Model):
    id = models.SmallAutoField(primary_key=True)
    code = models.CharField(max_length=4, unique=True)
    name = models.CharField(max_length=40, db_column="title")
    budget = models.DecimalField(max_digits=10, decimal_places=2, null=True, blank=True)
    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="units")

    class Meta:
        db_table = "Departments"
        ordering = [Lower("name"), F("budget").desc(nulls_last=True)]
        constraints = [models.UniqueConstraint(Lower("name"), name="department_name_in_any_case")]


class Person(models.Model):
    name = models.CharField(max_length=60)
    born = models.DateField(null=True, blank=True)
    email = models.EmailField(blank=True)
    account = models.OneToOneField(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True)


class Staff(Person):
    salary = models.DecimalField(max_digits=8, decimal_places=2)
    hired = models.DateField()
    department = models.ForeignKey(Department, models.PROTECT, to_field="code", db_column="dept", related_name="members")
    boss = models.ForeignKey("self", models.SET_NULL, null=True, blank=True, related_name="reports")
    mentors = models.ManyToManyField("self", symmetrical=False, related_name="pupils", blank=True)


class Doctor(Staff):
    class Grade(models.IntegerChoices):
        INTERN = 1
        REGISTRAR = 2
        CONSULTANT = 3

    grade = models.PositiveSmallIntegerField(choices=Grade, default=Grade.INTERN)
    operates = models.BooleanField(null=True, blank=True)


class SurgeonManager(models.Manager):
    def get_queryset(self):
        return super().get_queryset().filter(operates=True)


class Surgeon(Doctor):
    objects = SurgeonManager()

    class Meta:
        proxy = True
        ordering = ["-grade", "name"]


class PatientQuerySet(models.QuerySet):
    def heavier_than(self, kilos):
        return self.filter(weight__gt=kilos)


class CurrentManager(models.Manager.from_queryset(PatientQuerySet)):
    def get_queryset(self):
        return super().get_queryset().filter(discharged=False)


class Patient(Person):
    number = models.CharField(max_length=8, unique=True)
    weight = models.FloatField(null=True, blank=True)
    discharged = models.BooleanField(default=False)
    gp = models.ForeignKey(Doctor, models.SET_NULL, null=True, blank=True, related_name="listed")
    specialists = models.ManyToManyField(
        Doctor, through="Referral", through_fields=("patient", "specialist"), related_name="referred"
    )

    current = CurrentManager()
    everyone = PatientQuerySet.as_manager()

    class Meta:
        constraints = [models.CheckConstraint(condition=Q(weight__gt=0), name="weight_is_positive")]


class Donor(models.Model):
    donor_id = models.AutoField(primary_key=True)
    blood = models.CharField(max_length=3, db_default="O+")
    donations = models.PositiveIntegerField(default=0)


class DonorPatient(Patient, Donor):
    consented = models.DateField(null=True, blank=True)


class Chart(models.Model):
    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True)
    summary = models.TextField(blank=True)
    facts = models.JSONField(default=dict, blank=True)


class Referral(models.Model):
    patient = models.ForeignKey(Patient, models.CASCADE, to_field="number")
    specialist = models.ForeignKey(Doctor, models.CASCADE, related_name="referrals_in")
    referrer = models.ForeignKey(Doctor, models.SET(1), null=True, blank=True, related_name="referrals_out")
    urgency = models.SmallIntegerField(default=3)

    class Meta:
        ordering = ["specialist__department", "-patient__name"]
        unique_together = [("patient", "specialist")]
