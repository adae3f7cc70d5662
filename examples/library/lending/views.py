from django.contrib.auth.decorators import login_required, permission_required
from django.contrib.auth.mixins import LoginRequiredMixin, PermissionRequiredMixin
from django.core.paginator import Paginator
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views import View, generic
from django_filters.views import FilterView

from .filters import BookFilter
from .forms import BookForm, CopyFormSet, GenreFormSet, LoanChangeForm, LoanForm
from .models import Author, Book, Branch, Copy, Genre, Loan, Review


def home(request: HttpRequest) -> HttpResponse:
    newest = Book.objects.select_related("author").order_by("-acquired")[:3]
    return render(request, "lending/home.html", {"newest": newest, "book_count": Book.objects.count()})


class BookList(generic.ListView):
    model = Book
    paginate_by = 5


class Catalog(BookList):
    queryset = Book.objects.select_related("author").prefetch_related("genres")


class BookSearch(FilterView):
    queryset = Book.objects.select_related("author")
    filterset_class = BookFilter
    paginate_by = 5


class BookDetail(generic.DetailView):
    queryset = Book.objects.select_related("author", "publisher")

    def get_context_data(self, **context: object) -> dict[str, object]:
        return super().get_context_data(copies=self.object.copies.select_related("branch"), **context)


class BookCreate(PermissionRequiredMixin, generic.CreateView):
    permission_required = "lending.add_book"
    form_class = BookForm
    template_name = "lending/form.html"


class BookUpdate(PermissionRequiredMixin, generic.UpdateView):
    permission_required = "lending.change_book"
    model = Book
    form_class = BookForm
    template_name = "lending/form.html"


class BookDelete(PermissionRequiredMixin, generic.DeleteView):
    permission_required = "lending.delete_book"
    model = Book
    success_url = reverse_lazy("book-list")


class Acquisitions(generic.YearArchiveView):
    queryset = Book.objects.select_related("author")
    date_field = "acquired"
    make_object_list = True


@permission_required("lending.change_copy", raise_exception=True)
def edit_copies(request: HttpRequest, pk: int) -> HttpResponse:
    book = get_object_or_404(Book, pk=pk)
    formset = CopyFormSet(request.POST or None, instance=book)
    if formset.is_valid():
        formset.save()
        return redirect(book)
    return render(request, "lending/formset.html", {"heading": f"Copies of {book}", "formset": formset})


@permission_required("lending.change_genre")
def edit_genres(request: HttpRequest) -> HttpResponse:
    formset = GenreFormSet(request.POST or None)
    if formset.is_valid():
        formset.save()
        return redirect("home")
    return render(request, "lending/formset.html", {"heading": "Genres", "formset": formset})


def genre_detail(request: HttpRequest, slug: str) -> HttpResponse:
    genre = get_object_or_404(Genre, slug=slug)
    books = genre.books.select_related("publisher").prefetch_related("copies")
    return render(request, "lending/shelf.html", {"heading": genre.name, "books": books})


def author_detail(request: HttpRequest, pk: int) -> HttpResponse:
    author = get_object_or_404(Author, pk=pk)
    return render(request, "lending/shelf.html", {"heading": author.name, "books": author.books.all()})


class AuthorList(generic.ListView):
    queryset = Author.objects.prefetch_related("books")  # The page never shows the books.


def review_list(request: HttpRequest) -> HttpResponse:
    reviews = Review.objects.select_related("book", "member")  # The page never shows the member.
    page = Paginator(reviews, 4).get_page(request.GET.get("page"))
    return render(request, "lending/review_list.html", {"page_obj": page})


def branch_list(request: HttpRequest) -> HttpResponse:
    lent = Loan.objects.open().values("copy")
    copies = Copy.objects.exclude(pk__in=lent).select_related("book", "branch").order_by("branch__name", "barcode")
    return render(request, "lending/branch_list.html", {"copies": copies})


class BranchDetail(generic.DetailView):
    model = Branch


class Statistics(generic.TemplateView):
    template_name = "lending/statistics.html"

    def get_context_data(self, **context: object) -> dict[str, object]:
        popular = Book.objects.annotate(loan_count=Count("copies__loans")).order_by("-loan_count", "title")[:3]
        return super().get_context_data(popular=popular, **context)


class MyLoans(LoginRequiredMixin, generic.ListView):
    def get_queryset(self) -> QuerySet[Loan]:
        return Loan.objects.filter(member__user=self.request.user).select_related("copy__book")


class OverdueLoans(PermissionRequiredMixin, generic.ListView):
    permission_required = "lending.view_loan"

    def get_queryset(self) -> QuerySet[Loan]:
        return Loan.objects.overdue().select_related("copy")


class LoanCreate(PermissionRequiredMixin, generic.CreateView):
    permission_required = "lending.add_loan"
    form_class = LoanForm
    template_name = "lending/form.html"
    success_url = reverse_lazy("home")


class LoanUpdate(PermissionRequiredMixin, generic.UpdateView):
    permission_required = "lending.change_loan"
    model = Loan
    form_class = LoanChangeForm
    template_name = "lending/form.html"
    success_url = reverse_lazy("home")


@login_required
def reminders(request: HttpRequest) -> HttpResponse:
    loans = Loan.objects.open().filter(member__user=request.user)
    by_title = sorted(loans, key=lambda loan: loan.copy.book.title)  # N+1
    return HttpResponse("\n".join(f"{loan.copy} is due on {loan.due}" for loan in by_title), "text/plain")


class Barcodes(View):
    def get(self, request: HttpRequest, pk: int) -> JsonResponse:
        return JsonResponse({"labels": list(map(str, Copy.objects.filter(branch=pk)))})  # N+1
