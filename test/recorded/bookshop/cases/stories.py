"""Functions whose last statement depends on what the earlier ones wrote or fetched."""

from datetime import timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.core.paginator import Paginator
from django.db import IntegrityError, transaction
from django.db.models import Count, F, Max, Prefetch, Sum
from django.db.models.functions import TruncSecond
from django.utils import timezone
from shop.models import Author, Book, Category, Note, Order, OrderLine, Publisher, Review, Stock, Store


def story_truncated_after_a_save():
    now = timezone.now()
    book = Book.objects.get(pk=1)
    book.published = now
    book.save()
    return Book.objects.annotate(second=TruncSecond("published")).filter(second__lte=now, pk=1).values("id")


def story_truncated_in_utc_after_a_save():
    now = timezone.now()
    book = Book.objects.get(pk=1)
    book.published = now
    book.save(update_fields=["published"])
    second = TruncSecond("published", tzinfo=ZoneInfo("UTC"))
    return Book.objects.annotate(second=second).filter(second__lte=now, pk=1).values("id")


def story_created_then_counted():
    Publisher.objects.create(name="Tern Books", country="IS")
    return Publisher.objects.filter(country="IS").count()


def story_created_then_read_back():
    publisher = Publisher.objects.create(name="Tern Books", country="IS")
    return Publisher.objects.filter(pk=publisher.pk).values("id", "name")


def story_created_twice():
    Publisher.objects.create(name="Tern Books", country="IS")
    return Publisher.objects.create(name="Tern Books", country="NO")


def story_updated_then_summed():
    Book.objects.filter(pages__gt=300).update(pages=F("pages") + 10)
    return Book.objects.aggregate(Sum("pages"))


def story_deleted_with_its_children():
    Category.objects.filter(parent=None).delete()
    return Category.objects.values("slug")


def story_json_null_stored_two_ways():
    from django.db.models import JSONField, Value

    first = Note.objects.create(data=None)
    Note.objects.create(data=Value(None, JSONField()))
    return Note.objects.filter(pk__gte=first.pk, data=None).values("id")


def story_linked_then_listed():
    author = Author.objects.get(pk=4)
    author.books.add(1, 2)
    author.books.remove(2)
    return author.books.order_by("id").values("id")


def story_links_replaced():
    book = Book.objects.get(pk=1)
    book.authors.set([2, 3])
    return book.authors.order_by("id").values("id")


def story_through_row_made():
    store = Store.objects.order_by("name").first()
    Stock.objects.create(store=store, book_id=8, quantity=3)
    return store.books.order_by("id").values("id")


def story_fetched_value_in_a_filter():
    book = Book.objects.get(pk=1)
    return Book.objects.filter(pages__gt=book.pages, publisher=book.publisher_id).values("id")


def story_arithmetic_on_a_fetched_value():
    book = Book.objects.get(pk=1)
    week_later = book.published + timedelta(days=7)
    return Book.objects.filter(published__gt=week_later, price__lt=book.price * Decimal("2")).values("id")


def story_aggregate_in_a_filter():
    longest = Book.objects.aggregate(most=Max("pages"))["most"]
    return Book.objects.filter(pages__gte=longest - 100).values("id")


def story_fetched_ids_in_a_filter():
    ids = [book.pk for book in Book.objects.filter(in_print=True).order_by("id") if book.pages > 250]
    return Review.objects.filter(book__in=ids).values("id")


def story_rows_choose_the_branch():
    books = Book.objects.order_by("id")
    if Publisher.objects.filter(country="XX").exists():
        books = books.filter(publisher__country="XX")
    else:
        books = books.filter(pages__lt=200)
    return books.values("id")


def story_missing_row_is_caught():
    try:
        author = Author.objects.get(name="Nobody")
    except Author.DoesNotExist:
        author = Author.objects.create(name="Nobody")
    return Author.objects.filter(pk__gte=author.pk).values("name")


def story_rolled_back_block():
    try:
        with transaction.atomic():
            Publisher.objects.filter(pk=2).update(country="ZZ")
            Publisher.objects.create(name="Harbour Press", country="ZZ")
    except IntegrityError:
        pass
    return Publisher.objects.filter(country="ZZ").count()


def story_found_the_second_time():
    Author.objects.get_or_create(name="Iva Lind", defaults={"age": 30})
    return Author.objects.get_or_create(name="Iva Lind", defaults={"age": 31})


def story_expression_saved_twice():
    author = Author.objects.get(pk=1)
    author.balance = F("balance") + 5
    author.save(update_fields=["balance"])
    author.save(update_fields=["balance"])
    return Author.objects.filter(pk=1).values("balance")


def story_refreshed_after_an_update():
    author = Author.objects.get(pk=1)
    Author.objects.filter(pk=1).update(age=50)
    stale = author.age
    author.refresh_from_db()
    return Author.objects.filter(age__range=(stale, author.age)).values("id")


def story_expression_on_a_nested_object():
    review = Review.objects.select_related("book").get(pk=1)
    review.book.pages = F("pages") + 1
    return review.book.save(update_fields=["pages"])


def story_deferred_then_saved():
    book = Book.objects.only("title").get(pk=1)
    book.title = book.title.upper()
    return book.save()


def story_one_query_per_row():
    names = []
    for book in Book.objects.filter(pages__gt=250).order_by("id"):
        names.append(book.publisher.name)
    return Publisher.objects.filter(name__in=names).count()


def story_prefetch_defeated():
    total = 0
    for publisher in Publisher.objects.prefetch_related("books").order_by("id"):
        total += len(publisher.books.all()) + publisher.books.filter(in_print=True).count()
    return Book.objects.filter(pages__gt=total * 20).count()


def story_nested_prefetch_back_to_the_parent():
    reviews = Review.objects.prefetch_related(Prefetch("book", Book.objects.only("title")))
    books = list(Book.objects.filter(pk=1).prefetch_related(Prefetch("reviews", reviews)))
    return Review.objects.filter(book=books[0]).count()


def story_raw_then_prefetched():
    return list(Book.objects.raw("SELECT * FROM shop_book WHERE id < 3 ORDER BY id").prefetch_related("reviews"))


def story_fetched_queryset_reused():
    authors = Author.objects.filter(age__gt=35).order_by("id")
    len(authors)
    authors.count()
    return Book.objects.filter(editor__in=authors).values("id")


def story_last_page():
    pages = Paginator(Book.objects.order_by("id").values("id"), 3)
    return list(pages.page(pages.num_pages))


def story_bulk_created_then_grouped():
    Author.objects.bulk_create(Author(name=f"Writer {n}", age=90 + n % 2) for n in range(3))
    return Author.objects.filter(age__gte=90).values("age").annotate(n=Count("id")).order_by("age")


def story_bulk_updated_from_rows():
    authors = list(Author.objects.filter(age__isnull=False).order_by("id"))
    for author in authors:
        author.age += 1
    Author.objects.bulk_update(authors, ["age"])
    return Author.objects.aggregate(Max("age"))


def story_generated_column_follows():
    order = Order.objects.get(pk=1)
    order.lines.update(quantity=5)
    return order.lines.aggregate(Sum("total"))


def story_constraint_checked_before_saving():
    review = Review(book_id=1, reader_id=1, stars=9, posted=timezone.now())
    return Review._meta.constraints[0].validate(Review, review)


def story_raises_before_its_last_statement():
    Author.objects.filter(pk=1).update(name="Iva Lind")
    author = Author.objects.get(pk=2, name="Iva Lind")
    return author.books.count()


def story_returns_before_its_last_statement():
    if not Publisher.objects.filter(country="XX").exists():
        return None
    return Book.objects.count()



def story_links_set_after_a_filtered_prefetch():
    book = Book.objects.prefetch_related(Prefetch("authors", Author.objects.filter(pk__gt=1).order_by("id"))).get(pk=1)
    book.authors.set([3])
    return list(book.authors.order_by("id").values_list("id"))


def story_owned_rows_set_after_a_filtered_prefetch():
    author = Author.objects.prefetch_related(Prefetch("edited", Book.objects.filter(pk__gt=1).order_by("id"))).get(pk=1)
    author.edited.set([Book.objects.get(pk=3)])
    return list(author.edited.order_by("id").values_list("id"))


def story_owned_row_removed_after_a_filtered_prefetch():
    Book.objects.filter(pk__lte=2).update(editor=1)
    author = Author.objects.prefetch_related(Prefetch("edited", Book.objects.filter(pk__gt=1).order_by("id"))).get(pk=1)
    author.edited.remove(Book.objects.get(pk=1))
    return list(author.edited.order_by("id").values_list("id"))


def story_fetched_row_that_is_inserted_reads_its_generated_field():
    line = OrderLine.objects.get(order_id=1, cents=1990)
    line.book_id = 7
    line.quantity = 5
    line.save()
    return OrderLine.objects.filter(total=line.total).count()
