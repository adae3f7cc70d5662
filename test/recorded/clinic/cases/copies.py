"""Copies of instances that have deferred fields."""

from people.models import Surgeon


def story_the_key_of_a_grandparent_is_deferred():
    surgeon = Surgeon.objects.only("department").get(pk=3)
    surgeon.pk = None
    surgeon._state.adding = True
    surgeon.save()
    return Surgeon.objects.count()
