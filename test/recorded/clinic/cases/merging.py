from django.db.models import FilteredRelation, Q

from people.models import Chart

# The condition reads a parent's table, which Django joins before the table that it hangs from.
named = FilteredRelation("patient", condition=Q(patient__name="a"))
Chart.objects.all() | Chart.objects.annotate(named=named).filter(named__isnull=False)
