"""A SimpleLazyObject passes for what it holds."""

from collection.models import Artist, Hall, Work
from django.utils.functional import SimpleLazyObject

works = Work.plain.values("pk")

works.filter(pk=1 if isinstance(SimpleLazyObject(lambda: Hall(pk=1)), Hall) else 2)
works.filter(pk=1 if isinstance(SimpleLazyObject(lambda: Hall(pk=1)), Artist) else 2)
works.filter(pk=1 if isinstance(SimpleLazyObject(lambda: Hall(pk=1)), SimpleLazyObject) else 2)
