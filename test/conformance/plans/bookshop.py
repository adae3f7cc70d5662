"""Rows and model-labelled queries for examples/bookshop."""

from datetime import date, timedelta
from decimal import Decimal

from django.contrib.auth.models import User
from shop.models import Author, Book, Category, Display, Label, Note, Order, Publisher, Review

from rows import add, chance, days_ago, in_turn, popular, sometimes, weighted, words

IMPORTS = "from shop.models import Author, Book, Category, Display, Label, Note, Order, Publisher, Review"


def fill() -> None:
    countries = {"US": 40, "GB": 20, "DE": 15, "FR": 10, "JP": 8, "BR": 5, "NO": 2}
    titles = {500: "Dune", 9000: "Dune Messiah", 40_000: "The Last Dragon", 77_000: "A Dragon at Sea"}
    add(User, 20_000, lambda n: {"username": f"reader{n}", "email": f"reader{n}@example.com"})
    add(Category, 40, lambda n: {"slug": f"category-{n}"})
    add(Publisher, 800, lambda n: {"name": "Tor" if n == 70 else f"{words(1, 2)} {n}", "country": weighted(countries)})
    add(
        Author,
        30_000,
        lambda n: {
            "name": "Ursula Le Guin" if n == 4000 else words(2, 2).title(),
            "age": sometimes(0.7, int(chance.triangular(18, 95, 45))),
            "balance": int(chance.expovariate(1 / 300)) - sometimes(0.004, 2000, 0),
        },
    )
    add(
        Book,
        100_000,
        lambda n: {
            "created": in_turn(n, 100_000, 3000),
            "title": titles.get(n) or words(1, 5).capitalize(),
            "pages": int(chance.lognormvariate(5.6, 0.5)),
            "price": Decimal(f"{chance.lognormvariate(2.8, 0.6):.2f}"),
            "rating": sometimes(0.75, round(chance.triangular(1, 5, 4), 2)),
            "published": sometimes(0.93, days_ago(chance.choice([2000, 9000]))),
            "read_time": sometimes(0.5, timedelta(minutes=chance.randint(30, 1500))),
            "in_print": chance.random() < 0.8,
            "status": weighted({"sale": 75, "gone": 17, "draft": 8}),
            "publisher_id": popular(800),
            "editor_id": sometimes(0.6, popular(30_000)),
        },
    )
    add(Book.authors.through, 100_000, lambda n: {"book_id": n, "author_id": popular(30_000)})
    add(
        Review,
        100_000,
        lambda n: {
            "book_id": (popular(20_000) - 1) * 5 + (n - 1) // 20_000 + 1,
            "reader_id": sometimes(0.2, n % 20_000 + 1),
            "stars": weighted({5: 45, 4: 28, 3: 13, 2: 6, 1: 8}),
            "posted": in_turn(n, 100_000, 2500),
            "hidden": chance.random() < 0.02,
        },
    )
    add(
        Order,
        100_000,
        lambda n: {
            "customer_id": popular(20_000),
            "placed": in_turn(n, 100_000, 1500),
            "due": sometimes(0.9, in_turn(n, 100_000, 1500).date() + timedelta(days=30)),
            "paid": chance.random() < (0.5 if n > 99_000 else 0.995),
        },
    )
    add(Label, 50_000, lambda n: {"text": words(1, 1), "content_type_id": n % 3 + 1, "object_id": popular(100_000)})
    add(
        Note,
        40_000,
        lambda n: {"data": {"isbn": f"978-{n}", "by": words(1, 1), **sometimes(0.002, {"urgent": True}, {})}},
    )
    add(
        Display,
        20_000,
        lambda n: {
            "topics": [*words(1, 3).split(), *sometimes(0.002, ["poetry"], [])],
            "runs": (start := date.today() - timedelta(days=chance.randint(0, 3000)), start + timedelta(days=14)),
        },
    )


# Each query that needs an index has one that shows it.
CASES = {
    "first": [
        ('Book.objects.filter(title="Dune")', 'Book: Index(fields=["title"])'),
        ('Book.objects.filter(title__iexact="dune").first()', 'Book: Index(Upper("title"))'),
        ('Book.objects.filter(title__startswith="Dune")', 'Book: Index(OpClass("title", "varchar_pattern_ops"))'),
        ('Book.objects.search("dragon")', 'Book: GinIndex(OpClass(Upper("title"), "gin_trgm_ops"))'),
        ('Book.objects.on_sale().order_by("-published")[:20]', 'Book: Index(fields=["published"])'),
        ('Book.available.order_by("price", "id")[:25]', 'Book: Index(fields=["price"])'),
        (
            'Book.objects.order_by(F("rating").desc(nulls_last=True))[:10]',
            'Book: Index(F("rating").desc(nulls_last=True))',
        ),
        ("Book.objects.filter(created__gte=now() - timedelta(days=7))", 'Book: Index(fields=["created"])'),
        ('Book.objects.aggregate(Max("price"))', 'Book: Index(fields=["price"])'),
        ("Book.objects.filter(pages__gt=990)", 'Book: Index(fields=["pages"])'),
        ('Book.objects.filter(authors__name="Ursula Le Guin")', 'Author: Index(fields=["name"])'),
        ("Review.objects.latest()", 'Review: Index(fields=["posted"])'),
        ("Review.objects.filter(hidden=True)[:50]", 'Review: Index(fields=["posted"])'),
        ('Review.objects.filter(book__title="Dune")', 'Book: Index(fields=["title"])'),
        ("Order.objects.filter(paid=False, due__lt=now().date())", 'Order: Index(fields=["paid", "due"])'),
        ("Label.objects.filter(content_type_id=2, object_id=501)", 'Label: Index(fields=["object_id"])'),
        ('Note.objects.filter(data__isbn="978-77")', 'Note: Index(F("data__isbn"))'),
        ('Note.objects.filter(data__has_key="urgent")', 'Note: GinIndex(fields=["data"])'),
        ('Display.objects.filter(topics__contains=["poetry"])', 'Display: GinIndex(fields=["topics"])'),
        ("Book.objects.get(pk=500)", None),
        ("Book.objects.filter(pk__in=[1, 2, 3, 500]).select_related()", None),
        ('Book.objects.filter(publisher__name="Tor").order_by("title")', None),
        ("Book.objects.filter(editor_id=12)", None),
        ('Book.objects.order_by("-id")[:20]', None),
        ("Book.objects.on_sale()[:20]", None),
        ("Book.objects.filter(in_print=True).exists()", None),
        ('Book.objects.filter(pages__gt=100).values_list("title")', None),
        ('Book.objects.exclude(status="draft").values("title", "price")', None),
        ('Book.objects.aggregate(Avg("price"), Sum("pages"))', None),
        ("Book.objects.filter(authors=12)", None),
        ("Review.objects.filter(book_id=501, hidden=False)[:10]", None),
        ('Review.objects.filter(hidden=False).aggregate(Avg("stars"))', None),
        ('Order.objects.filter(customer__username="reader12").order_by("-placed")[:10]', None),
        ('Publisher.objects.filter(country="DE").order_by("name")[:20]', None),
        ('Publisher.objects.filter(name__icontains="tor")', None),
        ('Category.objects.filter(parent=None).order_by("slug")', None),
        ('Label.objects.filter(text__startswith="bako")', None),
    ],
    "second": [
        (
            'Author.objects.filter(name__istartswith="ursula")',
            'Author: Index(OpClass(Upper("name"), "text_pattern_ops"))',
        ),
        ("Author.objects.filter(balance__lt=-100)", 'Author: Index(fields=["balance"])'),
        ('Author.objects.order_by("name")[40:60]', 'Author: Index(fields=["name"])'),
        ('Book.objects.filter(price__range=(60, 62)).order_by("price")', 'Book: Index(fields=["price"])'),
        ('Book.objects.filter(status="draft").order_by("-created")[:30]', 'Book: Index(fields=["created"])'),
        (
            'Book.objects.filter(title__in=["Dune", "Dune Messiah"]).update(in_print=False)',
            'Book: Index(fields=["title"])',
        ),
        ("Review.objects.filter(stars=1, posted__gte=now() - timedelta(days=30))", 'Review: Index(fields=["posted"])'),
        ('Order.objects.filter(due=now().date()).select_related("customer")', 'Order: Index(fields=["due"])'),
        ('Note.objects.filter(data__contains={"urgent": True})', 'Note: GinIndex(fields=["data"])'),
        ("Display.objects.filter(runs__contains=now().date())", 'Display: GistIndex(fields=["runs"])'),
        ('Book.objects.filter(pk=501).with_stars().values("stars", "votes")', None),
        ('Book.objects.filter(rating__isnull=False).values("title", "rating")', None),
        ('Book.objects.filter(price__gte=5).order_by("id")[:50]', None),
        ('Book.objects.filter(editor_id=40, status="sale").order_by("-published")', None),
        ('Author.objects.filter(age__gte=30).values_list("name")', None),
        ("Author.objects.filter(books=500)", None),
        ("Review.objects.filter(reader_id=33).count()", None),
        ('Review.objects.values("stars").annotate(last=Max("posted"), books=Count("book"))', None),
        ("Order.objects.filter(pk=77, paid=False).update(paid=True)", None),
        ('Order.objects.filter(paid=True).order_by("-id")[:100]', None),
    ],
}
