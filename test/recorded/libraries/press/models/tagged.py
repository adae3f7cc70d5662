from django.db import models
from taggit.managers import TaggableManager
from taggit.models import GenericTaggedItemBase, GenericUUIDTaggedItemBase, TagBase, TaggedItemBase


class Photo(models.Model):
    title = models.CharField(max_length=50)
    tags = TaggableManager(blank=True)

    class Meta:
        ordering = ("title",)


class PosterTag(TaggedItemBase):
    content_object = models.ForeignKey("Poster", models.CASCADE)


class Poster(models.Model):
    title = models.CharField(max_length=50)
    tags = TaggableManager(through=PosterTag, related_name="posters", ordering=["-name"])


class Topic(TagBase):
    colour = models.CharField(max_length=20, default="grey")


class TopicUse(GenericTaggedItemBase):
    tag = models.ForeignKey(Topic, models.CASCADE, related_name="uses")


class Essay(models.Model):
    topics = TaggableManager(through=TopicUse)


class ClipTag(GenericUUIDTaggedItemBase, TaggedItemBase):
    pass


class Clip(models.Model):
    id = models.UUIDField(primary_key=True)
    tags = TaggableManager(through=ClipTag)
