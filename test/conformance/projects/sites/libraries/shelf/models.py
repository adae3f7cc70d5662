from django.db import models
from model_utils import Choices, FieldTracker
from model_utils.fields import MonitorField, SplitField
from model_utils.managers import InheritanceManager, QueryManager
from model_utils.models import SoftDeletableModel, StatusModel, TimeFramedModel, TimeStampedModel, UUIDModel
from modelcluster.contrib.taggit import ClusterTaggableManager
from modelcluster.fields import ParentalKey, ParentalManyToManyField
from modelcluster.models import ClusterableModel
from mptt.models import MPTTModel, TreeForeignKey
from taggit.managers import TaggableManager
from taggit.models import TaggedItemBase
from treebeard.al_tree import AL_Node
from treebeard.mp_tree import MP_Node
from treebeard.ns_tree import NS_Node


class Article(TimeStampedModel, StatusModel):
    STATUS = Choices("draft", "live")
    title = models.CharField(max_length=50)
    body = SplitField()
    retitled = MonitorField(monitor="title")
    tags = TaggableManager()

    objects = models.Manager()
    titled = QueryManager(title__gt="").order_by("title")
    tracker = FieldTracker(fields=["title"])


class Offer(UUIDModel, TimeFramedModel, SoftDeletableModel):
    article = models.ForeignKey(Article, models.CASCADE)


class Place(models.Model):
    objects = InheritanceManager()


class Shop(Place):
    name = models.CharField(max_length=50)


class Genre(MPTTModel):
    name = models.CharField(max_length=50)
    parent = TreeForeignKey("self", models.CASCADE, null=True, related_name="children")


class Folder(MP_Node):
    name = models.CharField(max_length=50)


class Region(NS_Node):
    name = models.CharField(max_length=50)


class Unit(AL_Node):
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children_set")
    sib_order = models.PositiveIntegerField()


class BandTag(TaggedItemBase):
    content_object = ParentalKey("Band", related_name="tagged_items")


class Band(ClusterableModel):
    name = models.CharField(max_length=50)
    genres = ParentalManyToManyField(Genre)
    tags = ClusterTaggableManager(through=BandTag)


class Member(models.Model):
    band = ParentalKey(Band, related_name="members")
    name = models.CharField(max_length=50)
