from django.db import models


class RoomManager(models.Manager):
    def get_by_natural_key(self, wing: str, number: int) -> "Room":
        return self.get(wing=wing, number=number)


class Room(models.Model):
    wing = models.CharField(max_length=10)
    number = models.IntegerField()

    objects = RoomManager()

    class Meta:
        unique_together = (("wing", "number"),)

    def natural_key(self) -> tuple[str, int]:
        return self.wing, self.number


class Exhibit(models.Model):
    title = models.CharField(max_length=40)
    room = models.ForeignKey(Room, models.CASCADE, null=True)
    toured = models.ManyToManyField(Room, related_name="+")
    insured = models.DecimalField(max_digits=8, decimal_places=2, null=True)
    weight = models.FloatField(null=True)
    on_loan = models.BooleanField(default=False)
    made = models.DateField(null=True)
    arrived = models.DateTimeField(null=True)
    lit_from = models.TimeField(null=True)
    tour = models.DurationField(null=True)
    tag = models.UUIDField(null=True)
    facts = models.JSONField(null=True)
    scan = models.BinaryField(null=True)


class Painting(Exhibit):
    framed = models.BooleanField()
