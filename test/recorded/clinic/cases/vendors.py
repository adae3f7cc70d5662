"""Where MySQL, MariaDB and Oracle go their own ways."""

import datetime as dt

from care.models import Device, Visit
from django.db import models
from django.db.models import Avg, Count, Exists, F, Func, Lookup, OuterRef, Q, Subquery, Sum, Value, Window
from django.db.models.functions import Coalesce, Lag, Length, NullIf, TruncDay
from django.db.models.lookups import GreaterThan
from people.models import Chart, Person


class Stutter(Func):
    template = "(%(expressions)s || %(expressions)s)"

    def as_mysql(self, compiler, connection, **extra):
        return self.as_sql(compiler, connection, template="REPEAT(%(expressions)s, 2)", **extra)

    def as_oracle(self, compiler, connection, **extra):
        return self.as_sql(compiler, connection, template="CONCAT(%(expressions)s, %(expressions)s)", **extra)


class Longer(Length):
    def as_mysql(self, compiler, connection):
        sql, params = super().as_mysql(compiler, connection)
        return f"({sql} + {int(connection.mysql_is_mariadb)})", params


class Same(Lookup):
    def as_sql(self, compiler, connection):
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        operator = {"mysql": "<=>", "sqlite": "IS"}.get(connection.vendor, "=")
        return f"{left} {operator} {right}", [*left_params, *right_params]


people = Person.objects.values("pk")
visits = Visit.objects.values("pk")
later = Visit.objects.filter(doctor=OuterRef("doctor"), starts__gt=OuterRef("starts"))

people.values(a=Stutter("name"), b=Longer("name"))
people.filter(Same(F("name"), F("email")))
people.filter(email="")
people.exclude(name="Kit", email=F("name"))
people.filter(pk__in=range(1002))
people.filter(pk__lt=2**33, account__badge__lt=40000)
people.filter(name__regex="^A", email__iregex=F("name"))
people.values(a_name_that_is_longer_than_thirty_letters=F("name"))
people.values(x=NullIf(Value(None), "name", output_field=models.TextField()))
people.order_by(F("born").asc(nulls_last=True), F("account").desc(nulls_first=True), "pk")[2:]
people.values("born").order_by(F("born").asc(nulls_last=True))[1:3]
people.values("born").union(people.values("born")).order_by(F("born").asc(nulls_last=True))
people.difference(people.filter(pk=1)).order_by("pk")
people.filter(pk__in=Person.objects.order_by("pk").values("pk")[:2])
Person.objects.select_for_update(nowait=True).filter(pk=1)
Person.objects.select_for_update(of=["self"], skip_locked=True).filter(pk=1)
Person.objects.select_for_update(no_key=True).filter(pk=1)
Person.objects.select_for_update().order_by("pk")[:1]
Chart.objects.filter(summary__in=["a"], summary__contains="b", summary__iexact="c", summary__isnull=False).values("pk")
Chart.objects.values(x=Coalesce("summary", Value("-"), output_field=models.TextField()))
visits.values("kind").annotate(n=Count("*"))
visits.values(dear=GreaterThan(F("fee"), 100)).annotate(n=Count("*"))
visits.values(a=Exists(later), b=~Exists(later), c=Q(kind="check")).order_by(Exists(later), "pk")
visits.filter(Exists(later)).values(x=Subquery(later.order_by("-fee").values("doctor").annotate(n=Count("*")).order_by("n").values("n")))
visits.values(x=Window(Lag("fee", default=F("fee")), order_by="pk"))
visits.aggregate(a=Sum("planned"), b=Avg("planned", filter=Q(kind="check")))
visits.values(a=TruncDay("starts", tzinfo=dt.timezone.utc), b=F("starts") + F("planned"), c=F("pk").bitor(F("doctor")))
Device.objects.filter(token__startswith="0-0", wakes=dt.time(6), firmware=Value(b"a")).values("pk")
