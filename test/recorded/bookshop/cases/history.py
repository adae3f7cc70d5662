"""Queries whose SQL depends on the order of the calls, and not only on what they add up to."""

from django.db.models import Case, Count, Exists, F, OuterRef, Q, Subquery, When

from shop.models import Author, Book, Order, OrderLine, Publisher, Review

# A join that was made under an outer one stays outer when that one becomes inner.
Author.objects.annotate(house=F("edited__publisher__name")).filter(edited__pages__gt=100).values("id", "house")
Book.objects.annotate(house=F("editor__edited__publisher__name")).filter(editor__age__gt=1).values("id", "house")

# A condition that only gives a value makes a join outer again, and a later filter makes it inner.
Book.objects.filter(editor__age__gt=1).annotate(old=Case(When(editor__age__gt=50, then=1))).values("id", "old")
Book.objects.annotate(old=Case(When(editor__age__gt=50, then=1))).filter(editor__age__gt=1).values("id", "old")

# An alternative can't make an earlier filter's join outer, but it does so to the joins that hang from it.
Review.objects.filter(book__pages__gt=1).filter(Q(book__publisher__country="DE") | Q(stars=5)).values("id")
Book.objects.filter(editor__age__gt=1).filter(Q(editor__name="Ada") | Q(pages=1)).values("id")

# A group has its say as soon as it closes, so the NOT that comes after it gets no test for NULL.
Book.objects.filter(Q(editor__age__gt=1, editor__balance=0) | ~Q(editor__name="Ada")).values("id")
Book.objects.filter(~Q(editor__name="Ada") | Q(editor__age__gt=1, editor__balance=0)).values("id")

# XOR has no say in the joins, so that of a group inside it stands.
Book.objects.filter(Q(editor__age__gt=1, editor__balance=0) ^ Q(pages__gt=300)).values("id")
Book.objects.filter(Q(editor__age__gt=1) ^ Q(pages__gt=300)).values("id")

# A table that a foreign key stands for isn't written, but it has an alias and a type.
Book.objects.filter(editor=1).filter(authors__age__gt=1).values("id")
Book.objects.filter(editor=1).values("id", "editor__name")

# A join stays when what read it has gone.
Book.objects.values("reviews__stars").values("id")
Book.objects.values("reviews__stars").exists()

# The right side of `|` uses up a letter.
Author.objects.filter(edited__in=Book.objects.filter(pages=1) | Book.objects.filter(pages__gt=300)).values("id")

# A subquery without a table of its own yet is not numbered, and later follows the alias of its namesake.
Book.objects.filter(pk__in=Book.objects.all()).values("id")
Author.objects.filter(edited__in=Book.objects.filter(pk__in=Book.objects.all())).values("id")

# A subquery in the ordering of a subquery keeps its table's name.
Publisher.objects.annotate(
    first=Subquery(
        Book.objects.filter(publisher=OuterRef("pk"))
        .order_by(Subquery(Author.objects.filter(pk=OuterRef("editor")).values("age")).asc(nulls_last=True), "id")
        .values("title")[:1]
    )
).values("id", "first")

# After `|`, a subquery takes the name of a table on the right side for an alias.
(
    Book.objects.filter(pages=1)
    | Book.objects.filter(pk__in=Review.objects.filter(stars__lt=OuterRef("editor__age")).values("book"))
).values("id")

# Under `&` the right side's joins are made anew, and as outer ones.
(Book.objects.filter(editor__age__gt=1) & Book.objects.filter(editor__name="Ada")).values("id")
(Book.objects.filter(editor__age__gt=1) | Book.objects.filter(editor__name="Ada")).values("id")

# A NOT is about the joined row only if the same filter has joined it before.
Book.objects.filter(Q(reviews__stars__gt=2) & ~Q(reviews__hidden=True)).values("id")
Book.objects.filter(~Q(reviews__hidden=True) & Q(reviews__stars__gt=2)).values("id")

# A queryset inside itself.
Book.objects.filter(editor__age__gt=1).filter(
    Exists(Book.objects.filter(editor__age__gt=1).filter(editor__age__lt=OuterRef("editor__age")))
).annotate(votes=Count("reviews")).values("id", "votes")

# A subquery quotes the alias of a table that was joined after it was bound.
Order.objects.alias(count=Count("lines")).filter(lines__in=OrderLine.objects.filter(book=1)).values("id")
