"""Subclasses of Django's lookups, transforms and expressions, written as projects write them."""

import datetime as dt
from decimal import Decimal

from care.models import Device, Dose, Drug, Visit
from django.core.exceptions import EmptyResultSet
from django.db import NotSupportedError, models
from django.db.models import Aggregate, Case, Count, Exists, Expression, ExpressionWrapper, F, Func, Lookup, OuterRef, Q, Subquery, Sum, Transform, Value, When, Window, lookups
from django.db.models.expressions import CombinedExpression, RawSQL
from django.db.models.fields.json import KeyTextTransform, KeyTransform, KeyTransformFactory
from django.db.models.functions import Cast, Coalesce, Concat, Extract, ExtractYear, Length, Lower, Now, Round, Trunc, TruncDate, Upper
from django.db.models.functions.mixins import NumericOutputFieldMixin
from django.utils.functional import cached_property
from people.models import Person, Staff


@models.Field.register_lookup
class NotAmong(lookups.In):
    lookup_name = "not_among"

    def get_rhs_op(self, connection, rhs):
        return "NOT IN %s" % rhs


@models.Field.register_lookup
class Outside(lookups.Range):
    lookup_name = "outside"

    def get_rhs_op(self, connection, rhs):
        return "NOT BETWEEN %s AND %s" % (rhs[0], rhs[1])


@models.Field.register_lookup
class Unequal(lookups.FieldGetDbPrepValueMixin, lookups.BuiltinLookup):
    lookup_name = "unequal"

    def get_rhs_op(self, connection, rhs):
        return f"<> {rhs}"


@models.Field.register_lookup
class Alias(lookups.Exact):
    lookup_name = "same_as"


@models.CharField.register_lookup
class Squeezed(lookups.IContains):
    def process_lhs(self, compiler, connection, lhs=None):
        sql, params = super().process_lhs(compiler, connection, lhs)
        return f"REPLACE({sql}, ' ', '')", params

    def get_rhs_op(self, connection, rhs):
        return connection.operators["icontains"] % rhs

    lookup_name = "squeezed"


@models.CharField.register_lookup
class Wild(Lookup):
    lookup_name = "wild"

    def get_prep_lookup(self):
        return self.rhs.replace("*", "%")

    def as_sql(self, compiler, connection):
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        return f"{left} LIKE {right}", left_params + right_params


@models.CharField.register_lookup
class Opens(Lookup):
    lookup_name = "opens_with"
    prepare_rhs = False

    def get_db_prep_lookup(self, value, connection):
        return "%s", [connection.ops.prep_for_like_query(value) + "%"]

    def as_sql(self, compiler, connection):
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        return f"{left} LIKE {right}", left_params + right_params


@models.IntegerField.register_lookup
class Near(Lookup):
    lookup_name = "near"

    def __init__(self, lhs, rhs):
        centre, self.reach = rhs
        super().__init__(lhs, centre)

    def as_sql(self, compiler, connection):
        if self.reach < 0:
            raise EmptyResultSet
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        return f"ABS({left} - {right}) <= %s", [*left_params, *right_params, self.reach]


@models.Field.register_lookup
class Blank(Lookup):
    lookup_name = "blank_or"
    can_use_none_as_rhs = True

    def as_sql(self, compiler, connection):
        left, params = self.process_lhs(compiler, connection)
        if self.rhs is None:
            return f"{left} IS NULL", params
        if not self.rhs_is_direct_value():
            raise NotSupportedError("a value is needed")
        return f"({left} IS NULL OR {left} = %s)", [*params, *params, self.rhs]


@models.CharField.register_lookup
class Matches(lookups.PostgresOperatorLookup):
    lookup_name = "matches"
    postgres_operator = "~"


@models.CharField.register_lookup
class Careless(Lookup):
    lookup_name = "careless"

    def as_sql(self, compiler, connection):
        return "1 = 1"


@models.DateTimeField.register_lookup
class Quarterly(Extract):
    lookup_name = "quarter"


@models.DateField.register_lookup
class Itself(Transform):
    lookup_name = "itself"
    template = "%(expressions)s"

    @cached_property
    def output_field(self):
        return self.lhs.output_field

    def get_lookup(self, name):
        return super().get_lookup({"after": "gt", "before": "lt"}.get(name, name))


class LocalDay(TruncDate):
    lookup_name = "local_day"


registered = [models.DateTimeField.register_lookup(LocalDay), ExtractYear.register_lookup(Unequal, "other_than")]


class Joined(Aggregate):
    function = "GROUP_CONCAT"
    allow_distinct = True
    template = "%(function)s(%(distinct)s%(expressions)s)"

    def __init__(self, expression, separator=",", **extra):
        super().__init__(expression, Value(separator), output_field=models.TextField(), **extra)

    def as_postgresql(self, compiler, connection):
        return self.as_sql(compiler, connection, function="STRING_AGG")


class FlatCount(Count):
    contains_aggregate = False


class Largest(Func):
    function = "MAX"
    contains_aggregate = True
    window_compatible = True


class Constant(Func):
    template = "7"
    output_field = models.IntegerField()

    def get_group_by_cols(self):
        return []


class First(Func):
    function = "COALESCE"

    def _resolve_output_field(self):
        return self.get_source_fields()[0]


class Halved(Func):
    template = "(%(expressions)s / 2)"

    def convert_value(self, value, expression, connection):
        return None if value is None else f"{int(value)} or so"


class Padded(Func):
    function = "UPPER"

    def as_sql(self, compiler, connection, **extra):
        clone = self.copy()
        clone.set_source_expressions([Coalesce(part, Value("-")) for part in clone.get_source_expressions()])
        return super(Padded, clone).as_sql(compiler, connection, **extra)


class Negated(Func):
    template = "-%(expressions)s"

    def as_sql(self, compiler, connection, **extra):
        sql, params = super().as_sql(compiler, connection, **extra)
        return f"({sql})", params


class ByVendor(Func):
    output_field = models.IntegerField()

    def as_sql(self, compiler, connection):
        self.extra["function"] = {"sqlite": "UNICODE", "postgresql": "ASCII"}[connection.vendor]
        return super().as_sql(compiler, connection)


class Cents(Round):
    def __init__(self, expression):
        super().__init__(expression, 2)


class OrZero(Coalesce):
    def __init__(self, expression):
        super().__init__(expression, Value(0), output_field=models.IntegerField())


class AsText(Cast):
    def __init__(self, expression):
        super().__init__(expression, models.TextField())


class Monthly(Trunc):
    def __init__(self, expression):
        super().__init__(expression, "month", output_field=models.DateField())


class YesNo(Case):
    def __init__(self, **condition):
        super().__init__(When(then=Value("yes"), **condition), default=Value("no"))


class Summed(Subquery):
    template = "(SELECT SUM(%(column)s) FROM (%(subquery)s) summed)"
    output_field = models.IntegerField()

    def __init__(self, queryset, column):
        super().__init__(queryset.values(column), column=column)


class Counted(Subquery):
    def as_sql(self, compiler, connection, template=None, **extra):
        return super().as_sql(compiler, connection, template="(SELECT COUNT(*) FROM (%(subquery)s) counted)", **extra)

    def _resolve_output_field(self):
        return models.IntegerField()


class FirstOf(Expression):
    template = "COALESCE( %(expressions)s )"

    def __init__(self, expressions, output_field):
        super().__init__(output_field=output_field)
        self.expressions = expressions

    def resolve_expression(self, query=None, allow_joins=True, reuse=None, summarize=False, for_save=False):
        copy = self.copy()
        copy.is_summary = summarize
        copy.expressions = [part.resolve_expression(query, allow_joins, reuse, summarize, for_save) for part in self.expressions]
        return copy

    def as_sql(self, compiler, connection, template=None):
        texts, params = [], []
        for part in self.expressions:
            text, more = compiler.compile(part)
            texts.append(text)
            params.extend(more)
        return (template or self.template) % {"expressions": ",".join(texts)}, params

    def get_source_expressions(self):
        return self.expressions

    def set_source_expressions(self, expressions):
        self.expressions = expressions


class Glued(Expression):
    output_field = models.TextField()

    def __init__(self, name, *others):
        super().__init__()
        self.name, self.others = name, others

    def resolve_expression(self, query=None, allow_joins=True, reuse=None, summarize=False, for_save=False):
        copy = self.copy()
        copy.column = query.resolve_ref(self.name, allow_joins, reuse, summarize)
        copy.others = [part.resolve_expression(query) for part in self.others if not hasattr(part, "output_field")]
        return copy

    def as_sql(self, compiler, connection):
        pairs = [compiler.compile(part) for part in [self.column, *self.others]]
        return " || ".join(sql for sql, _ in pairs), [param for _, params in pairs for param in params]


class Quoted(Value):
    def as_sql(self, compiler, connection):
        return "%s", [f"<{self.value}>"]

    def _combine(self, other, connector, reversed):
        return Concat(self, other, output_field=models.TextField())


class LastRows(Expression):
    def __init__(self, count):
        self.count = count

    def as_sql(self, compiler, connection):
        return f"ROWS {self.count} PRECEDING", []


@KeyTransform.register_lookup
class Filled(Lookup):
    lookup_name = "filled"
    prepare_rhs = False

    def as_sql(self, compiler, connection):
        sql, params = compiler.compile(KeyTextTransform(self.lhs.key_name, self.lhs.lhs))
        return f"{sql} {'<>' if self.rhs else '='} ''", params


@models.CharField.register_lookup
class Bare(lookups.IEndsWith):
    lookup_name = "ends_like"

    def process_lhs(self, qn, connection, lhs=None):
        return qn.compile(lhs or self.lhs)

    def get_rhs_op(self, connection, rhs):
        return f"LIKE LOWER({rhs})"


class Clock(Now):
    def as_sql(self, compiler, connection, **extra):
        sql, params = super().as_sql(compiler, connection, **extra)
        return f"({sql})", params


class Root(NumericOutputFieldMixin, Func):
    function = "SQRT"


class Shortcuts(models.JSONField):
    def get_lookup(self, name):
        if name.startswith("within"):
            return lambda left, right: Near(left, (right, int(name[6:])))
        return super().get_lookup(name)

    def get_transform(self, name):
        return KeyTransformFactory({"m": "mode"}.get(name, name))


class Tenant(Value):
    def __init__(self):
        super().__init__(3)


class Unwritten(Expression):
    pass


class Cheap(Q):
    def __init__(self):
        super().__init__(fee__lt=100)


people = Person.objects.values("pk")
visits = Visit.objects.values("pk")
own = Dose.objects.filter(visit=OuterRef("pk"))

people.filter(pk__not_among=[1, 2, 2, None, "3"])
people.filter(born__not_among=[dt.date(1990, 1, 1)])
people.filter(pk__not_among=[])
people.filter(pk__not_among=Staff.objects.all())
people.filter(born__outside=("1980-01-01", dt.date(2000, 1, 1)))
visits.filter(starts__unequal=dt.datetime(2024, 4, 7, 2, 30, tzinfo=dt.timezone.utc))
visits.exclude(ends__unequal=F("starts"))
people.filter(name__same_as="Kit")
people.filter(name__squeezed="a_r")
people.filter(name__wild="A*")
people.filter(name__opens_with="Kit")
people.filter(pk__near=(4, 1))
people.filter(pk__near=(4, -1))
people.filter(Q(pk__near=(4, -1)) | Q(pk=2))
people.filter(pk__in=Person.objects.filter(pk__near=("4", 2)))
people.filter(pk__near=4)
people.filter(born__blank_or=None)
people.filter(name__blank_or="Kit")
people.filter(name__blank_or=F("email"))
people.filter(name__unequal=None)
people.filter(name__matches="^A")
people.filter(name__careless="a")
people.filter(Unequal(F("name"), "Kit"))
people.filter(Unequal(Length("name"), "9"))
people.values(x=Near(F("pk"), (4, 1)))
people.filter(NotAmong(F("pk"), [1, 2]))
people.filter(Wild(Lower("name"), "a*"))
people.filter(born__itself__after="1990-01-01", born__itself__year__lt=2000)
people.filter(born__itself__during="1990-01-01")
people.filter(born__year__other_than=1990)
visits.filter(starts__quarter=2, starts__local_day__gte=dt.date(2024, 4, 7))
Drug.objects.filter(name="Aspirin").aggregate(x=Joined("name", "; "))
Drug.objects.aggregate(x=Joined("name", filter=Q(pk=None), default="none"))
Drug.objects.aggregate(Joined("name"))
visits.annotate(n=Subquery(own.annotate(n=FlatCount("*")).values("n")))
Dose.objects.values("visit").annotate(most=Largest("times"))
Dose.objects.values("times", most=Window(Largest("times")))
Dose.objects.values("visit", seven=Constant()).annotate(n=Count("*"))
Staff.objects.values(x=First("salary", 0))
Dose.objects.values(x=Halved("milligrams"))
people.values(x=Padded("name"))
Staff.objects.values(x=Negated("salary"))
people.values(x=ByVendor("name"))
Staff.objects.values(x=Cents(F("salary") / 7))
people.values(a=OrZero("account"), b=AsText("pk"))
visits.values(x=Monthly("starts")).distinct()
visits.values(x=YesNo(kind="check"))
visits.annotate(a=Summed(own, "times"), b=Counted(own.values("times")))
people.values(x=FirstOf([F("account"), F("pk"), Value(0)], models.IntegerField()))
people.values(x=Glued("name", F("account__username"), Value("dropped")))
people.values(a=Quoted("a"), b=Quoted("b") + F("name"))
visits.values("pk", x=Window(Sum("fee"), order_by="pk", frame=LastRows(1)))
Device.objects.filter(config__mode__filled=True).values("pk")
people.filter(name__ends_like="E")
people.values(x=F("name").upper())
visits.filter(starts__lt=Clock())
people.values(x=Root("pk"))
people.values(x=Cast(Value("1"), models.ForeignKey(Person, models.CASCADE)))
Device.objects.alias(x=ExpressionWrapper(F("config"), Shortcuts())).filter(x__m="auto").values("pk")
Device.objects.alias(x=ExpressionWrapper(F("cycles"), Shortcuts())).filter(x__within2=10).values("pk")
people.filter(pk=Tenant())
people.values(x=Unwritten(output_field=models.IntegerField()))
visits.filter(Cheap())
people.values(x=CombinedExpression(F("name"), "||", Value("!"), output_field=models.TextField()))
people.values(x=Func("name"))
people.values(x=Func("name", template="%(missing)s"))
people.values(x=Func("name", function="LOWER", template="%(function)s(%(field)s)"))
Staff.objects.aggregate(x=Aggregate("salary", function="MAX"))
Staff.objects.aggregate(x=Sum("salary", template="%(function)s(DISTINCT %(expressions)s)"))
Staff.objects.values(x=Transform("salary", function="ABS"))
