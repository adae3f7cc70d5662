"""The same traps, reached through variables, Q objects, aliases, managers, relations and subqueries."""

import datetime as dt

from django.db.models import Avg, Case, Count, Exists, F, FilteredRelation, FloatField, Func, Max, Min, OuterRef, Prefetch, Q, Subquery, Sum, Value, When, Window
from django.db.models.fields.json import KT
from django.db.models.functions import Cast, Coalesce, Lag, Round, RowNumber, TruncDay, TruncMonth
from django.utils import timezone
from shop.models import Author, Bestseller, Book, Ebook, Note, Order, OrderLine, Publisher, Review, Stock

now = timezone.now()
today = now.date()
books = Book.objects.all()
reviews = Review.objects.filter(book=OuterRef("pk"))

by_day = books.alias(day=TruncDay("published"))
by_day.filter(Q(pages=0) | Q(day__gte=now))  # expect: trunc-timezone
by_day.filter(day__isnull=True)  # clean
Publisher.objects.filter(Exists(by_day.filter(publisher=OuterRef("pk"), day__lt=now)))  # expect: trunc-timezone

recent = Q(reviews__posted__gt=dt.datetime(2024, 1, 1))
books.filter(recent)  # expect: naive-datetime
books.filter(published__gt="2024-01-01 10:00")  # expect: naive-datetime
books.filter(published__gt="2024-01-01T10:00+01:00")  # clean
books.filter(published__year=2024)  # clean
books.update(published=dt.datetime.now())  # expect: naive-datetime
Order.objects.create(customer_id=1, placed=dt.datetime.utcnow())  # expect: naive-datetime
books.annotate(n=Count("reviews", filter=Q(reviews__posted__lte=dt.date(2024, 6, 30))))  # expect: date-bound
Author.objects.exclude(books__published__lte="2024-03-31")  # expect: date-bound

Order.objects.filter(due__lt=today - dt.timedelta(days=7))  # expect: utc-date
Order.objects.filter(due__lt=dt.date.today())  # clean
Order.objects.filter(due__lt=timezone.localdate())  # clean
with timezone.override("UTC"):
    books.filter(published__date=today)  # clean

Note.objects.filter(data__a__b__exact=None)  # expect: json-null
Note.objects.filter(data__isnull=True)  # clean
Note.objects.filter(~Q(data__a__b__gt=1))  # expect: exclude-drops-null
Note.objects.alias(name=KT("data__name")).exclude(name="Tide")  # expect: exclude-drops-null
Note.objects.filter(~Q(data__subfield=123) | Q(data__subfield__isnull=True))  # clean
Note.objects.filter(data__has_key="subfield").exclude(data__subfield=123)  # clean
Note.objects.exclude(data__has_key="subfield")  # clean
books.with_stars().exclude(stars__lt=3)  # expect: exclude-drops-null
books.with_stars().exclude(votes=0)  # clean
books.annotate(r=Coalesce("rating", 0.0)).exclude(r=4.5)  # clean
books.annotate(top=Max("reviews__stars", default=0)).exclude(top=5)  # clean
books.annotate(long=Case(When(pages__gt=300, then=Value(1)))).exclude(long=1)  # expect: exclude-drops-null
books.annotate(reviewed=Exists(reviews)).exclude(reviewed=True)  # clean

books.with_stars().annotate(a=Count("authors", distinct=True))  # expect: join-fanout
books.with_stars()  # clean
counted = books.annotate(n=Count("reviews"))
counted.filter(authors__age__gt=40)  # expect: join-fanout
counted.filter(authors=1)  # clean
counted.filter(Exists(Author.objects.filter(books=OuterRef("pk"))))  # clean
books.aggregate(Sum("pages"), Count("reviews"))  # expect: join-fanout
books.aggregate(Sum("pages"), Count("publisher__owner"))  # clean
Publisher.objects.annotate(n=Count("books"), r=Count("books__reviews"))  # expect: join-fanout
books.values("authors__name").annotate(n=Count("id"), pages=Sum("pages"))  # clean
books.annotate(stars=Avg("reviews__stars"), a=Count("authors", distinct=True))  # clean
books.annotate(good=Count("reviews", filter=Q(reviews__stars=5)), all=Count("reviews"))  # clean
books.annotate(own=FilteredRelation("reviews", condition=Q(reviews__reader=1)), n=Count("authors")).filter(own__stars=5)  # clean
Author.objects.get(pk=1).books.annotate(n=Count("reviews"))  # clean

by_title = books.order_by("title")
by_title.values("status").annotate(n=Count("id"))  # expect: order-splits-groups
by_title.values("status").annotate(n=Count("id")).order_by("-n")  # clean
books.values(month=TruncMonth("published")).annotate(n=Count("id")).order_by("published")  # expect: order-splits-groups
books.values("publisher").annotate(n=Count("id")).order_by("publisher__name")  # clean
books.order_by("authors__name").distinct()  # expect: order-splits-groups
books.filter(authors__age=41).order_by("publisher__name").distinct()  # clean
Bestseller.objects.values_list("status").distinct()  # expect: order-splits-groups
Review.objects.values("stars").distinct().count()  # clean
books.filter(pk__in=Review.objects.values("book").distinct())  # clean
stars = Review.objects.values("stars").distinct()  # clean
stars.order_by("stars")  # clean

editors = books.values_list("editor_id", flat=True)
Author.objects.filter(~Q(pk__in=editors))  # expect: not-in-null
Author.objects.filter(pk__in=editors)  # clean
Author.objects.exclude(pk__in=Subquery(editors))  # expect: not-in-null
Author.objects.exclude(pk__in=editors.exclude(editor=None))  # clean
Author.objects.exclude(pk__in=books.filter(editor__age__gt=30).values("editor"))  # clean
Author.objects.exclude(pk__in=books.values("authors"))  # expect: not-in-null
Author.objects.exclude(pk__in=Author.objects.filter(age=None))  # clean

books.filter(pages=Subquery(Ebook.objects.values("pages")))  # expect: scalar-subquery
books.annotate(stars=reviews.values("stars"))  # expect: scalar-subquery
books.annotate(n=Subquery(reviews.values("stars").annotate(n=Count("id")).values("n")))  # expect: scalar-subquery
books.annotate(n=Subquery(reviews.order_by().annotate(n=Func("id", function="COUNT")).values("n")))  # clean
books.annotate(n=Subquery(OrderLine.objects.filter(book=OuterRef("pk"), order=1).values("quantity")))  # clean
books.annotate(n=Subquery(Stock.objects.filter(book=OuterRef("pk")).values("book").annotate(least=Min("quantity")).values("least")))  # clean
books.filter(pk__in=Subquery(Review.objects.values("book")))  # clean

books.values("status").annotate(before=Window(Lag("pages"), order_by="id")).values("status", "before").distinct()  # expect: window-distinct
books.annotate(total=Window(Sum("pages"), partition_by="status")).values("status", "total").distinct()  # clean
books.annotate(n=Window(RowNumber(), order_by="id")).distinct()  # clean

books.filter(~Q(reviews__stars=1, reviews__hidden=False))  # expect: split-exclude
Review.objects.exclude(Q(book__authors__age=41) & Q(book__authors__name="Ada Marsh"))  # expect: split-exclude
books.exclude(reviews__stars=1).exclude(reviews__hidden=False)  # clean
books.exclude(Q(reviews__stars=1) | Q(reviews__hidden=True))  # clean
books.exclude(reviews__stars=1, authors__age=41)  # clean

books.annotate(x=Cast(F("pages") / 7, FloatField()))  # expect: integer-division
books.annotate(share=Count("reviews", filter=Q(reviews__stars=5)) / Count("reviews") * 100)  # expect: integer-division
books.annotate(x=Round(F("pages") / 7, 1))  # expect: integer-division
Author.objects.alias(x=F("balance") / F("age")).filter(x__gt=0.5)  # expect: integer-division
books.annotate(sheets=F("pages") / 2)  # clean
books.annotate(hundreds=F("pages") / 100 * 100)  # clean
books.annotate(x=Cast("pages", FloatField()) / 7)  # clean


def declared_dates(day: dt.date, moment: dt.datetime):
    before = books.filter(published__lte=day)  # expect: date-bound
    after = books.filter(published__gte=moment)  # clean
    return before, after


def rows_in_loops():
    names = [book.editor.name for book in Book.objects.all()]  # expect: n-plus-one
    for index, review in enumerate(Review.objects.select_related("book")):
        print(index, review.book.title)  # clean
        print(review.book.publisher.name)  # expect: n-plus-one
    for author in Author.objects.all():
        print(Book.objects.filter(editor=author).count())  # expect: n-plus-one
        for book in author.books.all():  # expect: n-plus-one
            print(book.title)  # clean
    for book in Book.objects.only("title"):
        print(book.pages)  # expect: n-plus-one
    for publisher in Publisher.objects.prefetch_related(Prefetch("books", Book.objects.select_related("editor"))):
        print(publisher.books.count(), [book.editor for book in publisher.books.all()])  # clean
    for book in Book.objects.all():
        book.save()  # clean
        if book.pages > 300:
            return book.publisher  # clean
    return names


def dropped(request):
    found = Book.objects.all()
    if request.GET.get("sale"):
        found.order_by("price")  # expect: discarded-queryset
    Book.objects.select_for_update().filter(pk=1)  # expect: discarded-queryset
    found.exists()  # clean
    return found


def counted_twice():
    return Book.objects.annotate(n=Count("reviews")).filter(authors__age=41)  # expect: join-fanout


def callers():
    flags = Book.objects.annotate(has_reviews=Count("reviews")).filter(authors__age=41)  # clean
    return flags, counted_twice().first()  # clean


def handed_in(author: Author):
    for book in author.books.all():
        print(book.publisher.name)  # clean
        print(book.reviews.filter(stars=5).count())  # expect: n-plus-one
        Stock.objects.get_or_create(book=book, store_id=1, defaults={"quantity": 0})  # expect: get-or-create-key
    for book in author.books.filter(in_print=True):
        print(book.publisher.name)  # expect: n-plus-one


class Total(Sum):
    contains_aggregate = False


books.annotate(stars=Subquery(reviews.order_by().annotate(total=Total("stars")).values("total")))  # clean
