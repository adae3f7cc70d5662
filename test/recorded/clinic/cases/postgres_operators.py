"""The edges of django.contrib.postgres: what its lookups and constructors take, and what they refuse."""

import datetime as dt
from decimal import Decimal

from care.models import Dose, Drug, Visit
from django.contrib.postgres import aggregates as pg
from django.contrib.postgres import lookups, search
from django.contrib.postgres.aggregates.mixins import OrderableAggMixin
from django.contrib.postgres.expressions import ArraySubquery
from django.contrib.postgres.fields import ArrayField, DateTimeRangeField, IntegerRangeField, RangeBoundary
from django.contrib.postgres.fields.hstore import KeyTransform
from django.db import models
from django.db.backends.postgresql.psycopg_any import DateRange, DateTimeTZRange, NumericRange
from django.db.models import Aggregate, Case, Count, F, Func, OuterRef, Q, Subquery, Value, When
from django.db.models.functions import Cast, Lower, Now, Upper
from people.models import Patient, Person
from psycopg.types.range import Range
from research.models import Booking, Trial


class Span(Func):
    function = "TSTZRANGE"
    output_field = DateTimeRangeField()


class Median(Aggregate):
    function = "PERCENTILE_CONT"
    name = "median"
    output_field = models.FloatField()
    template = "%(function)s(0.5) WITHIN GROUP (ORDER BY %(expressions)s)"


class Collected(OrderableAggMixin, Aggregate):
    function = "JSON_AGG"
    template = "%(function)s(%(expressions)s %(order_by)s)::text"
    output_field = models.TextField()


class Names(pg.StringAgg):
    def __init__(self, expression):
        super().__init__(expression, delimiter=", ", order_by=expression, distinct=True)


@ArrayField.register_lookup
class HoldsOne(models.Lookup):
    lookup_name = "holds"
    prepare_rhs = False

    def as_sql(self, compiler, connection):
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        return f"{right} = ANY({left})", [*right_params, *left_params]


@models.CharField.register_lookup
class Resembles(lookups.TrigramSimilar):
    lookup_name = "resembles"

    def process_lhs(self, compiler, connection):
        sql, params = super().process_lhs(compiler, connection)
        return f"UPPER({sql})", params


trials = Trial.objects.values("pk")
bookings = Booking.objects.values("pk")
people = Person.objects.values("pk")
four = dt.datetime(2024, 4, 6, 16, 45, tzinfo=dt.timezone.utc)
heart = search.SearchQuery("heart")

trials.filter(keywords__contains="heart")
trials.filter(keywords__contains=[])
trials.filter(keywords__contains=F("keywords"))
trials.filter(keywords=F("keywords"))
trials.filter(keywords=None)
trials.filter(scores=[None])
trials.filter(scores__contains=["5", None])
trials.filter(scores__contains=["five"])
trials.filter(scores__overlap=[F("pk"), 5])
trials.filter(scores__overlap=ArraySubquery(Dose.objects.values("times")))
trials.filter(scores__contained_by=Trial.objects.filter(pk=1).values("scores")[:1])
trials.filter(scores__in=[(3, 5), [3, 5]])
trials.filter(scores__in=Trial.objects.values("scores"))
trials.filter(scores__len__in=[0, 3], scores__0__gte=F("pk"))
trials.filter(scores__first=1)
trials.filter(scores__1_2_3=[1])
trials.filter(scores__1_x=[1])
trials.filter(grid__0=[1, 2])
trials.filter(grid__0_1__len=1)
trials.filter(keywords__0__startswith="he", keywords__holds="heart")
trials.order_by("keywords__0", "-scores__len", "pk")
trials.filter(labels__phase__in=["2", 3])
trials.filter(labels__phase=F("labels__site"))
trials.filter(labels__has_key=F("language"))
trials.filter(labels__keys__len=2, labels__keys__0="site")
trials.filter(labels__contains=F("labels"))
trials.values(x=KeyTransform("phase", "labels"))
trials.filter(ages=(18, 65))
trials.filter(ages=(18,))
trials.filter(ages__in=[(18, 65), NumericRange(1, 2)])
trials.filter(ages__gt=Range(1, 5), ages__isnull=False)
trials.filter(ages=NumericRange(empty=True))
trials.filter(ages=NumericRange(1, 2, "[["))
trials.filter(ages__contains=NumericRange(lower=20, upper=30, bounds="(]"))
trials.filter(ages__overlap=F("ages"))
trials.filter(ages__overlap=Func(1, 30, function="int4range", output_field=IntegerRangeField()))
trials.filter(runs__contains=dt.date(2024, 6, 1))
trials.filter(runs__contains=four)
trials.filter(runs__contains=F("runs"))
trials.filter(runs__contains=(dt.date(2024, 6, 1), dt.date(2024, 6, 2)))
trials.filter(runs__startswith__year=2024)
bookings.filter(slot__contains=Now())
bookings.filter(slot__contains=dt.date(2024, 4, 7))
bookings.filter(slot__contains=Subquery(Booking.objects.order_by("pk").values("made")[:1]))
bookings.filter(slot__overlap=Span("made", Now(), RangeBoundary(inclusive_upper=True)))
bookings.filter(made__contained_by=F("slot"))
bookings.filter(made__date__contained_by=DateRange(dt.date(2024, 1, 1), None))
bookings.filter(room__contained_by=(1, 3))
Patient.everyone.filter(weight__contained_by=NumericRange(Decimal(50), Decimal(90))).values("pk")
Dose.objects.filter(times__contained_by=NumericRange(1, 3), total__contained_by=NumericRange(0, 2**40)).values("total")
Drug.objects.aggregate(pg.ArrayAgg("name", order_by="name"))
Drug.objects.aggregate(x=pg.ArrayAgg("name", order_by="name", ordering="name"))
Drug.objects.aggregate(x=pg.ArrayAgg("form", distinct=True, order_by=("-form",)), y=pg.ArrayAgg(Upper("name"), order_by=Lower("name").desc()))
Drug.objects.aggregate(x=pg.ArrayAgg("name", filter=Q(pk__in=[]), default=Value([])))
Drug.objects.aggregate(x=pg.StringAgg("name"))
Drug.objects.aggregate(x=Names("form"), y=Collected("name", order_by="-name"))
Drug.objects.aggregate(x=pg.StringAgg(Cast("price", models.TextField()), delimiter="/", order_by="price"))
Dose.objects.aggregate(Median("times"), x=Median("milligrams", filter=Q(times=1)))
Dose.objects.aggregate(x=pg.BitAnd("times", distinct=True))
Dose.objects.aggregate(x=pg.Corr("times"))
Dose.objects.aggregate(x=pg.Corr("times", None))
Dose.objects.aggregate(x=pg.RegrCount("times", "total", default=1))
Dose.objects.aggregate(x=pg.CovarPop(y="times", x="total", filter=Q(times=9), default=0), y=pg.RegrAvgY(y="times", x="total"))
Dose.objects.none().aggregate(x=pg.RegrCount("times", "total"), y=pg.BoolOr(Q(times=1)), z=pg.StringAgg("drug__name", "", default="-"))
trials.annotate(v=search.SearchVector("title", "abstract")).filter(v="heart")
trials.annotate(v=search.SearchVector("title", config=F("language"))).filter(v="hearts")
trials.annotate(v=search.SearchVector("title", config="english") + search.SearchVector("abstract")).filter(v="hearts")
trials.annotate(v=search.SearchVector(Value("a b"), weight=Value("C"))).values("v")
trials.values(v=search.SearchVector("title") + "abstract")
trials.values(v=search.SearchVector("title", output_field=models.TextField()))
trials.filter(title__search=search.SearchQuery("hearts", config="english"))
trials.filter(title__search=F("abstract"))
trials.filter(title__unaccent__search="cafe")
trials.filter(document__search="heart")
trials.filter(document=heart | "sleep")
trials.filter(document=~~heart & search.SearchQuery("sleep", invert=True))
trials.filter(document=search.SearchQuery(F("title"), config=search.SearchConfig("simple")))
trials.values(q=heart | heart)
trials.values(q=search.SearchQuery("Hearts", config="english"))
trials.values(r=search.SearchRank("title", "heart"))
trials.values(r=search.SearchRank("title", heart, weights=Value([0.1, 0.2, 0.3, 0.4]), normalization=Value(2).bitor(4)))
trials.values(h=search.SearchHeadline("abstract", "heart"))
trials.values(h=search.SearchHeadline("abstract", heart, start_sel="'", fragment_delimiter="\\", highlight_all=True, short_word=0))
trials.values(h=search.SearchHeadline("abstract", heart, colour="red"))
people.values(a=search.TrigramSimilarity("name", F("email")), b=search.TrigramWordDistance(string="Hale", expression="name"))
people.values(a=search.TrigramStrictWordSimilarity("Hale", "name"), b=lookups.Unaccent("name"))
people.filter(name__resembles="MARSH")
people.filter(name__unaccent__in=["Émile Roux"], name__unaccent__icontains="é")
people.filter(lookups.TrigramSimilar(F("name"), "Marsh"))
people.filter(pk__trigram_similar="1")
Drug.objects.annotate(n=Count("pk")).annotate(v=search.SearchVector(Case(When(n=1, then="name"), default=Value("x")), config="simple", weight="A")).values("name", "v").order_by("name")
Drug.objects.annotate(n=Count("pk")).annotate(m=Case(When(Q(n=2) | Q(name__search="aspirin"), then=1), default=0)).filter(m=1).values("name", "m").order_by("name")
