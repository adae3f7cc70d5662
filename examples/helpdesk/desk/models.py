from django.db import models, transaction
from django.dispatch import Signal

ticket_closed = Signal()


class Event(models.Model):
    text = models.CharField(max_length=80)


def log(text: str) -> None:
    Event.objects.create(text=text[:80])


class Team(models.Model):
    name = models.CharField(max_length=40, unique=True)
    open_tickets = models.IntegerField(default=0)


class Agent(models.Model):
    """One is never deleted, only made inactive."""

    name = models.CharField(max_length=40)
    team = models.ForeignKey(Team, models.CASCADE, related_name="agents")
    active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return f"{self.name} of {self.team.name}"

    def delete(self, *args: object, **options: object) -> tuple[int, dict[str, int]]:
        self.active = False
        self.save(update_fields=["active"])
        return 0, {}


class Ticket(models.Model):
    title = models.CharField(max_length=40)
    priority = models.IntegerField(default=1)
    closed = models.BooleanField(default=False)
    team = models.ForeignKey(Team, models.CASCADE, related_name="tickets")
    agent = models.ForeignKey(Agent, models.SET_NULL, null=True, blank=True, related_name="tickets")
    watchers = models.ManyToManyField(Agent, related_name="watched")

    def save(self, *args: object, **options: object) -> None:
        if self._state.adding and self.agent_id is None:
            self.agent = Agent.objects.filter(team=self.team_id, active=True).order_by("id").first()
        super().save(*args, **options)

    def refresh_from_db(self, using: str | None = None, fields: list[str] | None = None, **options: object) -> None:
        """Reading one deferred field loads them all."""
        if fields is not None and self.get_deferred_fields() & set(fields):
            fields = sorted(self.get_deferred_fields() | set(fields))
        super().refresh_from_db(using, fields, **options)

    @transaction.atomic
    def close(self) -> None:
        self.closed = True
        self.save(update_fields=["closed"])
        ticket_closed.send(Ticket, ticket=self)


class Outage(Ticket):
    service = models.CharField(max_length=20, unique=True)


class Comment(models.Model):
    ticket = models.ForeignKey(Ticket, models.CASCADE, related_name="comments")
    text = models.CharField(max_length=80)
