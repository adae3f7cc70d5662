"""How keys pass between the tables of a model with two parents."""

from stage.models import FollowSpot, Lamp, log


def log_keys(spot):
    log(spot.id, spot.number, spot.lamp_ptr_id, spot.stand_ptr_id, spot.spot_ptr_id)


def story_every_link_takes_its_parents_key():
    spot = FollowSpot()
    spot.save()
    log_keys(spot)


def story_a_links_key_passes_up():
    spot = FollowSpot(spot_ptr_id=1, stand_ptr_id=5)
    spot.save()
    log_keys(spot)


def story_a_parents_key_overrules_the_link():
    spot = FollowSpot(id=9, lamp_ptr_id=1, number=5)
    spot.save()
    log_keys(spot)


def story_a_new_parent_means_new_children():
    spot = FollowSpot(id=7, number=5)
    spot.save(force_insert=(Lamp,))
    log_keys(spot)


def story_a_deferred_key_of_a_second_parent_is_taken_from_the_first():
    spot = FollowSpot.objects.only("height").get(pk=1)
    spot.save()
    log_keys(spot)


def story_only_the_last_table_is_forced():
    spot = FollowSpot(id=8)
    spot.save(force_update=True)
