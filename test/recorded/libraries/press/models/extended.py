from django.db import models
from django_extensions.db.fields import AutoSlugField, CreationDateTimeField, ModificationDateTimeField, RandomCharField
from django_extensions.db.models import ActivatorModel, TimeStampedModel, TitleDescriptionModel, TitleSlugDescriptionModel


class Notice(TimeStampedModel, TitleDescriptionModel):
    pinned = models.BooleanField(default=False)


class Campaign(ActivatorModel):
    name = models.CharField(max_length=50)


class Series(TitleSlugDescriptionModel):
    pass


class Voucher(models.Model):
    name = models.CharField(max_length=50)
    slug = AutoSlugField(populate_from="name", max_length=30)
    code = RandomCharField(length=8, unique=True)
    issued = CreationDateTimeField()
    touched = ModificationDateTimeField()
