"""A generic relation, prefetched backwards."""

from collection.models import Hall, Lender, Mark, Tag
from django.db.models import Prefetch, prefetch_related_objects

tags = Tag.objects.prefetch_related(None).order_by("pk")

tags.filter(pk=1).prefetch_related("hall")
tags.filter(pk__in=[1, 2, 3]).prefetch_related("hall")
tags.filter(pk=4).prefetch_related("hall")
tags.filter(pk=5).prefetch_related("hall")
tags.filter(pk=8).prefetch_related("hall")
tags.filter(pk=1).prefetch_related(Prefetch("hall", to_attr="halls"))
tags.filter(pk=1).prefetch_related(Prefetch("hall", Hall.objects.filter(name="West")))
tags.filter(pk=1).prefetch_related("hall__works")
tags.filter(pk=1).prefetch_related("lender")
tags.filter(pk=4).prefetch_related("lender")
tags.filter(pk=5).prefetch_related("lender")
tags.filter(pk=6).prefetch_related("lender")
tags.filter(pk__in=[4, 5, 6]).prefetch_related("lender__loans")
tags.filter(pk=5).prefetch_related(Prefetch("lender", to_attr="lenders"))
tags.filter(pk=5).prefetch_related(Prefetch("lender", Lender.objects.none()))
Mark.objects.filter(pk=1).prefetch_related("lender")
Mark.objects.filter(pk=2).prefetch_related("lender")
Mark.objects.order_by("pk").prefetch_related(Prefetch("lender", to_attr="lenders"))
prefetch_related_objects([Tag(pk=1, object_id="2")], "hall")
