"""Values to store that are settled without a database: always true, never true, or without rows."""

from django.db.models import Exists, Q, Subquery

from shop.models import Book, Category

Book.objects.update(in_print=~Q(pk__in=[]))
Book.objects.update(in_print=Q(pk__in=[]))
Book.objects.update(in_print=Exists(Book.objects.none()))
Book.objects.update(pages=Subquery(Book.objects.none().values("pk")))
Category.objects.create(slug="new", parent_id=Subquery(Category.objects.none().values("pk")))
