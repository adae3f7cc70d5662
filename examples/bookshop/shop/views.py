"""Queries to hover. The last two are wrong on purpose."""

from django.db.models import Count
from django.db.models.functions import TruncSecond
from django.http import JsonResponse
from django.utils import timezone

from .models import Author, Book, Review


def well_reviewed(request):
    books = Book.objects.filter(reviews__stars__gte=3)
    if request.GET.get("q"):
        books = books.filter(title__icontains=request.GET["q"])
    rows = books.values("title", "editor__name").distinct()
    return JsonResponse(list(rows.order_by("title")), safe=False)


def published_in(request, year):
    books = Book.objects.filter(published__year=year).values("title", "published")
    return JsonResponse(list(books), safe=False)


def hide_bad_reviews(request):
    hidden = Review.objects.filter(stars__lte=2).update(hidden=True)
    return JsonResponse({"hidden": hidden})


def already_out(request):
    books = Book.objects.annotate(t=TruncSecond("published"))
    out = books.filter(t__lte=timezone.now()).values("title", "t")
    return JsonResponse(list(out), safe=False)


def busy_authors(request):
    authors = Author.objects.values("name").annotate(
        written=Count("books"),
        friend_count=Count("friends"),
    )
    return JsonResponse(list(authors), safe=False)
