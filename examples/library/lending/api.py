from django.db.models import QuerySet
from rest_framework import pagination, permissions, routers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from .filters import BookFilter
from .models import Author, Book, Loan
from .serializers import AuthorSerializer, BookSerializer, LoanSerializer, ReviewSerializer


class AuthorViewSet(viewsets.ModelViewSet):
    queryset = Author.objects.all()
    serializer_class = AuthorSerializer
    search_fields = ["name"]


class BookViewSet(viewsets.ReadOnlyModelViewSet):
    queryset = Book.objects.all()
    serializer_class = BookSerializer
    filterset_class = BookFilter
    search_fields = ["title", "author__name"]
    ordering_fields = ["title", "acquired"]

    @action(detail=True)
    def reviews(self, request: Request, pk: str) -> Response:
        reviews = self.get_object().reviews.select_related("member__user")
        return Response(ReviewSerializer(reviews, many=True).data)


class CatalogViewSet(BookViewSet):
    queryset = Book.objects.select_related("author").prefetch_related("genres", "copies")


class LoanPagination(pagination.CursorPagination):
    ordering = "-borrowed"
    page_size = 3


class LoanViewSet(viewsets.ReadOnlyModelViewSet):
    serializer_class = LoanSerializer
    permission_classes = [permissions.IsAuthenticated]
    pagination_class = LoanPagination
    filterset_fields = {"returned": ["isnull"], "member": ["exact"]}

    def get_queryset(self) -> QuerySet[Loan]:
        loans = Loan.objects.select_related("copy__book")
        user = self.request.user
        return loans if user.has_perm("lending.view_loan") else loans.filter(member__user=user)


router = routers.DefaultRouter()
router.register("authors", AuthorViewSet, "author")
router.register("books", BookViewSet, "book")
router.register("catalog", CatalogViewSet, "catalog")
router.register("loans", LoanViewSet, "loan")

app_name = "api"
urlpatterns = router.urls
