import uuid
from datetime import timedelta
from decimal import Decimal

from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q, Value
from django.db.models.functions import Lower, Upper
from django_cte import CTEManager

from .fields import MoneyField, WordsField


class Audited(models.Model):
    created = models.DateTimeField(auto_now_add=True)
    changed = models.DateTimeField(auto_now=True)
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.SET_NULL,
        null=True,
        blank=True,
        related_name="%(app_label)s_%(class)s_entries",
        related_query_name="%(class)s_entry",
    )

    class Meta:
        abstract = True
        get_latest_by = ["created", "pk"]


class Remark(Audited):
    text = models.TextField()
    kind = models.ForeignKey(ContentType, models.CASCADE)
    key = models.CharField(max_length=40)
    subject = GenericForeignKey("kind", "key")


class Ward(models.Model):
    code = models.CharField(max_length=4, primary_key=True)
    floor = models.SmallIntegerField()
    department = models.ForeignKey("people.Department", models.CASCADE, null=True, blank=True)
    opens = models.TimeField(null=True, blank=True)
    nurses = models.ManyToManyField("people.Staff", db_table="rota", related_name="wards", related_query_name="post")
    remarks = GenericRelation(Remark, "key", "kind", related_query_name="ward")

    class Meta:
        ordering = ["department__name", "-code"]


class Bed(models.Model):
    ward = models.ForeignKey(Ward, models.CASCADE, related_name="beds")
    label = models.CharField(max_length=4)

    class Meta:
        order_with_respect_to = "ward"
        unique_together = [("ward", "label")]


class Visit(Audited):
    class Kind(models.TextChoices):
        CHECKUP = "check"
        SURGERY = "surgery"
        EMERGENCY = "urgent"

    id = models.BigAutoField(primary_key=True)
    patient = models.ForeignKey("people.Patient", models.CASCADE)
    doctor = models.ForeignKey("people.Doctor", models.PROTECT)
    bed = models.ForeignKey(Bed, models.SET_DEFAULT, null=True, blank=True, default=None)
    follows = models.ForeignKey("self", models.RESTRICT, null=True, blank=True, related_name="follow_ups")
    kind = models.CharField(max_length=7, choices=Kind, default=Kind.CHECKUP)
    starts = models.DateTimeField()
    ends = models.DateTimeField(null=True, blank=True)
    planned = models.DurationField(default=timedelta(minutes=15))
    fee = models.DecimalField(max_digits=7, decimal_places=2, db_default=Decimal("80.50"))
    drugs = models.ManyToManyField("Drug", through="Dose")
    remarks = GenericRelation(Remark, "key", "kind", related_query_name="visit")

    class Meta(Audited.Meta):
        default_related_name = "visits"
        constraints = [
            models.CheckConstraint(condition=Q(ends__isnull=True) | Q(ends__gt=F("starts")), name="ends_after_start"),
            models.UniqueConstraint(fields=["doctor", "starts"], name="one_patient_at_a_time"),
            models.UniqueConstraint(fields=["bed"], condition=Q(ends__isnull=True), name="one_patient_in_a_bed"),
        ]


class Drug(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    name = models.CharField(max_length=40)
    form = models.SlugField(db_default=Lower(Value("TABLET")))
    price = MoneyField(null=True, blank=True)
    warnings = WordsField(blank=True)
    sign = models.GeneratedField(expression=Upper("name"), output_field=models.CharField(max_length=40), db_persist=True)
    clashes = models.ManyToManyField("self", blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name").desc(), "form", name="one_drug_in_each_form")]


class Dose(models.Model):
    pk = models.CompositePrimaryKey("visit", "drug")
    visit = models.ForeignKey(Visit, models.CASCADE, related_name="doses")
    drug = models.ForeignKey(Drug, models.RESTRICT, related_name="doses")
    milligrams = models.PositiveIntegerField()
    times = models.PositiveSmallIntegerField(db_default=1)
    total = models.GeneratedField(
        expression=F("milligrams") * F("times"), output_field=models.BigIntegerField(), db_persist=True
    )


class Device(models.Model):
    serial = models.BigIntegerField(unique=True)
    slug = models.SlugField(unique_for_date="installed")
    ward = models.ForeignKey(Ward, models.DO_NOTHING, null=True, blank=True, db_constraint=False)
    installed = models.DateField()
    address = models.GenericIPAddressField(null=True, blank=True)
    homepage = models.URLField(blank=True)
    manual = models.FileField(upload_to="manuals", blank=True)
    photo = models.ImageField(null=True, blank=True)
    driver = models.FilePathField(path="drivers", blank=True)
    firmware = models.BinaryField(null=True)
    token = models.UUIDField(null=True, blank=True)
    cycles = models.PositiveBigIntegerField(default=0)
    drift = models.FloatField(default=0.0)
    warmup = models.DurationField(null=True, blank=True)
    wakes = models.TimeField(null=True, blank=True)
    config = models.JSONField(null=True, blank=True, encoder=DjangoJSONEncoder)

    objects = CTEManager()
