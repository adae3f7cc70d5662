import type { Library } from "./library";

const CHOICES = `
class Choices:
    def __init__(self, *choices: object) -> None:
        self._given = choices
        self._identifier_map = {}
        self._display_map = {}
        self._doubles = [self._pair(each) for each in choices]
        self._triples = [(value, name, self._display_map[value]) for name, value in self._identifier_map.items()]
        self._db_values = set(self._display_map)

    def _pair(self, choice: object) -> tuple:
        parts = choice if isinstance(choice, (list, tuple)) else [choice]
        if len(parts) == 2 and isinstance(parts[1], (list, tuple)):
            return (parts[0], [self._pair(each) for each in parts[1]])
        self._identifier_map[parts[len(parts) // 3]] = parts[0]
        self._display_map[parts[0]] = parts[-1]
        return (parts[0], parts[-1])

    def __getattr__(self, name: str) -> object:
        if name.startswith("__") or name not in self._identifier_map:
            raise AttributeError(f"No choice is called {name}.")
        return self._identifier_map[name]

    def __getitem__(self, value: object) -> object:
        return self._display_map[value]

    def __contains__(self, value: object) -> bool:
        return value in self._display_map

    def __iter__(self) -> object:
        return iter(self._doubles)

    def __reversed__(self) -> object:
        return reversed(self._doubles)

    def __len__(self) -> int:
        return len(self._doubles)

    def __add__(self, other: object) -> "Choices":
        return Choices(*self._given, *(other._given if isinstance(other, Choices) else other))

    def __radd__(self, other: object) -> "Choices":
        return Choices(*other, *self._given)

    def subset(self, *names: str) -> "Choices":
        return Choices(*[each for each in self._triples if each[1] in names])
`;

const TRACKER = `
from django._querysight import at_run_time


class FieldTracker:
    def __init__(self, fields: object = None) -> None:
        self.fields = fields

    def contribute_to_class(self, cls: type, name: str) -> None:
        setattr(cls, name, property(lambda instance: at_run_time(name)))


class ModelTracker(FieldTracker):
    pass
`;

const FIELDS = `
import uuid

from django._libraries import as_recorded
from django._querysight import at_run_time
from django.db import models
from django.utils import timezone


class AutoCreatedField(models.DateTimeField):
    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **{"editable": False, "default": timezone.now, **options})


class AutoLastModifiedField(AutoCreatedField):
    def get_default(self) -> object:
        return timezone.now()

    def pre_save(self, instance: models.Model, add: bool) -> object:
        if instance.pk:
            setattr(instance, self.attname, timezone.now())
        elif getattr(instance, self.attname) == timezone.now():
            for field in instance._meta.fields:
                if isinstance(field, AutoCreatedField) and not isinstance(field, AutoLastModifiedField):
                    setattr(instance, self.attname, getattr(instance, field.attname))
        return getattr(instance, self.attname)


class StatusField(models.CharField):
    def __init__(self, *args: object, choices_name: str = "STATUS", no_check_for_status: bool = False, **options: object) -> None:
        self.choices_name = choices_name
        super().__init__(*args, **{"max_length": 100, **options})

    def contribute_to_class(self, cls: type, name: str, **options: object) -> None:
        if not cls._meta.abstract and hasattr(cls, self.choices_name):
            self.choices = list(getattr(cls, self.choices_name))
            if not self.has_default():
                self.default = self.choices[0][0]
        super().contribute_to_class(cls, name, **options)


class MonitorField(models.DateTimeField):
    def __init__(self, *args: object, monitor: str, when: object = None, **options: object) -> None:
        self.monitor = monitor
        self.when = when
        super().__init__(*args, **{"default": None if options.get("null") else timezone.now, **options})

    def contribute_to_class(self, cls: type, name: str, **options: object) -> None:
        super().contribute_to_class(cls, name, **options)
        models.signals.post_init.connect(self._remember, sender=cls)

    def _remember(self, instance: models.Model, **details: object) -> None:
        if self.monitor not in instance.get_deferred_fields():
            setattr(instance, f"_{self.name}_saw", getattr(instance, self.monitor))

    def pre_save(self, instance: models.Model, add: bool) -> object:
        as_recorded("model_utils", when=self.null)
        value = getattr(instance, self.monitor)
        monitored_field_has_changed = value != getattr(instance, f"_{self.name}_saw", None)
        if monitored_field_has_changed and (self.when is None or value in self.when):
            setattr(instance, self.attname, timezone.now())
            self._remember(instance)
        return getattr(instance, self.attname)


class UUIDField(models.UUIDField):
    def __init__(self, primary_key: bool = True, version: int = 4, editable: bool = False, **options: object) -> None:
        super().__init__(**{"primary_key": primary_key, "editable": editable, "default": uuid.uuid4, **options})


class UrlsafeTokenField(models.CharField):
    def __init__(self, editable: bool = False, max_length: int = 128, factory: object = None, **options: object) -> None:
        token = {"default": lambda: at_run_time("a random token", str)}
        super().__init__(editable=editable, max_length=max_length, **{**options, **token})
`;

const MANAGERS = `
from django._libraries import direct_subclasses, is_known, not_followed
from django.db import models
from django.db.models.query import ModelIterable


class _Generic:
    def __class_getitem__(cls, model: object) -> type:
        return cls


def _paths_below(model: type) -> dict:
    """The lookup that leads to each model that inherits the table."""
    paths = {}
    for child in direct_subclasses(model):
        below = _paths_below(child)
        if child._meta.proxy:
            paths.update(below)
        else:
            name = child._meta.get_ancestor_link(model._meta.concrete_model).related_query_name()
            paths.update({child: name, **{each: f"{name}__{path}" for each, path in below.items()}})
    return paths


class InheritanceIterable(ModelIterable):
    sends_queries = False

    def __iter__(self) -> object:
        selected = self.queryset.query.select_related
        selected = selected if isinstance(selected, dict) else {}
        return iter([self._deepest(row, selected) for row in super().__iter__()])

    def _deepest(self, row: models.Model, selected: dict) -> models.Model:
        for name in _paths_below(type(row)).values():
            child = getattr(row, name, None) if name in selected else None
            if child is not None:
                for added in [*self.queryset.query.annotation_select, *self.queryset.query.extra]:
                    setattr(child, added, getattr(row, added))
                return self._deepest(child, selected[name])
        return row


class InheritanceQuerySetMixin(_Generic):
    def select_subclasses(self, *subclasses: object) -> models.QuerySet:
        if not all(is_known(each) for each in subclasses):
            return not_followed("model_utils", "choice of a subclass that is not known")
        paths = _paths_below(self.model)
        chosen = [each if isinstance(each, str) else paths[each] for each in subclasses if each is not self.model]
        chosen = chosen if subclasses else list(paths.values())
        if any(each not in paths.values() for each in chosen):
            raise ValueError(f"Only these lead to a subclass of {self.model.__name__}: {', '.join(paths.values())}.")
        if not chosen:
            return self.all()
        queryset = self.select_related(*chosen)
        queryset._iterable_class = InheritanceIterable
        return queryset

    def get_subclass(self, *args: object, **lookups: object) -> models.Model:
        return self.select_subclasses().get(*args, **lookups)


class InheritanceQuerySet(InheritanceQuerySetMixin, models.QuerySet):
    def instance_of(self, *kinds: type) -> models.QuerySet:
        tests = [f'("{kind._meta.db_table}"."{kind._meta.pk.column}" IS NOT NULL)' for kind in kinds]
        return self.select_subclasses(*kinds).extra(where=[" OR ".join(tests)])


class InheritanceManagerMixin(_Generic):
    _queryset_class = InheritanceQuerySet

    def select_subclasses(self, *subclasses: object) -> models.QuerySet:
        return self.get_queryset().select_subclasses(*subclasses)

    def get_subclass(self, *args: object, **lookups: object) -> models.Model:
        return self.get_queryset().get_subclass(*args, **lookups)

    def instance_of(self, *kinds: type) -> models.QuerySet:
        return self.get_queryset().instance_of(*kinds)


class InheritanceManager(InheritanceManagerMixin, models.Manager):
    pass


class QueryManagerMixin(_Generic):
    _condition = models.Q()
    _ordering = None

    def __init__(self, *args: models.Q, **lookups: object) -> None:
        super().__init__()
        self._condition = args[0] if args else models.Q(**lookups)

    def order_by(self, *names: str) -> models.Manager:
        self._ordering = names
        return self

    def get_queryset(self) -> models.QuerySet:
        queryset = super().get_queryset().filter(self._condition)
        return queryset if self._ordering is None else queryset.order_by(*self._ordering)


class QueryManager(QueryManagerMixin, models.Manager):
    pass


class SoftDeletableQuerySetMixin(_Generic):
    def delete(self) -> tuple:
        count = self.update(is_removed=True)
        return count, {self.model._meta.label: count}


class SoftDeletableQuerySet(SoftDeletableQuerySetMixin, models.QuerySet):
    pass


class SoftDeletableManagerMixin(_Generic):
    _queryset_class = SoftDeletableQuerySet

    def __init__(self, *args: object, **options: object) -> None:
        super().__init__()

    def get_queryset(self) -> models.QuerySet:
        return self._queryset_class(self.model, using=self._db).filter(is_removed=False)


class SoftDeletableManager(SoftDeletableManagerMixin, models.Manager):
    pass
`;

const MODELS = `
from django.db import models
from django.db.models.functions import Now
from model_utils.fields import AutoCreatedField, AutoLastModifiedField, MonitorField, StatusField, UUIDField
from model_utils.managers import QueryManager, SoftDeletableManager


class TimeStampedModel(models.Model):
    created = AutoCreatedField()
    modified = AutoLastModifiedField()

    class Meta:
        abstract = True

    def save(self, *args: object, **options: object) -> None:
        if options.get("update_fields"):
            options["update_fields"] = [*options["update_fields"], "modified"]
        super().save(*args, **options)


class TimeFramedModel(models.Model):
    start = models.DateTimeField(null=True, blank=True)
    end = models.DateTimeField(null=True, blank=True)

    class Meta:
        abstract = True


class StatusModel(models.Model):
    status = StatusField()
    status_changed = MonitorField(monitor="status")

    class Meta:
        abstract = True

    def save(self, *args: object, **options: object) -> None:
        if "status" in (options.get("update_fields") or ()):
            options["update_fields"] = [*options["update_fields"], "status_changed"]
        super().save(*args, **options)


class SoftDeletableModel(models.Model):
    is_removed = models.BooleanField(default=False)

    objects = SoftDeletableManager()
    available_objects = SoftDeletableManager()
    all_objects = models.Manager()

    class Meta:
        abstract = True

    def delete(self, using: str | None = None, *args: object, soft: bool = True, **options: object) -> object:
        if soft:
            self.is_removed = True
            return self.save(using=using)
        return super().delete(using, *args, **options)


class UUIDModel(models.Model):
    id = UUIDField()

    class Meta:
        abstract = True


def _add_managers(sender: type, **details: object) -> None:
    if issubclass(sender, StatusModel):
        sender._meta.default_manager_name = sender._meta.default_manager.name
        for status, _ in getattr(sender, "STATUS", ()):
            sender.add_to_class(status, QueryManager(status=status))
    if issubclass(sender, TimeFramedModel):
        has_begun = models.Q(start__lte=Now()) | models.Q(start__isnull=True)
        goes_on = models.Q(end__gte=Now()) | models.Q(end__isnull=True)
        sender.add_to_class("timeframed", QueryManager(has_begun & goes_on))


models.signals.class_prepared.connect(_add_managers)
`;

export const MODEL_UTILS: Library = {
  name: "model_utils",
  distribution: "django-model-utils",
  recorded: "5.0",
  oldest: "4.4",
  modules: {
    model_utils: "from model_utils.choices import Choices\nfrom model_utils.tracker import FieldTracker, ModelTracker",
    "model_utils.choices": CHOICES,
    "model_utils.fields": FIELDS,
    "model_utils.managers": MANAGERS,
    "model_utils.models": MODELS,
    "model_utils.tracker": TRACKER,
  },
};
