"""Functions whose statements come from receivers, overrides, caches and generators."""

import copy
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice

from desk.models import Agent, Comment, Event, Outage, Team, Ticket, log
from django.core.paginator import Paginator
from django.db import IntegrityError, transaction
from django.db.models import Prefetch, prefetch_related_objects
from django.db.models.signals import post_init


def events():
    return list(Event.objects.order_by("id").values_list("text", flat=True))


def story_save_is_overridden():
    ticket = Ticket.objects.create(title="Lost badge", team_id=2)
    Ticket.objects.create(title="Contract", team_id=3)
    return Team.objects.filter(agents=ticket.agent).values("open_tickets")


def story_created_is_told_from_the_rows():
    Ticket(pk=2, title="No invoice yet", team_id=1, agent_id=1).save()
    Ticket(pk=20, title="New", team_id=1, agent_id=1).save()
    return Team.objects.get(pk=1)


def story_delete_is_overridden():
    Agent.objects.get(pk=1).delete()
    Agent.objects.filter(pk=4).delete()
    return Agent.objects.order_by("id").values("id", "active")


def story_receivers_of_a_cascade():
    total, counts = Team.objects.get(pk=2).delete()
    log(f"{total} {counts['desk.Comment']} {sorted(counts)}")
    return events()


def story_deleted_instance_loses_its_key():
    comment = Comment.objects.get(pk=1)
    comment.delete()
    comment.save()
    return Comment.objects.filter(pk=comment.pk).values("id", "text")


def story_receiver_refuses():
    with suppress(PermissionError):
        Comment.objects.create(ticket_id=4, text="Too late")
    return Comment.objects.create(ticket_id=4, text="Still too late")


def story_links_are_announced():
    ticket = Ticket.objects.get(pk=1)
    ticket.watchers.add(1, 2)
    ticket.watchers.remove(3)
    ticket.watchers.set([4, 1])
    Agent.objects.get(pk=4).watched.clear()
    return events()


def story_own_signal_and_its_callback():
    with transaction.atomic():
        Ticket.objects.get(pk=1).close()
        log("still inside")
    Ticket.objects.get(pk=2).close()
    return events()


def story_deferred_field_goes_through_refresh():
    ticket = Ticket.objects.only("id").get(pk=3)
    return Ticket.objects.filter(title=ticket.title, priority=ticket.priority).count()


def story_refresh_forgets_relations():
    ticket = Ticket.objects.select_related("team").prefetch_related("comments").get(pk=1)
    log(f"{ticket.team.name} {ticket.comments.count()}")
    ticket.refresh_from_db()
    log(f"{ticket.team.name} {ticket.comments.count()}")
    return events()


def story_failed_save_leaves_it_unsaved():
    team = Team(name="Billing")
    try:
        team.save()
    except IntegrityError:
        log(f"{team.pk} {team._state.adding}")
    team.name = "Sales"
    team.save()
    return events()


def story_failed_child_keeps_the_key_of_its_parent():
    outage = Outage(title="Mail again", team_id=2, agent_id=3, service="mail")
    with suppress(IntegrityError):
        outage.save()
    log(f"{outage.id} {outage.pk} {Ticket.objects.count()}")
    return events()


def story_spoilt_block_refuses_more():
    with transaction.atomic():
        with suppress(IntegrityError):
            Team.objects.create(name="Billing")
        Team.objects.count()
    return events()


def story_generator_stops_early():
    tickets = Ticket.objects.order_by("id")
    if any(ticket.comments.filter(text="Since Monday").exists() for ticket in tickets):
        log(next(ticket.team.name for ticket in tickets if ticket.priority == 3))
    return list(islice((ticket.agent for ticket in tickets), 2))


def story_generator_runs_beside_its_loop():
    names = (agent.team.name for agent in Agent.objects.order_by("id"))
    for name in names:
        log(name)
    return events()


def comments_of(team):
    yield from Comment.objects.filter(ticket__team=team).order_by("id")


def story_generator_function_starts_late():
    comments = comments_of(1)
    Comment.objects.create(ticket_id=2, text="Sent again")
    for comment in comments:
        log(comment.text)
    return events()


@contextmanager
def logged(name):
    log(f"{name} starts")
    with transaction.atomic():
        yield
    log(f"{name} ends")


def story_own_context_manager():
    with suppress(KeyError), logged("first"):
        Team.objects.update(open_tickets=9)
        raise KeyError
    with logged("second"):
        transaction.on_commit(partial(log, "committed"))
    return Team.objects.filter(open_tickets=9).count()


def story_text_of_an_instance():
    agent = Agent.objects.get(pk=3)
    log(f"{agent} {agent!r} {Team.objects.get(pk=3)}")
    return events()


def story_instances_are_keys():
    teams = {ticket.team for ticket in Ticket.objects.order_by("-id")}
    for team in teams:
        log(f"{team.name} {team.agents.count()}")
    return Team.objects.get(pk=1) in teams


def story_copy_is_saved_as_new():
    original = Comment.objects.get(pk=1)
    second = copy.copy(original)
    second.pk, second._state.adding = None, True
    second.save()
    log(f"{original.pk} {second.pk}")
    return events()


def story_prefetched_rows_answer():
    urgent = Prefetch("tickets", Ticket.objects.filter(priority=3).order_by("id"))
    teams = list(Team.objects.order_by("id").prefetch_related(urgent))
    prefetch_related_objects(teams, "tickets__comments", Prefetch("agents", Agent.objects.order_by("id"), "staff"))
    for team in teams:
        counts = [ticket.comments.count() for ticket in team.tickets.all()]
        log(f"{counts} {len(team.staff)} {team.tickets.exists()} {team.tickets.filter(closed=False).count()}")
    teams[1].tickets.create(title="One more", agent_id=3)
    return teams[1].tickets.count()


def story_exception_of_another_model():
    try:
        try:
            Outage.objects.get(pk=1)
        except Team.DoesNotExist:
            log("a team")
    except Ticket.DoesNotExist:
        log("a ticket")
    return events()


def story_missing_child_is_remembered():
    ticket = Ticket.objects.get(pk=1)
    log(f"{hasattr(ticket, 'outage')} {getattr(ticket, 'outage', None)}")
    return Ticket.objects.get(pk=5).outage.service


def story_every_page():
    for page in Paginator(Ticket.objects.order_by("id"), 2, orphans=1):
        log(f"{page.number} {[ticket.pk for ticket in page]} {page.has_next()}")
    return events()


def story_each_instance_is_announced():
    seen = []

    def note(instance, **_):
        seen.append(instance.pk)

    post_init.connect(note, sender=Agent)
    list(Ticket.objects.select_related("agent").order_by("id"))
    post_init.disconnect(note, sender=Agent)
    return Agent.objects.filter(pk__in=seen).count()


def story_loop_until_nothing_is_left():
    while ticket := Ticket.objects.filter(closed=False, team=1).order_by("id").first():
        ticket.close()
    return Team.objects.values("open_tickets").get(pk=1)


def story_a_parents_key_is_kept_once_it_is_read():
    outage = Outage.objects.defer("id", "closed", "title").get(pk=5)
    outage.watchers.count()
    return outage.title


def story_a_key_that_is_changed_back_has_dropped_its_object():
    comment = Comment.objects.select_related("ticket").get(pk=1)
    key = comment.ticket_id
    comment.ticket_id = key + 1
    comment.ticket_id = key
    return comment.ticket


def story_a_reverse_relation_reads_the_parents_key():
    outage = Outage.objects.defer("id", "closed", "title").get(pk=5)
    outage.comments.count()
    return outage.title


def story_a_linked_target_is_set_twice():
    ticket = Ticket.objects.get(pk=1)
    ticket.watchers.set([1])
    ticket.watchers.set([1, 1])
    return ticket.watchers.count()


def story_a_deferred_field_of_a_copy_that_has_no_key():
    comment = Comment.objects.defer("text").get(pk=1)
    comment.pk = None
    return comment.text


def story_a_deferred_key_is_loaded_by_the_override_during_a_fetch():
    tickets = list(Team.objects.get(pk=2).tickets.only("title").order_by("id"))
    return Ticket.objects.filter(priority=tickets[0].priority).count()


def story_a_deferred_key_is_loaded_by_the_override_during_a_prefetch():
    tickets = list(Ticket.objects.only("title").order_by("id")[:2])
    prefetch_related_objects(tickets, "team")
    return Ticket.objects.filter(priority=tickets[0].priority).count()
