import django
from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import models

if django.VERSION >= (6, 1):
    CASCADE, SET_NULL, SET_DEFAULT = models.DB_CASCADE, models.DB_SET_NULL, models.DB_SET_DEFAULT
else:
    CASCADE, SET_NULL, SET_DEFAULT = models.CASCADE, models.SET_NULL, models.SET_DEFAULT


def prefetching(*lookups):
    class PrefetchingManager(models.Manager):
        def get_queryset(self):
            return super().get_queryset().prefetch_related(*lookups)

    return PrefetchingManager()


class Tag(models.Model):
    text = models.SlugField()
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    object_id = models.CharField(max_length=36)
    target = GenericForeignKey()

    objects = prefetching("content_type")


class Mark(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    object_id = models.IntegerField()
    target = GenericForeignKey()


class School(models.Model):
    name = models.CharField(max_length=40)


class Artist(models.Model):
    name = models.CharField(max_length=40)
    school = models.ForeignKey(School, models.SET_NULL, null=True, blank=True, related_name="artists")

    objects = prefetching("school")


class Hall(models.Model):
    name = models.CharField(max_length=40)
    tags = GenericRelation(Tag, related_query_name="hall")


class Work(models.Model):
    title = models.CharField(max_length=40)
    hall = models.ForeignKey(Hall, models.SET_NULL, null=True, blank=True, related_name="works")
    artists = models.ManyToManyField(Artist, related_name="works")
    acquired = models.DateField(null=True, blank=True)
    scan = models.FileField(upload_to="scans", blank=True)

    objects = prefetching("artists")
    plain = models.Manager()


class Lender(models.Model):
    id = models.CharField(primary_key=True, max_length=8)
    tags = GenericRelation(Tag, related_query_name="lender")
    marks = GenericRelation(Mark, related_query_name="lender")


class Loan(models.Model):
    work = models.OneToOneField(Work, models.CASCADE)
    lender = models.ForeignKey(Lender, models.CASCADE, related_name="loans")

    objects = prefetching("lender")

    class Meta:
        base_manager_name = "objects"


class Payment(models.Model):
    loan = models.ForeignKey(Loan, models.CASCADE, related_name="payments")
    cents = models.IntegerField()


class Guide(models.Model):
    """Guides and tours prefetch each other."""

    name = models.CharField(max_length=40)

    objects = prefetching("tours")


class Tour(models.Model):
    guide = models.ForeignKey(Guide, models.CASCADE, related_name="tours")

    objects = prefetching("guide")


class Topic(models.Model):
    """Fetching one fetches all that are below it."""

    parent = models.ForeignKey("self", models.CASCADE, null=True, blank=True, related_name="children")

    objects = prefetching("children")


class Vault(models.Model):
    """From Django 6.1 on, the database itself deletes and changes what is stored here."""

    code = models.CharField(max_length=4, unique=True)


class Crate(models.Model):
    vault = models.ForeignKey(Vault, CASCADE, to_field="code", related_name="crates")
    inside = models.ForeignKey("self", CASCADE, null=True, blank=True, related_name="contents")


class Sensor(models.Model):
    crate = models.ForeignKey(Crate, SET_NULL, null=True, blank=True, related_name="sensors")
    vault = models.ForeignKey(Vault, SET_DEFAULT, default=1, db_default=1, related_name="sensors")
