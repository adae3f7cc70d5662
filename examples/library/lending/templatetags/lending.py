from django import template
from django.db.models import Avg

from ..models import Book, Loan

register = template.Library()


@register.simple_tag
def overdue_count() -> int:
    return Loan.objects.overdue().count()


@register.simple_tag(takes_context=True)
def has_borrowed(context: template.Context, book: Book) -> bool:
    member = context["request"].member
    return member is not None and member.loans.filter(copy__book=book).exists()


@register.inclusion_tag("lending/book_card.html")
def book_card(book: Book) -> dict[str, object]:
    return {"book": book, "copy_count": book.copies.count()}  # N+1 unless the copies are prefetched


@register.filter
def rating(book: Book) -> float | None:
    return book.reviews.aggregate(mean=Avg("stars"))["mean"]


@register.filter
def stars(count: int) -> str:
    return "★" * count
