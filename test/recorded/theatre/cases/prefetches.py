"""The order of prefetches, where querysets bring lookups of their own."""

from django.db.models import Prefetch
from stage.models import Act, Company, Person, Role, Show

company = Company.objects.filter(pk=1)
people = Person.objects.order_by("pk")

# What the managers bring follows the lookup, deepest first, and precedes the next lookup.
Act.objects.prefetch_related("scenes__roles")
Act.objects.prefetch_related("scenes__roles", "scenes__props", "scenes__roles__props__scene_set")
# A queryset comes too late for a relation that an earlier lookup has passed.
Act.objects.prefetch_related("scenes__roles__props", Prefetch("scenes__roles", Role.objects.all()))
Act.objects.prefetch_related("scenes", Prefetch("scenes__props", to_attr="kept"), "scenes__kept__role_set")
# Under a reverse key, a to_attr is set before its turn comes. The relation itself is then read row by row.
company.prefetch_related(Prefetch("show_set", Show.objects.prefetch_related(Prefetch("home", to_attr="kept"))))
Show.objects.prefetch_related(Prefetch("person_set", people.prefetch_related(Prefetch("actor", to_attr="kept"))))
company.prefetch_related(Prefetch("show_set", Show.objects.prefetch_related(Prefetch("cast", to_attr="kept"))))
Show.objects.filter(pk=1).prefetch_related(Prefetch("home", to_attr="title"))
# What select_related() has joined one to one leads back without a statement.
people.filter(pk=2).select_related("actor").prefetch_related("actor__person_ptr__debut")
