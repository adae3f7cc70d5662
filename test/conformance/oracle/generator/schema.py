"""What the project's models offer to a query."""

from functools import cache

from django.apps import apps
from django.db import connection
from django.db.models import Field, ForeignObjectRel, Model

Relation = Field | ForeignObjectRel

NUMBERS = ("integer", "float", "decimal")
MOMENTS = ("date", "datetime", "time", "duration")
# Both databases can sort these, and take their minimum.
SORTABLE = (*NUMBERS, *MOMENTS, "text")
PLAIN = (*SORTABLE, "flag", "uuid")
KIND_BY_ENDING = {
    "RangeField": "range",
    "IntegerField": "integer",
    "AutoField": "integer",
    "FloatField": "float",
    "DecimalField": "decimal",
    "CharField": "text",
    "TextField": "text",
    "SlugField": "text",
    "BooleanField": "flag",
    "DateTimeField": "datetime",
    "DateField": "date",
    "TimeField": "time",
    "DurationField": "duration",
    "UUIDField": "uuid",
    "JSONField": "json",
    "ArrayField": "array",
    "HStoreField": "hstore",
    "SearchVectorField": "vector",
}


def kind_of(field: Field) -> str:
    """Which lookups and functions suit a field. The kind "other" is only ever tested for equality."""
    if field.generated:
        return kind_of(field.output_field)
    if field.is_relation:
        return kind_of(field.target_field)
    if hasattr(field, "from_db_value") and not type(field).__module__.startswith("django."):
        return "other"
    name = field.get_internal_type()
    return next((kind for ending, kind in KIND_BY_ENDING.items() if name.endswith(ending)), "other")


def has_table(model: type[Model]) -> bool:
    return model._meta.concrete_model._meta.can_migrate(connection)


def all_models() -> list[type[Model]]:
    return [model for model in apps.get_models() if has_table(model)]


def subjects() -> list[type[Model]]:
    """The models that a query starts from: the project's own, if it has any."""
    return [model for model in all_models() if not model.__module__.startswith("django.")] or all_models()


def name_of(model: type[Model]) -> str:
    """The name under which a case file imports the model."""
    return f"{model._meta.app_label}_{model.__name__}"


@cache
def relations(model: type[Model]) -> list[Relation]:
    return [
        each
        for each in model._meta.get_fields()
        if each.is_relation and each.related_model and has_table(each.related_model) and each.name.isidentifier()
    ]


def is_to_many(relation: Relation) -> bool:
    # A generic relation, followed backwards, calls itself many-to-one and is joined as one.
    return bool(relation.one_to_many or relation.many_to_many)


def accessor(relation: Relation) -> str:
    """The attribute of an instance that follows the relation."""
    return relation.get_accessor_name() if isinstance(relation, ForeignObjectRel) else relation.name


def columns(model: type[Model]) -> list[Field]:
    return [field for field in model._meta.concrete_fields if not field.is_relation and field.name != "_order"]


def key_names(model: type[Model]) -> list[str]:
    """The primary key's columns. Sorting by "pk" would follow the Meta.ordering of a model that it points to."""
    return [field.attname for field in model._meta.pk_fields]
