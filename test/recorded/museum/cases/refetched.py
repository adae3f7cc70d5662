"""Querysets that are fetched again after a write has cleared their rows."""

from collection.models import Tour


def story_only_the_first_fetch_prefetches():
    tours = Tour.objects.prefetch_related("guide").order_by("id")
    list(tours)
    tours.update(guide_id=2)
    list(tours)
    return list(tours.all())
