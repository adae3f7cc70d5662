from django.db import models
from polymorphic.managers import PolymorphicManager
from polymorphic.models import PolymorphicModel
from polymorphic.query import PolymorphicQuerySet


class Desk(models.Model):
    name = models.CharField(max_length=50)


class JobQuerySet(PolymorphicQuerySet):
    def urgent(self) -> "JobQuerySet":
        return self.filter(days__lt=3)


class Job(PolymorphicModel):
    desk = models.ForeignKey(Desk, models.CASCADE, related_name="jobs")
    days = models.IntegerField()

    objects = PolymorphicManager.from_queryset(JobQuerySet)()


class Printing(Job):
    copies = models.IntegerField()


class Reprint(Printing):
    edition = models.IntegerField()


class Binding(Job):
    cloth = models.CharField(max_length=50)


class Ticket(models.Model):
    job = models.ForeignKey(Job, models.DO_NOTHING, db_constraint=False)


class Medium(PolymorphicModel):
    title = models.CharField(max_length=50)

    class Meta:
        ordering = ("title",)


class Tape(Medium):
    pass


class Disc(Medium):
    pass


class Cassette(Tape):
    pass


class Album(Medium):
    pass


class Sampler(Medium):
    class Meta:
        proxy = True
