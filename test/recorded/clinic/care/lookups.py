"""Lookups and transforms that this project adds to Django's."""

from django.db import models
from django.db.models import Lookup, Transform
from django.db.models.functions import Abs, Length, Trim, Upper
from django.db.models.lookups import IContains

from .models import Drug

models.CharField.register_lookup(Length)
models.TextField.register_lookup(Length, "size")
models.CharField.register_lookup(Trim)
models.FloatField.register_lookup(Abs)


@models.CharField.register_lookup
class Shouted(Upper):
    lookup_name = "shouted"
    bilateral = True


@models.IntegerField.register_lookup
class MultipleOf(Lookup):
    lookup_name = "multiple_of"

    def as_sql(self, compiler, connection):
        left, left_params = self.process_lhs(compiler, connection)
        right, right_params = self.process_rhs(compiler, connection)
        return f"{left} %% {right} = 0", (*left_params, *right_params)


@models.DateField.register_lookup
class Decade(Transform):
    lookup_name = "decade"
    output_field = models.IntegerField()
    template = "CAST(EXTRACT(DECADE FROM %(expressions)s) AS integer)"

    def as_sqlite(self, compiler, connection):
        column, params = compiler.compile(self.lhs)
        return f"(CAST(SUBSTR({column}, 1, 4) AS integer) / 10)", params


class Lacks(IContains):
    def as_sql(self, compiler, connection):
        sql, params = super().as_sql(compiler, connection)
        return f"NOT ({sql})", params


Drug._meta.get_field("name").register_lookup(Lacks, "lacks")
