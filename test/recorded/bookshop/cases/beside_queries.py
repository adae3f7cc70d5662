"""Functions that reach the database beside querysets: through a cursor, a permission check, a command or a field."""

import threading
from contextvars import ContextVar

from django.contrib.auth.models import AnonymousUser, Group, Permission, User
from django.contrib.contenttypes.models import ContentType
from django.core.management import BaseCommand, call_command
from django.db import IntegrityError, connection, transaction
from django.forms.models import model_to_dict
from shop.models import Author, Book, Publisher, Review


def story_cursor_writes():
    with connection.cursor() as cursor:
        cursor.execute("UPDATE shop_review SET stars = %s WHERE id < %s", [1, 3])
        changed = cursor.rowcount
    return Review.objects.filter(stars=1, pk__lte=changed).count()


def story_cursor_reads():
    cursor = connection.cursor()
    cursor.execute(
        "SELECT id, name FROM shop_author WHERE id < %(bound)s ORDER BY id",
        {"bound": 6},
    )
    names = [column[0] for column in cursor.description]
    first, more, rest = cursor.fetchone(), cursor.fetchmany(2), cursor.fetchall()
    keys = [first[0], len(more), *(row[0] for row in rest), cursor.fetchone() or 0]
    return Author.objects.filter(pk__in=keys).values(*names)


def story_cursor_without_parameters():
    with connection.cursor() as cursor:
        cursor.execute("SELECT id FROM shop_book WHERE id % 2 = 0 ORDER BY id")
        keys = [key for (key,) in cursor]
    return Book.objects.filter(pk__in=keys).count()


def story_cursor_is_refused():
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("UPDATE shop_review SET stars = 2")
            cursor.execute("UPDATE shop_publisher SET name = NULL")
    except IntegrityError:
        Review.objects.filter(pk=1).update(stars=2)
    return Review.objects.filter(stars=2).count()


def permitted(**details):
    user, group = (
        User.objects.create(pk=50, username="lender", **details),
        Group.objects.create(pk=50, name="Menders"),
    )
    kind = ContentType.objects.get_for_model(Book)
    user.user_permissions.add(
        Permission.objects.create(pk=950, codename="lend", content_type=kind)
    )
    group.permissions.add(
        Permission.objects.create(pk=951, codename="mend", content_type=kind)
    )
    user.groups.add(group)
    return user


def story_permissions_are_read_once():
    user = permitted()
    answers = [
        user.has_perm("shop.lend"),
        user.has_perms(["shop.mend", "shop.burn"]),
        user.has_module_perms("shop"),
    ]
    return Author.objects.filter(
        name=f"{answers} {sorted(user.get_group_permissions())}"
    ).exists()


def story_permissions_that_need_no_query():
    user = permitted(is_superuser=True)
    answers = [user.has_perm("shop.burn"), AnonymousUser().has_perm("shop.lend")]
    user.is_superuser = False
    answers.append(user.has_perm("shop.lend", Book(pk=1)))
    user.is_active = False
    return Author.objects.filter(
        name=f"{answers} {user.has_perm('shop.lend')} {user}"
    ).exists()


class Restar(BaseCommand):
    def add_arguments(self, parser):
        parser.add_argument("keys", nargs="+", type=int)
        parser.add_argument("-s", "--new-stars", dest="stars", type=int, default="3")
        parser.add_argument("--dry-run", action="store_true")

    def handle(self, *args, keys, stars, dry_run, **options):
        if not dry_run:
            Review.objects.filter(pk__in=keys).update(stars=stars)


def story_command():
    call_command(Restar(), 1, 2)
    call_command(Restar(), "3", "--new-stars=1")
    call_command(Restar(), "-s", "2", "4")
    call_command(Restar(), "5", new_stars=4)
    call_command(Restar(), "6", "--dry-run")
    return Review.objects.filter(pk__lte=6).order_by("pk").values("stars")


def story_cache_of_a_field():
    book, field = Book.objects.get(pk=1), Book._meta.get_field("publisher")
    before = field.is_cached(book)
    field.set_cached_value(book, Publisher(pk=book.publisher_id, name="Kept"))
    kept = book.publisher.name
    field.delete_cached_value(book)
    return Author.objects.filter(
        name=f"{before} {kept} {book.publisher.name} {field.is_cached(book)}"
    ).exists()


def story_model_to_dict():
    values = model_to_dict(
        Book.objects.get(pk=1),
        fields=["title", "publisher", "authors"],
        exclude=["title"],
    )
    return Author.objects.filter(
        name=f"{list(values)} {values['publisher']} {len(values['authors'])}"
    ).exists()


def story_names_of_a_link():
    field = Book._meta.get_field("authors")
    names = [
        field.m2m_field_name(),
        field.m2m_reverse_field_name(),
        field.m2m_column_name(),
        field.m2m_reverse_name(),
    ]
    return Author.objects.filter(
        name=f"{names} {hasattr(Book._meta, 'history_manager')}"
    ).exists()


def story_state_of_the_thread():
    local, variable, lock = threading.local(), ContextVar("key"), threading.Lock()
    with lock:
        local.key = 1
        variable.set(2)
        variable.reset(variable.set(3))
    return Author.objects.filter(pk__in=[local.key, variable.get()]).count()
