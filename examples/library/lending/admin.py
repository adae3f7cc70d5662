from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest

from .models import Author, Book, Branch, Copy, Genre, Loan, LoanQuerySet, Member, Publisher, Review

admin.site.register([Branch, Genre, Member, Publisher])


@admin.register(Author)
class AuthorAdmin(admin.ModelAdmin):
    list_display = ["name", "born", "book_count"]
    search_fields = ["name"]

    @admin.display(description="books")
    def book_count(self, author: Author) -> int:
        return author.books.count()  # N+1


class CopyInline(admin.TabularInline):
    model = Copy
    extra = 1


class ReviewInline(admin.StackedInline):
    model = Review
    extra = 0
    raw_id_fields = ["member"]


@admin.register(Book)
class BookAdmin(admin.ModelAdmin):
    list_display = ["title", "author", "acquired", "copy_count"]
    list_select_related = ["author"]
    list_filter = ["genres", "publisher"]
    list_per_page = 8
    search_fields = ["title", "author__name"]
    date_hierarchy = "acquired"
    autocomplete_fields = ["author"]
    filter_horizontal = ["genres"]
    inlines = [CopyInline, ReviewInline]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Book]:
        return super().get_queryset(request).annotate(copy_total=Count("copies", distinct=True))

    @admin.display(description="copies", ordering="copy_total")
    def copy_count(self, book: Book) -> int:
        return book.copy_total


class StateFilter(admin.SimpleListFilter):
    title = "state"
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin) -> list[tuple[str, str]]:
        return [("open", "Open"), ("overdue", "Overdue")]

    def queryset(self, request: HttpRequest, loans: LoanQuerySet) -> LoanQuerySet:
        if self.value() == "overdue":
            return loans.overdue()
        return loans.open() if self.value() == "open" else loans


@admin.register(Loan)
class LoanAdmin(admin.ModelAdmin):
    list_display = ["id", "copy", "member", "due", "returned"]  # N+1: "copy" reads its book
    list_select_related = ["copy", "member"]
    list_filter = [StateFilter, "copy__branch", "due"]
    date_hierarchy = "borrowed"
    raw_id_fields = ["copy"]
