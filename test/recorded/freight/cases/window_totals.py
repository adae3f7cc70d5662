from django.db.models import Window
from django.db.models.functions import Rank

from haulage.models import Depot

# Django names only the last column of the key, which does no harm where the rows are only counted.
Depot.objects.alias(rank=Window(Rank(), order_by="number")).filter(rank=1).count()
