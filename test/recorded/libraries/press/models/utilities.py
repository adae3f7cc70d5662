from django.db import models
from model_utils import Choices, FieldTracker
from model_utils.fields import MonitorField, StatusField, UrlsafeTokenField
from model_utils.managers import InheritanceManager, QueryManager
from model_utils.models import SoftDeletableModel, StatusModel, TimeFramedModel, TimeStampedModel, UUIDModel


class Article(TimeStampedModel, StatusModel):
    STATUS = Choices("draft", ("live", "On the site"))
    LENGTH = Choices((1, "short", "Short"), (2, "long", "Long"))
    title = models.CharField(max_length=50)
    length = models.IntegerField(choices=LENGTH, default=LENGTH.short)

    objects = models.Manager()
    titled = QueryManager(title__gt="").order_by("title")
    lengthy = QueryManager(models.Q(length=2) | models.Q(title="Dune"))


class Review(models.Model):
    STAGES = Choices("asked", "written")
    stage = StatusField(choices_name="STAGES")
    verdict = models.CharField(max_length=50)
    judged = MonitorField(monitor="verdict")
    written = MonitorField(monitor="stage", when=["written"], null=True)


class Letter(models.Model):
    body = models.TextField()
    token = UrlsafeTokenField()
    subject = models.CharField(max_length=50)
    tracker = FieldTracker(fields=["subject"])


class Offer(UUIDModel, TimeFramedModel):
    article = models.ForeignKey(Article, models.CASCADE)


class Advert(SoftDeletableModel):
    article = models.ForeignKey(Article, models.CASCADE)


class Outlet(models.Model):
    town = models.CharField(max_length=50)

    objects = InheritanceManager()


class Kiosk(Outlet):
    hatches = models.IntegerField()


class Shop(Outlet):
    floors = models.IntegerField()


class Chain(Shop):
    brand = models.CharField(max_length=50)


class Coupon(SoftDeletableModel, StatusModel):
    STATUS = Choices("valid", "spent")
    shop = models.ForeignKey(Shop, models.DO_NOTHING, db_constraint=False)


class Sale(SoftDeletableModel, TimeFramedModel):
    shop = models.ForeignKey(Shop, models.DO_NOTHING, db_constraint=False)
