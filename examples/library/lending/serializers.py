from rest_framework import serializers

from .models import Author, Book, Loan, Review


class AuthorSerializer(serializers.ModelSerializer):
    class Meta:
        model = Author
        fields = ["url", "name", "born"]
        extra_kwargs = {"url": {"view_name": "api:author-detail"}}


class BookSerializer(serializers.ModelSerializer):
    author = AuthorSerializer(read_only=True)  # N+1 unless the view joins the author
    genres = serializers.SlugRelatedField("slug", many=True, read_only=True)  # N+1 unless prefetched
    copy_count = serializers.SerializerMethodField()

    class Meta:
        model = Book
        fields = ["id", "title", "author", "publisher", "genres", "copy_count"]

    def get_copy_count(self, book: Book) -> int:
        return book.copies.count()  # N+1 unless prefetched


class ReviewSerializer(serializers.ModelSerializer):
    reviewer = serializers.CharField(source="member.user.username", read_only=True)

    class Meta:
        model = Review
        fields = ["id", "reviewer", "stars", "text", "written"]


class LoanSerializer(serializers.ModelSerializer):
    title = serializers.CharField(source="copy.book.title", read_only=True)

    class Meta:
        model = Loan
        fields = ["id", "copy", "title", "borrowed", "due", "returned", "days_late"]
