"""Models that exist only on PostgreSQL."""

from django.contrib.postgres import fields
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.indexes import GinIndex
from django.contrib.postgres.search import SearchVectorField
from django.db import models
from django.db.models import Q


class OnPostgres(models.Model):
    class Meta:
        abstract = True
        required_db_vendor = "postgresql"


class Trial(OnPostgres):
    title = models.CharField()
    abstract = models.TextField(blank=True)
    language = models.CharField(max_length=12, default="english")
    keywords = fields.ArrayField(models.CharField(max_length=20), default=list, blank=True)
    scores = fields.ArrayField(models.IntegerField(null=True), null=True, blank=True)
    grid = fields.ArrayField(fields.ArrayField(models.SmallIntegerField(), size=2), null=True, blank=True)
    reviews = fields.ArrayField(models.DateField(), default=list, blank=True)
    labels = fields.HStoreField(null=True, blank=True)
    ages = fields.IntegerRangeField(null=True, blank=True)
    samples = fields.BigIntegerRangeField(null=True, blank=True)
    dosage = fields.DecimalRangeField(null=True, blank=True, default_bounds="[]")
    runs = fields.DateRangeField(null=True, blank=True)
    document = SearchVectorField(null=True, blank=True)

    class Meta(OnPostgres.Meta):
        indexes = [GinIndex(fields=["document"], name="trial_document")]


class Booking(OnPostgres):
    trial = models.ForeignKey(Trial, models.CASCADE, related_name="bookings")
    room = models.IntegerField()
    slot = fields.DateTimeRangeField()
    made = models.DateTimeField()
    cancelled = models.BooleanField(default=False)

    class Meta(OnPostgres.Meta):
        constraints = [
            ExclusionConstraint(
                name="one_booking_in_a_room",
                expressions=[("slot", fields.RangeOperators.OVERLAPS), ("room", fields.RangeOperators.EQUAL)],
                condition=Q(cancelled=False),
            ),
        ]
