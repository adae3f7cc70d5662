from django.db import models
from simple_history.models import HistoricalRecords


class Printer(models.Model):
    name = models.CharField(max_length=50)


class Contract(models.Model):
    number = models.CharField(max_length=20, unique=True)
    printer = models.ForeignKey(Printer, models.CASCADE, related_name="contracts")
    fee = models.IntegerField(default=0)
    changed = models.DateTimeField(auto_now=True)
    history = HistoricalRecords()


class Audited(models.Model):
    log = HistoricalRecords(inherit=True, excluded_fields=["scan"])

    class Meta:
        abstract = True


class Licence(Audited):
    contract = models.OneToOneField(Contract, models.CASCADE, null=True)
    scan = models.TextField(default="")
    copy = models.FileField(default="")


class Rate(models.Model):
    code = models.CharField(max_length=10, primary_key=True)
    history = HistoricalRecords(
        table_name="rate_log",
        related_name="versions",
        cascade_delete_history=True,
        history_change_reason_field=models.TextField(null=True),
    )
