from decimal import Decimal

from django.db import models


class MoneyField(models.Field):
    """Dollars in Python, whole cents in the database."""

    def get_internal_type(self):
        return "IntegerField"

    def from_db_value(self, value, expression, connection):
        return None if value is None else Decimal(value) / 100

    def to_python(self, value):
        return None if value is None else Decimal(value)

    def get_prep_value(self, value):
        return None if value is None else int(Decimal(value) * 100)


class WordsField(models.TextField):
    """A list of words in Python, one comma-separated text in the database."""

    def from_db_value(self, value, expression, connection):
        return self.to_python(value)

    def to_python(self, value):
        if isinstance(value, str):
            return value.split(",") if value else []
        return value

    def get_prep_value(self, value):
        return ",".join(value) if isinstance(value, list) else value

    def value_to_string(self, obj):
        return self.get_prep_value(self.value_from_object(obj))

    def get_transform(self, lookup_name):
        if lookup_name.startswith("first") and lookup_name[5:].isdigit():
            return lambda column: Prefix(column, size=int(lookup_name[5:]))
        return super().get_transform(lookup_name)


class Prefix(models.Transform):
    template = "SUBSTR(%(expressions)s, 1, %(size)d)"
    output_field = models.TextField()
