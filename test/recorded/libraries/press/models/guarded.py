from django.db import models
from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase


class Report(models.Model):
    title = models.CharField(max_length=50)


class Secret(models.Model):
    id = models.UUIDField(primary_key=True)


class Shelfmark(models.Model):
    code = models.CharField(max_length=10, primary_key=True)


class Ledger(models.Model):
    title = models.CharField(max_length=50)


class LedgerUserPermission(UserObjectPermissionBase):
    content_object = models.ForeignKey(Ledger, models.CASCADE)


class LedgerGroupPermission(GroupObjectPermissionBase):
    content_object = models.ForeignKey(Ledger, models.CASCADE)
