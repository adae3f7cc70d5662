from django.core.cache import cache
from django.db import models
from django.db.models.functions import Upper
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from django.utils.text import slugify


class Port(models.Model):
    code = models.CharField(max_length=5, unique=True)
    name = models.CharField(max_length=60)
    country = models.CharField(max_length=2)


class Sailor(models.Model):
    name = models.CharField(max_length=60)


class Vessel(models.Model):
    name = models.CharField(max_length=60, unique=True)
    skipper = models.ForeignKey(Sailor, models.PROTECT, related_name="commands")
    crew = models.ManyToManyField(Sailor, related_name="vessels")
    history = models.TextField(blank=True)


class Route(models.Model):
    name = models.CharField(max_length=60)
    slug = models.SlugField()
    seasonal = models.BooleanField(default=False)
    ports = models.ManyToManyField(Port, related_name="routes")

    def save(self, *args, **kwargs):
        self.slug = slugify(self.name)
        super().save(*args, **kwargs)


class Sailing(models.Model):
    route = models.ForeignKey(Route, models.CASCADE, related_name="sailings")
    vessel = models.ForeignKey(Vessel, models.PROTECT, related_name="sailings")
    departs = models.DateTimeField(db_index=True)
    arrived = models.DateTimeField(null=True, blank=True)
    cancelled = models.BooleanField(default=False)
    changed = models.DateTimeField(auto_now=True)


class Fare(models.Model):
    route = models.OneToOneField(Route, models.CASCADE, related_name="fare")
    price = models.PositiveIntegerField()


@receiver(post_save, sender=Fare)
def forget_price_list(sender, **kwargs):
    cache.delete("price-list")


class Passenger(models.Model):
    email = models.EmailField(unique=True)
    login = models.CharField(max_length=30, unique=True)

    class Meta:
        indexes = [models.Index(Upper("login"), name="passenger_login_upper")]


class Ticket(models.Model):
    sailing = models.ForeignKey(Sailing, models.CASCADE, related_name="tickets")
    seat = models.PositiveIntegerField()
    price = models.PositiveIntegerField()
    sold_on = models.DateField(default=timezone.localdate)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["sailing", "seat"], name="one_ticket_per_seat")]


class DelayAlert(models.Model):
    passenger = models.ForeignKey(Passenger, models.CASCADE, related_name="alerts")
    route = models.ForeignKey(Route, models.CASCADE, related_name="alerts")


class Voucher(models.Model):
    code = models.CharField(max_length=12, unique=True)
    uses = models.PositiveIntegerField(default=0)


class TravelCard(models.Model):
    number = models.CharField(max_length=12, unique=True)
    balance = models.IntegerField(default=0)
    blocked = models.BooleanField(default=False)


class LostItem(models.Model):
    description = models.CharField(max_length=100)
    found = models.DateTimeField(default=timezone.now())  # expect: frozen-clock
    logged = models.DateTimeField(default=timezone.now)  # clean


class BerthKind(models.TextChoices):
    RAMP = "ramp"
    GANGWAY = "gangway"


class Berth(models.Model):
    """Its history is in migrations 0002 to 0008."""

    name = models.CharField(max_length=30)
    kind = models.CharField(max_length=10, blank=True)
    port = models.ForeignKey(Port, models.PROTECT, null=True, related_name="berths")
    relief_port = models.ForeignKey(Port, models.PROTECT, null=True, related_name="+")
    vessel = models.ForeignKey(Vessel, models.SET_NULL, null=True, related_name="berths")
    depth = models.PositiveIntegerField(null=True)

    def __str__(self):
        return f"{self.name} at {self.port.name}"
