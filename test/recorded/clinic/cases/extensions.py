"""The project's own fields, lookups, transforms, functions and aggregates, and django-cte."""

from decimal import Decimal

from care.models import Device, Dose, Drug, Visit
from django.db import models
from django.db.models import Aggregate, Count, Exists, Expression, F, Func, OuterRef, Q, Subquery, Sum, Value, Window
from django.db.models.functions import Coalesce, Concat, Lower
from django.db.models.sql.constants import LOUTER
from django_cte import CTE, With, with_cte
from people.models import Chart, Department, Patient, Person, Staff


class Position(Func):
    function = "STRPOS"
    arity = 2
    output_field = models.IntegerField()

    def as_sqlite(self, compiler, connection, **extra):
        return super().as_sql(compiler, connection, function="INSTR", **extra)


class Rounded(Func):
    template = "ROUND(%(expressions)s, %(places)s)"

    def __init__(self, expression, places=0, **extra):
        super().__init__(expression, places=int(places), **extra)


class Total(Aggregate):
    function = "SUM"
    name = "Total"
    template = "%(function)s(%(all)s%(distinct)s%(expressions)s)"
    allow_distinct = True
    empty_result_set_value = 0

    def __init__(self, expression, every=False, **extra):
        super().__init__(expression, all="ALL " if every else "", **extra)


class RowCount(Subquery):
    template = "(SELECT COUNT(*) FROM (%(subquery)s) AS counted)"
    output_field = models.IntegerField()


class Twice(Expression):
    def __init__(self, inner):
        super().__init__(output_field=models.IntegerField())
        self.inner = inner

    def get_source_expressions(self):
        return [self.inner]

    def set_source_expressions(self, expressions):
        [self.inner] = expressions

    def as_sql(self, compiler, connection):
        sql, params = compiler.compile(self.inner)
        return f"({sql} + {sql})", [*params, *params]


class Shout(Lower):
    def as_postgresql(self, compiler, connection, **extra):
        return self.as_sql(compiler, connection, function="UPPER", **extra)


def chain_of_command(cte):
    top = Staff.objects.filter(boss=None).values("pk", path=Concat("name", Value(""), output_field=models.TextField()))
    below = cte.join(Staff, boss=cte.col.pk).values("pk", path=Concat(cte.col.path, Value("/"), "name", output_field=models.TextField()))
    return top.union(below, all=True)


drugs = Drug.objects.values("name")
people = Person.objects.values("pk")
takings = CTE(Visit.objects.values("doctor_id").annotate(total=Sum("fee")), name="takings")
best = CTE(with_cte(takings, select=takings).filter(total__gt=500), name="best")
dear = CTE(Visit.objects.filter(fee__gt=200), name="dear")
nobody = CTE(Visit.objects.filter(pk__in=[]).values("doctor_id"), name="nobody")
command = CTE.recursive(chain_of_command, name="command")
busy = With(Device.objects.values("ward_id").annotate(n=Count("id")), name="busy")

drugs.filter(price=Decimal("4.50"))
drugs.filter(price__gt=10)
drugs.filter(price__in=["4.5", 80])
drugs.filter(price__range=(1, 20))
drugs.exclude(price=80)
drugs.filter(price__multiple_of=2)
drugs.values("price", more=F("price"))
drugs.filter(warnings=["sleep", "habit"])
drugs.filter(warnings__contains="bleed")
drugs.filter(warnings__first5="bleed").values("warnings__first3", "warnings")
drugs.filter(warnings__first5__size__gt=0)
drugs.filter(warnings__firstly="b")
drugs.filter(name__lacks="rin")
drugs.filter(form__lacks="rin")
drugs.filter(name__shouted="aspirin")
drugs.filter(name__shouted__in=["aspirin", "morphine"])
drugs.filter(name__shouted__range=("a", "n"))
drugs.filter(name__shouted__startswith="asp")
drugs.filter(name__shouted=F("sign"))
drugs.filter(name__shouted__in=Drug.objects.values("sign"))
people.filter(name__trim__shouted="kit 100%")
people.filter(name__shouted__trim=" kit 100%")
people.filter(name__length__multiple_of=4)
people.filter(pk__multiple_of=F("account"))
people.exclude(account__badge__multiple_of=4)
people.filter(email__length=0).order_by("-name__length")
people.filter(born__decade=199).values("born__decade")
people.filter(born__decade__multiple_of=2)
Visit.objects.filter(starts__decade=202, starts__date__decade=202).values("pk")
Chart.objects.filter(summary__size__gt=5).values("pk")
Chart.objects.filter(summary__length__gt=5)
Patient.everyone.filter(weight__abs__lt=50).values("pk")
Dose.objects.filter(total__multiple_of=100).values("total")
drugs.values(at=Position("name", Value("r")))
drugs.values(at=Position("name"))
Staff.objects.values(x=Rounded(F("salary") / 7, places=1))
Dose.objects.aggregate(Total("times", distinct=True), x=Total("times", every=True, filter=Q(milligrams=10)))
Dose.objects.none().aggregate(Total("times"))
Dose.objects.values("times", x=Window(Total("times"), partition_by="visit"))
Visit.objects.values("pk", n=RowCount(Dose.objects.filter(visit=OuterRef("pk")).values("times")))
Dose.objects.annotate(x=Twice(F("times") + 1)).filter(x__gt=6).values("x")
Dose.objects.values("visit").annotate(x=Twice(Sum("times")))
drugs.values(x=Shout("name"))
with_cte(dear, select=dear)
with_cte(dear, select=dear).count()
with_cte(dear, select=dear).filter(bed__label="a").values("doctor__name")
with_cte(dear, select=dear.queryset().values("kind").annotate(n=Count("id")))
with_cte(takings, select=takings).aggregate(Sum("total"))
with_cte(takings, best, select=best.join(Staff, pk=best.col.doctor_id)).values("name", total=best.col.total)
with_cte(takings, select=takings.join(Staff.objects.filter(salary__lt=8000), Q(pk=takings.col.doctor_id), salary__gt=takings.col.total)).values("pk")
with_cte(takings, select=Staff.objects.filter(Exists(takings.queryset().filter(doctor_id=OuterRef("pk"))))).values("pk")
with_cte(takings, select=Staff.objects.filter(pk__in=takings.queryset().values("doctor_id"))).values("pk")
Department.objects.filter(members__in=with_cte(dear, select=dear).values("doctor")).values("code")
with_cte(nobody, select=nobody.join(Staff, pk=nobody.col.doctor_id, _join_type=LOUTER)).values("pk")
with_cte(command, select=command.join(Staff, pk=command.col.pk)).values(path=command.col.path).order_by("path")
with_cte(dear, select=Visit.objects.filter(pk__in=dear.queryset().values("pk"))).update(fee=200)
with_cte(takings, select=takings.join(Staff, pk=takings.col.doctor)).values("pk")
busy.join(Device, ward_id=busy.col.ward_id).with_cte(busy).annotate(n=busy.col.n).values("slug", "n")
busy.queryset().with_cte(busy).filter(n__gt=1)
with_cte(mixed := CTE(Chart.objects.annotate(extra=Coalesce("summary", Value("a")))), select=mixed).values("extra")
