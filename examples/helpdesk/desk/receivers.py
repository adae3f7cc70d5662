from django.db import transaction
from django.db.models import F
from django.db.models.signals import m2m_changed, post_delete, post_save, pre_delete, pre_save
from django.dispatch import receiver

from .models import Comment, Team, Ticket, log, ticket_closed


@receiver(pre_save, sender=Comment)
def refuse_closed(instance: Comment, raw: bool, **_: object) -> None:
    if not raw and Ticket.objects.filter(pk=instance.ticket_id, closed=True).exists():
        raise PermissionError("The ticket is closed.")


@receiver(post_save, sender=Ticket)
def count_new(instance: Ticket, created: bool, raw: bool, **_: object) -> None:
    if created and not raw:
        Team.objects.filter(pk=instance.team_id).update(open_tickets=F("open_tickets") + 1)


@receiver(pre_delete, sender=Ticket)
def log_deletion(instance: Ticket, **_: object) -> None:
    log(f"ticket {instance.pk} goes with {instance.comments.count()} comments")


@receiver(post_delete, sender=Comment)
def log_lost_comment(instance: Comment, **_: object) -> None:
    log(f"comment {instance.pk} is gone")


@receiver(m2m_changed, sender=Ticket.watchers.through)
def log_watchers(action: str, reverse: bool, pk_set: set[int] | None, **_: object) -> None:
    log(f"{action} {sorted(pk_set or [])}{' backwards' if reverse else ''}")


@receiver(ticket_closed)
def count_closed(ticket: Ticket, **_: object) -> None:
    Team.objects.filter(pk=ticket.team_id).update(open_tickets=F("open_tickets") - 1)
    transaction.on_commit(lambda: log(f"ticket {ticket.pk} is closed"))
