"""Each function's assertion fails on the fixture as it is written, and holds once its quick fixes are applied.

This file leaves out the imports that the fixes have to add.
"""

import datetime as dt

from django.db import connection
from django.db.models import Avg, Count, DateField, ExpressionWrapper, F, FloatField, Max, OuterRef, Q, Subquery, Sum, Window
from django.db.models.functions import Cast, ExtractYear, RowNumber, TruncDay, TruncHour
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from shop.models import Author, Book, Note, Order, Publisher, Review


def ids(rows):
    return sorted(row.pk for row in rows)


def published_half_an_hour_ago():
    found = Book.objects.annotate(t=TruncHour("published")).filter(t__lte=timezone.now() - dt.timedelta(minutes=30))  # expect: trunc-timezone
    assert ids(found) == [1, 2, 3, 4, 5, 6, 8]


def published_on_a_local_day():
    midnight = timezone.make_aware(dt.datetime(2024, 3, 31))
    found = Book.objects.annotate(day=TruncDay("published")).filter(day=midnight)  # expect: trunc-timezone
    assert ids(found) == [2, 3]


def truncated_on_the_right():
    found = Book.objects.filter(published__lt=TruncHour("published"))  # expect: trunc-timezone
    assert ids(found) == []


def naive_in_another_zone():
    with timezone.override("Asia/Tokyo"):
        found = Book.objects.filter(published__gte=dt.datetime(2024, 11, 5, 20))  # expect: naive-datetime
        assert ids(found) == [8]


def equal_to_a_date():
    found = Book.objects.filter(published=dt.date(2024, 3, 31))  # expect: naive-datetime
    assert ids(found) == [2, 3]


def up_to_a_date():
    found = Book.objects.filter(published__lte=dt.date(2024, 3, 31))  # expect: date-bound
    assert ids(found) == [1, 2, 3, 6]


def between_dates():
    found = Book.objects.filter(published__range=("2024-03-01", "2024-03-31"))  # expect: date-bound
    assert ids(found) == [2, 3]


def same_day_as_an_order():
    order = Order.objects.get(pk=1)
    found = Order.objects.filter(placed__date=order.placed.date())  # expect: utc-date
    assert ids(found) == [1]


def cast_to_a_date():
    found = Book.objects.annotate(day=Cast("published", DateField()))  # expect: utc-date
    assert found.get(pk=6).day == dt.date(2024, 1, 1)


def notes_without_data():
    found = Note.objects.filter(data=None)  # expect: json-null
    assert ids(found) == [4]


def other_subfields():
    found = Note.objects.exclude(data__subfield=123)  # expect: exclude-drops-null
    assert ids(found) == [1, 2, 4, 5, 6, 7]


def other_years():
    found = Book.objects.annotate(year=ExtractYear("published")).filter(~Q(year__gte=2024))  # expect: exclude-drops-null
    assert ids(found) == [1, 7]


def two_counts():
    book = Book.objects.annotate(a=Count("authors"), r=Count("reviews")).get(pk=1)  # expect: join-fanout
    assert (book.a, book.r) == (2, 3)


def copies_in_stock():
    book = Book.objects.annotate(copies=Sum("stock__quantity"), last=Max("reviews__posted")).get(pk=1)  # expect: join-fanout
    assert book.copies == 9


def equal_values_summed():
    book = Book.objects.annotate(stars=Sum("reviews__stars", distinct=True), a=Count("authors", distinct=True)).get(pk=1)  # expect: join-fanout
    assert book.stars == 13


def weighted_average():
    found = Publisher.objects.annotate(pages=Avg("books__pages"), n=Count("books__reviews", distinct=True))  # expect: join-fanout
    assert round(found.get(pk=1).pages) == 273


def books_by_status():
    found = Book.objects.values_list("status").annotate(n=Count("id")).order_by("status", "title")  # expect: order-splits-groups
    assert list(found) == [("draft", 2), ("gone", 1), ("sale", 5)]


def stars_given():
    found = Review.objects.values_list("stars", flat=True).distinct()  # expect: order-splits-groups
    assert sorted(found) == [1, 2, 3, 4, 5]


def authors_who_edit_nothing():
    found = Author.objects.exclude(pk__in=Book.objects.values("editor"))  # expect: not-in-null
    assert ids(found) == [4, 5]


def latest_stars_on_postgresql():
    reviews = Review.objects.filter(book=OuterRef("pk")).order_by("-posted")
    found = Book.objects.annotate(stars=Subquery(reviews.values("stars")))  # expect: scalar-subquery
    assert found.get(pk=4).stars == 5


def numbered_books():
    found = Book.objects.filter(authors__age__gt=20).annotate(n=Window(RowNumber(), order_by="id")).distinct()  # expect: window-distinct
    assert sorted(book.n for book in found) == [1, 2, 3, 4, 5, 6]


def no_visible_bad_review():
    found = Book.objects.exclude(reviews__stars=1, reviews__hidden=False)  # expect: split-exclude
    assert ids(found) == [1, 2, 3, 4, 5, 6, 7, 8]


def balance_for_each_year():
    found = Author.objects.annotate(x=ExpressionWrapper(F("balance") / F("age"), FloatField()))  # expect: integer-division
    assert round(found.get(pk=2).x, 2) == 1.21


def publishers_of_books():
    with CaptureQueriesContext(connection) as sent:
        names = [book.publisher.name for book in Book.objects.order_by("pk")[:2]]  # expect: n-plus-one
    assert (names, len(sent)) == (["Harbour Press", "Harbour Press"], 1)


def authors_of_books():
    total = 0
    with CaptureQueriesContext(connection) as sent:
        for book in Book.objects.all():
            total += len(book.authors.all())  # expect: n-plus-one
    assert (total, len(sent)) == (11, 2)


def out_of_print():
    found = Book.objects.all()
    found.filter(in_print=False)  # expect: discarded-queryset
    assert ids(found) == [3, 6]
