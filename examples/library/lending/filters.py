import django_filters
from django.db.models import QuerySet

from .models import Book, Branch


class BookFilter(django_filters.FilterSet):
    title = django_filters.CharFilter(lookup_expr="icontains")
    year = django_filters.NumberFilter("acquired", "year")
    branch = django_filters.ModelChoiceFilter(label="Held at", queryset=Branch.objects.all(), method="held_at")

    class Meta:
        model = Book
        fields = ["author", "genres"]

    def held_at(self, books: QuerySet[Book], name: str, branch: Branch) -> QuerySet[Book]:
        return books.filter(copies__branch=branch).distinct()
