from .models import Ticket, log


def close_all() -> None:
    for ticket in Ticket.objects.filter(closed=False):
        log(f"{ticket.team.name} closes {ticket.title}")
        ticket.close()
