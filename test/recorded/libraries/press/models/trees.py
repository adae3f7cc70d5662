from django.db import models
from mptt.models import MPTTModel, TreeForeignKey, TreeManyToManyField
from treebeard.al_tree import AL_Node
from treebeard.mp_tree import MP_Node
from treebeard.ns_tree import NS_Node


class Genre(MPTTModel):
    name = models.CharField(max_length=50)
    parent = TreeForeignKey("self", models.CASCADE, null=True, related_name="children")


class Team(MPTTModel):
    name = models.CharField(max_length=50)
    above = TreeForeignKey("self", models.CASCADE, null=True)

    class MPTTMeta:
        parent_attr = "above"
        level_attr = "rank"
        order_insertion_by = ("name",)


class Novel(models.Model):
    genre = TreeForeignKey(Genre, models.CASCADE)
    teams = TreeManyToManyField(Team)


class Folder(MP_Node):
    name = models.CharField(max_length=50)


class Region(NS_Node):
    name = models.CharField(max_length=50)


class Unit(AL_Node):
    parent = models.ForeignKey("self", models.CASCADE, null=True, related_name="children_set")
    sib_order = models.PositiveIntegerField()


class Nested(MPTTModel):
    parent = TreeForeignKey("self", models.CASCADE, null=True)

    class Meta:
        abstract = True


class Chapter(Nested):
    name = models.CharField(max_length=50)

    objects = models.Manager()

    class Meta:
        ordering = ("name",)


class Subgenre(Genre):
    since = models.IntegerField()
