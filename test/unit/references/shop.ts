/**
 * A project in which each `title` that matters has a mark before it: `✔` for a certain use of `Book.title`, `?` for one that
 * must be listed but not changed, and `~` for an unlikely one. Any other must not be reported. The same goes for `author`.
 */
export const MARKED: Readonly<Record<string, string>> = {
  "shop/models.py": `from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower


class Stamped(models.Model):
    created = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    def age(self):
        return self.created


class Author(Stamped):
    title = models.CharField("title", max_length=20)

    class Meta:
        ordering = ["title", "books__✔title"]


class BookQuerySet(models.QuerySet):
    def named(self, title):
        return self.filter(✔title=title)


class Book(Stamped):
    """The title is what shows."""

    ✔title = models.CharField("title", max_length=200, choices=[("title", "Title")], help_text="title")
    slug = models.SlugField(unique_for_date="created")
    ✔author = models.ForeignKey(Author, models.CASCADE, related_name="books", limit_choices_to={"title": "Dr"})
    data = models.JSONField(null=True)
    objects = BookQuerySet.as_manager()

    class Meta:
        ordering = ["-✔title", Lower("✔title")]
        unique_together = [("✔title", "✔author")]
        verbose_name = "title"
        indexes = [models.Index(fields=["✔title"], name="title")]
        constraints = [models.UniqueConstraint(F("✔title"), condition=~Q(✔title=""), name="one")]

    def __str__(self):
        return f"{self.✔title} by {self.✔author.title} {self.✔author_id} {self.get_✔title_display()}"


class Novel(Book):
    class Meta:
        proxy = True


class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE, related_name="reviews", limit_choices_to=Q(✔title__gt=""))
`,
  "shop/queries.py": `import os
from django.db.models import *
from django.db.models.functions import Concat
from django.shortcuts import get_object_or_404
from shop.models import Author, Book, Novel, Review

SORTED = ("✔title", "id")


def lookups(title, writer: Author):
    Book.objects.filter(✔title__icontains=title, slug="title", data__title=1).exclude(✔author__title="x")
    Review.objects.filter(Q(book__✔title="a") | ~Q(book__✔author_id=1)).order_by("-book__✔title")
    Novel.objects.values("✔title", label=Concat("✔title", Value("title"))).order_by(*SORTED)
    Book.objects.values("id").annotate(title=Max("slug")).order_by("title")
    Author.objects.annotate(n=Count("books", filter=Q(books__✔title="a"))).prefetch_related("books__✔author")
    Book.objects.filter(Exists(Author.objects.filter(title=OuterRef("✔title"))))
    Book.objects.update_or_create(slug="a", defaults={"✔title": F("✔title"), "data": {"title": 1}})
    writer.books.create(✔title=writer.title)
    get_object_or_404(Book, ✔title=title)
    Book._meta.get_field("✔title")
    return os.title, title.upper(), "A title".title()  # title


def built(text, flag):
    match = Q(✔title=text)
    if flag:
        match |= Q(✔title__isnull=True)
    options = {"✔title__gt": text}
    return Book.objects.filter(match, **options)


def instances():
    book = Book(✔title="a", ✔author_id=1)
    book.✔title = "b"
    book.save(update_fields=["✔title"])
    Book.objects.bulk_update([book], ["✔title"])
    for review in Review.objects.select_related("book__✔author"):
        print(review.book.✔title, getattr(review.book, "✔title"), shout(review.book))
    return [each.title for each in Author.objects.all()], make(✔title="c"), named(title="d")


def shout(thing):
    return thing.✔title.upper()


def make(**values):
    return Book.objects.create(**values)


def named(title):
    return title


def unsure(thing, rows, flag):
    either = Book.objects.get() if flag else Author.objects.get()
    for model in (Book, Author):
        model.objects.filter(?title="a")
    Book.objects.raw("SELECT id, ?title FROM shop_book")
    rows.filter(?title="a").filter(book__✔title="b")
    return thing.?title, either.?title, rows[0]["?title"], Book.objects.aggregate(Max("✔title"))["?title__max"]
`,
  "shop/admin.py": `from django.contrib import admin
from shop.models import Author, Book, Review


@admin.register(Book)
class BookAdmin(admin.ModelAdmin):
    list_display = ["✔title", "✔author"]
    search_fields = ["^✔title", "✔author__title"]
    prepopulated_fields = {"slug": ["✔title"]}
    fieldsets = [("title", {"fields": [("✔title", "slug")], "classes": ["title"]})]

    @admin.display(ordering="✔title", description="title")
    def loud(self, obj):
        return obj.✔title


class ReviewAdmin(admin.ModelAdmin):
    list_filter = ["book__✔title"]


class AuthorAdmin(admin.ModelAdmin):
    list_display = ["title"]


admin.site.register(Review, ReviewAdmin)
admin.site.register(Author, AuthorAdmin)
`,
  "shop/forms.py": `from django import forms
from rest_framework import serializers
from shop.models import Author, Book, Review


class BookForm(forms.ModelForm):
    ✔title = forms.CharField(label="title")

    class Meta:
        model = Book
        fields = ["✔title"]
        labels = {"✔title": "title"}

    def clean_✔title(self):
        return self.cleaned_data["✔title"]


class AuthorForm(forms.ModelForm):
    class Meta:
        model = Author
        fields = ["title"]

    def clean_title(self):
        return self.cleaned_data["title"]


class SearchForm(forms.Form):
    ?title = forms.CharField()


class ReviewSerializer(serializers.ModelSerializer):
    title = serializers.CharField(source="book.✔title")

    class Meta:
        model = Review
        fields = ["title"]


class LoudSerializer(serializers.ModelSerializer):
    title = serializers.SerializerMethodField()

    class Meta:
        model = Book
        fields = ["title"]


def send(client):
    client.post("/", {"?title": "a", "~author": 1})
`,
  "shop/views.py": `from django.http import HttpResponse
from django.shortcuts import render
from django.views.generic import ListView
from shop.forms import BookForm
from shop.models import Author, Book


def page(request, pk):
    context = {"writer": Author.objects.get(pk=pk)}
    context["form"] = BookForm()
    return render(request, "shop/page.html", context)


def plain(request, unknown):
    unknown.title()
    render(request, "shop/plain.html", {"title": "a", "row": {"?title": "b"}})
    return HttpResponse(title="c")


class Shelf(ListView):
    model = Book
    ordering = "✔title"
    template_name = "shop/shelf.html"
`,
  "shop/templates/shop/page.html": `{% extends "shop/base.html" %}<title>{{ writer.title|title }} {{ title }}</title>
{% for each in writer.books.all %}{{ each.✔title }} {{ each.✔author.title }}{% include "shop/row.html" with item=each %}{% endfor %}
{% with first=writer.books.first %}{{ first.get_✔title_display }}{% endwith %}{# each.title #}
{{ form.✔title }} <input id="id_?title"> {{ other.?title }} {{ all|dictsort:"?title" }}
`,
  "shop/templates/shop/base.html": `{{ writer.books.last.✔title }}`,
  "shop/templates/shop/row.html": `{% if item.✔title %}{% endif %}`,
  "shop/templates/shop/shelf.html": `{% for row in object_list %}{{ row.✔title }}{% endfor %}`,
  "shop/fixtures/books.json": `[{"model": "shop.book", "fields": {"?title": "a"}}, {"model": "shop.author", "fields": {"title": "b"}}]`,
  "shop/migrations/0001_initial.py": `from shop.models import Book\nBook.objects.filter(title="a")\n`,
};

export const MARK = /[✔?~](?=title|author)/g;

export const FILES = Object.fromEntries(Object.entries(MARKED).map(([name, text]) => [name, text.replace(MARK, "")]));
