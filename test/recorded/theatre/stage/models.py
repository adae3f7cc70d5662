"""An awkward graph of foreign keys: diamonds, cycles, inheritance, generic relations and every on_delete."""

from django.contrib.contenttypes.fields import GenericForeignKey, GenericRelation
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models.signals import post_delete, pre_delete


class Log(models.Model):
    text = models.TextField()


def log(*words):
    """Puts a value into a statement, where a recording shows it."""
    return Log.objects.filter(text=" ".join(str(word) for word in words)).exists()


class Attached(models.Model):
    content_type = models.ForeignKey(ContentType, models.CASCADE)
    object_id = models.BigIntegerField()
    subject = GenericForeignKey()

    class Meta:
        abstract = True


class Review(Attached):
    pass


class Note(Attached):
    pass


class Photo(Attached):
    pass


class Licence(models.Model):
    review = models.ForeignKey(Review, models.PROTECT)


class Company(models.Model):
    name = models.CharField(max_length=40)


class Venue(models.Model):
    code = models.CharField(max_length=4, unique=True)
    name = models.CharField(max_length=40)
    company = models.ForeignKey(Company, models.CASCADE)


class Show(models.Model):
    title = models.CharField(max_length=40)
    company = models.ForeignKey(Company, models.CASCADE)
    home = models.ForeignKey(Venue, models.CASCADE, to_field="code", null=True)
    sequel_to = models.ForeignKey("self", models.CASCADE, null=True, related_name="sequels")
    reviews = GenericRelation(Review)
    notes = GenericRelation(Note)
    photos = GenericRelation(Photo)

    class Meta:
        ordering = ["title"]


class Musical(Show):
    class Meta:
        proxy = True


class Score(models.Model):
    musical = models.ForeignKey(Musical, models.CASCADE)


class Performance(models.Model):
    show = models.ForeignKey(Show, models.CASCADE)
    venue = models.ForeignKey(Venue, models.CASCADE)

    class Meta:
        ordering = ["pk"]


class Ticket(models.Model):
    performance = models.ForeignKey(Performance, models.CASCADE)
    exchanged_from = models.ForeignKey(Performance, models.CASCADE, null=True, related_name="+")


class Contract(models.Model):
    company = models.ForeignKey(Company, models.CASCADE)
    show = models.ForeignKey(Show, models.RESTRICT)


class Recording(models.Model):
    performance = models.ForeignKey(Performance, models.PROTECT)


class Person(models.Model):
    name = models.CharField(max_length=40)
    debut = models.ForeignKey(Show, models.SET_NULL, null=True)


class Actor(Person):
    company = models.ForeignKey(Company, models.CASCADE)
    shows = models.ManyToManyField(Show, related_name="cast")

    class Meta:
        ordering = ["pk"]


class Understudy(Actor):
    covers = models.ForeignKey(Actor, models.CASCADE, related_name="understudies")


def spare_venue():
    return 4


class Poster(models.Model):
    show = models.ForeignKey(Show, models.SET_DEFAULT, default=6)
    venue = models.ForeignKey(Venue, models.SET(spare_venue))
    artist = models.ForeignKey(Person, models.SET(1))
    sponsor = models.ForeignKey(Company, models.DO_NOTHING, db_constraint=False)


class Choir(models.Model):
    leader = models.ForeignKey("Singer", models.CASCADE, related_name="+")


class Singer(models.Model):
    choir = models.ForeignKey(Choir, models.CASCADE)

    class Meta:
        ordering = ["pk"]


class Hall(models.Model):
    pass


class Row(models.Model):
    hall = models.ForeignKey(Hall, models.CASCADE)

    class Meta:
        ordering = ["pk"]


class Seat(models.Model):
    row = models.ForeignKey(Row, models.CASCADE)


class Usher(models.Model):
    row = models.ForeignKey(Row, models.SET_NULL, null=True)


class Prop(models.Model):
    pass


class WithProps(models.Manager):
    def get_queryset(self):
        return super().get_queryset().order_by("pk").prefetch_related("props")


class Role(models.Model):
    props = models.ManyToManyField(Prop)
    objects = WithProps()


class Scene(models.Model):
    roles = models.ManyToManyField(Role)
    props = models.ManyToManyField(Prop)
    objects = WithProps()


class Act(models.Model):
    scenes = models.ManyToManyField(Scene)


class Lamp(models.Model):
    watts = models.IntegerField(default=500)


class Stand(models.Model):
    number = models.BigAutoField(primary_key=True)
    height = models.IntegerField(default=2)


class Spot(Lamp, Stand):
    pass


class FollowSpot(Spot):
    reach = models.IntegerField(default=30)

    class Meta:
        select_on_save = True


def before(sender, instance, **kwargs):
    log("before", sender.__name__, instance.pk)


def after(sender, instance, **kwargs):
    log("after", sender.__name__, instance.pk)


for watched in (Photo, Score, Singer):
    pre_delete.connect(before, sender=watched)
    post_delete.connect(after, sender=watched)
