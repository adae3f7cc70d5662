"""What delete() reads and writes, and in which order."""

from stage.models import *

# Nothing depends on these rows, so they aren't fetched.
Ticket.objects.filter(performance=3).delete()
Ticket.objects.filter(performance__venue=1).delete()
# One DELETE serves both keys of a ticket.
Performance.objects.filter(pk=2).delete()
# A diamond, a chain of sequels, inheritance, generic relations, receivers and each way to set a key.
Company.objects.get(pk=1).delete()
Venue.objects.filter(pk=1).delete()
Company.objects.filter(pk=99).delete()
# A column that a key points at is loaded where it is deferred.
Venue.objects.only("name").get(pk=1).delete()
# A join repeats the row, which is announced once.
Singer.objects.filter(pk=1, choir__singer__choir=1).delete()
# A proxy's rows count apart from those of its concrete model.
Musical.objects.filter(pk=1).delete()
Show.objects.filter(pk=1).delete()
Show.objects.filter(pk=3).order_by("-pk").select_related("company").delete()

# Parents go after their children, and a parent that isn't wholly loaded is fetched.
Understudy.objects.all().delete()
Understudy.objects.only("covers").delete()
Person.objects.filter(pk=2).delete()
Understudy.objects.get(pk=3).delete(keep_parents=True)
Actor.objects.get(pk=2).delete(keep_parents=True)

# Tables that precede each other go in the order in which they were found.
Choir.objects.filter(pk=1).delete()
Singer.objects.filter(pk=1).delete()

# RESTRICT gives way to an unfetched DELETE, which takes a SELECT to find out.
Show.objects.filter(pk=4).delete()
Company.objects.filter(pk=2).delete()
Venue.objects.filter(pk=2).delete()

# Above a protected row the other keys are still read, but no further generic relation is.
Show.objects.filter(pk=5).delete()
Show.objects.filter(pk=7).delete()
Company.objects.filter(pk=3).delete()


def story_counts_in_the_order_of_the_deletes():
    log(Company.objects.filter(pk=1).delete())


def story_a_missing_row_is_counted_only_where_nothing_depends_on_it():
    log(Ticket(pk=99).delete(), Ticket.objects.filter(pk=99).delete(), Row(pk=99).delete())


def story_batches():
    hall = Hall.objects.create(pk=1)
    Row.objects.bulk_create([Row(pk=number, hall=hall) for number in range(1, 502)])
    Usher.objects.bulk_create([Usher(pk=1, row_id=1), Usher(pk=2, row_id=501)])
    log(hall.delete())
