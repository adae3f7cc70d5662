"""Functions that start outside any transaction."""

from django.db import IntegrityError, transaction
from shop.models import Author, Publisher


def story_callback_runs_at_the_commit():
    with transaction.atomic():
        transaction.on_commit(lambda: Author.objects.update(balance=1))
        Author.objects.update(balance=2)
    return Author.objects.filter(balance=1).count()


def story_callback_is_lost_with_its_block():
    with transaction.atomic():
        with transaction.atomic():
            transaction.on_commit(lambda: Author.objects.update(balance=1))
            transaction.set_rollback(True)
        Publisher.objects.create(name="Tern Books", country="IS")
    return Author.objects.filter(balance=1).count()


def story_refused_write_breaks_nothing():
    Publisher.objects.create(name="Tern Books", country="IS")
    try:
        Publisher.objects.create(name="Tern Books", country="NO")
    except IntegrityError:
        Publisher.objects.create(name="Auk Books", country="NO")
    return Publisher.objects.order_by("id").values("id", "name")


def story_refused_write_breaks_its_block():
    with transaction.atomic():
        try:
            Publisher.objects.create(name="Harbour Press", country="NO")
        except IntegrityError:
            Publisher.objects.count()
    return Author.objects.count()
