from datetime import date

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Branch(models.Model):
    name = models.CharField(max_length=40, unique=True)

    class Meta:
        ordering = ["name"]
        verbose_name_plural = "branches"

    def __str__(self) -> str:
        return self.name


class Genre(models.Model):
    name = models.CharField(max_length=40)
    slug = models.SlugField(unique=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Publisher(models.Model):
    name = models.CharField(max_length=60)

    def __str__(self) -> str:
        return self.name


class Author(models.Model):
    name = models.CharField(max_length=60)
    born = models.DateField(null=True, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("author-detail", args=[self.pk])


class Book(models.Model):
    title = models.CharField(max_length=80)
    author = models.ForeignKey(Author, models.PROTECT, related_name="books")
    publisher = models.ForeignKey(Publisher, models.SET_NULL, null=True, blank=True, related_name="books")
    genres = models.ManyToManyField(Genre, related_name="books")
    acquired = models.DateField()

    class Meta:
        ordering = ["title"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("book-detail", args=[self.pk])


class Copy(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="copies")
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="copies")
    barcode = models.CharField(max_length=12, unique=True)

    class Meta:
        ordering = ["barcode"]
        verbose_name_plural = "copies"

    def __str__(self) -> str:
        return f"{self.book.title} ({self.barcode})"  # N+1 wherever copies are listed without their books

    @property
    def is_available(self) -> bool:
        return not self.loans.open().exists()  # N+1 in a loop over copies


class Member(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="member")
    card = models.CharField(max_length=8, unique=True)
    branch = models.ForeignKey(Branch, models.PROTECT, related_name="members")

    def __str__(self) -> str:
        return self.card


class LoanQuerySet(models.QuerySet):
    def open(self) -> "LoanQuerySet":
        return self.filter(returned__isnull=True)

    def overdue(self) -> "LoanQuerySet":
        return self.open().filter(due__lt=timezone.localdate())


class Loan(models.Model):
    copy = models.ForeignKey(Copy, models.CASCADE, related_name="loans")
    member = models.ForeignKey(Member, models.CASCADE, related_name="loans")
    borrowed = models.DateTimeField(default=timezone.now)
    due = models.DateField()
    returned = models.DateField(null=True, blank=True)

    objects = LoanQuerySet.as_manager()

    class Meta:
        ordering = ["due", "id"]

    def __str__(self) -> str:
        return f"Loan {self.pk}"

    @property
    def days_late(self) -> int:
        end: date = self.returned or timezone.localdate()
        return max((end - self.due).days, 0)


class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="reviews")
    member = models.ForeignKey(Member, models.CASCADE, related_name="reviews")
    stars = models.PositiveSmallIntegerField(choices=[(count, str(count)) for count in range(1, 6)])
    text = models.TextField(blank=True)
    written = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-written"]

    def __str__(self) -> str:
        return f"{self.stars} stars"
