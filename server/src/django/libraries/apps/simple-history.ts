import type { Library } from "./library";

const MANAGER = `
from django._libraries import also_has, as_recorded, only_where
from django.db import models
from django.db.models.query import ModelIterable


class _AsInstances(ModelIterable):
    sends_queries = False

    def __iter__(self) -> object:
        return iter([record.instance for record in super().__iter__()])


class HistoricalQuerySet(models.QuerySet):
    def as_instances(self) -> models.QuerySet:
        queryset = self.exclude(history_type="-")
        queryset._iterable_class = _AsInstances
        return queryset

    @only_where(lambda self, *args, **lookups: self._iterable_class is _AsInstances and "pk" in lookups)
    def filter(self, *args: object, pk: object, **lookups: object) -> models.QuerySet:
        return super().filter(*args, **lookups, **{self.model.instance_type._meta.pk.attname: pk})

    def latest_of_each(self) -> models.QuerySet:
        as_recorded("simple_history")
        key = self.model.instance_type._meta.pk.attname
        later = self.filter(**{key: models.OuterRef(key)}).filter(history_date__gt=models.OuterRef("history_date"))
        return self.filter(~models.Exists(later))


@also_has("simple_history", "bulk_history_create")
class HistoryManager(models.Manager):
    def __init__(self, model: type, instance: object = None) -> None:
        super().__init__()
        self.model, self.instance = model, instance

    def get_super_queryset(self) -> models.QuerySet:
        return super().get_queryset()

    def get_queryset(self) -> models.QuerySet:
        if self.instance is None:
            return self.get_super_queryset()
        return self.get_super_queryset().filter(**{self.instance._meta.pk.attname: self.instance.pk})

    def most_recent(self) -> models.Model:
        if self.instance is None:
            raise TypeError("most_recent() is for the history of an instance.")
        values = self.get_queryset().values(*[field.attname for field in self.model.tracked_fields]).first()
        if values is None:
            raise self.model.instance_type.DoesNotExist("It has no history.")
        return self.model.instance_type(**values)

    def as_of(self, date: object) -> object:
        records = self.get_queryset().filter(history_date__lte=date)
        if self.instance is None:
            return records.latest_of_each().as_instances()
        record = records.first()
        if record is None or record.history_type == "-":
            raise self.model.instance_type.DoesNotExist("It did not exist at that time.")
        return record.instance


class HistoryDescriptor:
    def __init__(self, model: type, manager: type = HistoryManager, queryset: type = HistoricalQuerySet) -> None:
        self.model, self.manager = model, manager.from_queryset(queryset)

    def __get__(self, instance: object, owner: type) -> models.Manager:
        return self.manager(self.model, instance)
`;

const MODELS = `
import copy
import uuid

from django._libraries import also_has, left_out, not_followed
from django._querysight import at_run_time
from django.conf import settings
from django.db import models
from django.utils import timezone
from simple_history.manager import HistoricalQuerySet, HistoryDescriptor, HistoryManager
from simple_history.signals import post_create_historical_record, pre_create_historical_record

# These change the history's table in ways that are not supplied.
_RESHAPING = ("app", "excluded_field_kwargs", "history_user_id_field")
_KINDS = [("+", "Created"), ("~", "Changed"), ("-", "Deleted")]


@also_has("simple_history", "diff_against get_default_history_user revert_url")
class HistoricalChanges:
    @property
    def instance(self) -> models.Model:
        left_out("simple_history", "to read the excluded fields", when=len(self.tracked_fields) < len(self.instance_type._meta.fields))
        return self.instance_type(**{field.attname: getattr(self, field.attname) for field in self.tracked_fields})

    history_object = instance

    def _others(self) -> models.QuerySet:
        key = self.instance_type._meta.pk.attname
        return type(self)._default_manager.filter(**{key: getattr(self, key)})

    @property
    def prev_record(self) -> object:
        return self._others().filter(history_date__lt=self.history_date).order_by("-history_date").first()

    @property
    def next_record(self) -> object:
        return self._others().filter(history_date__gt=self.history_date).order_by("history_date").first()


def _loose_key(to: object, **options: object) -> models.ForeignKey:
    return models.ForeignKey(to, models.DO_NOTHING, db_constraint=False, **options)


def _column_for(field: models.Field, is_indexed: bool) -> models.Field:
    """A column for a field's past values, which may repeat and are never generated."""
    if field.is_relation:
        to = field.model if field.remote_field.model == "self" else field.remote_field.model
        options = {"db_column": field.db_column, "to_field": field.deconstruct()[3].get("to_field")}
        return _loose_key(to, null=True, blank=True, related_name="+", **options)
    if isinstance(field, (models.AutoField, models.BigAutoField, models.SmallAutoField)):
        column = models.BigIntegerField() if isinstance(field, models.BigAutoField) else models.IntegerField()
        column.db_column, column.creation_counter = field.db_column, field.creation_counter
    elif isinstance(field, models.FileField):
        kind = models.CharField if getattr(settings, "SIMPLE_HISTORY_FILEFIELD_TO_CHARFIELD", False) else models.TextField
        column = kind(max_length=field.max_length, null=field.null, db_column=field.db_column)
        column.creation_counter = field.creation_counter
    else:
        column = copy.copy(field)
    column.db_index = is_indexed and bool(field.db_index or field.unique)
    column.primary_key = column.unique = column._unique = column.auto_now = column.auto_now_add = False
    return column


def _save_without_history(self: models.Model, *args: object, **options: object) -> None:
    self.skip_history_when_saving = True
    self.save(*args, **options)
    self.skip_history_when_saving = False


def _unfollowed_history(**details: object) -> None:
    return not_followed("simple_history", "history with these options, or from a subclass,")


class HistoricalRecords:
    context = thread = at_run_time("HistoricalRecords.context")

    def __init__(self, verbose_name: str | None = None, **options: object) -> None:
        self.options = options

    def contribute_to_class(self, cls: type, name: str) -> None:
        self.cls, self.manager_name = cls, name
        if any(self.options.get(each) for each in _RESHAPING) or type(self).__module__ != __name__:
            setattr(cls, name, at_run_time(name))
            for signal in (models.signals.post_save, models.signals.post_delete):
                signal.connect(_unfollowed_history, sender=cls)
            return
        cls.save_without_historical_record = _save_without_history
        cls.skip_history_when_saving = False
        models.signals.class_prepared.connect(self._track)

    def _track(self, sender: type, **details: object) -> None:
        if sender is self.cls or (self.options.get("inherit") and issubclass(sender, self.cls)):
            option = self.options.get
            manager, queryset = option("history_manager", HistoryManager), option("historical_queryset", HistoricalQuerySet)
            setattr(sender, self.manager_name, HistoryDescriptor(self._history_of(sender), manager, queryset))
            sender._meta.simple_history_manager_attribute = self.manager_name
            models.signals.post_save.connect(self._saved, sender=sender)
            models.signals.post_delete.connect(self._deleted, sender=sender)

    def _history_of(self, model: type) -> type:
        option = self.options.get
        tracked = [field for field in model._meta.fields if field.name not in (option("excluded_fields") or ())]
        body = {field.name: _column_for(field, field.name not in option("no_db_index", ())) for field in tracked}
        body.update(self._own_columns(model))
        meta = {"app_label": model._meta.app_label, "ordering": ("-history_date", "-history_id")}
        meta.update(get_latest_by=("history_date", "history_id"), db_table=option("table_name") or "")
        body.update(Meta=type("Meta", (), meta), __module__=model.__module__, instance_type=model, tracked_fields=tracked)
        name = option("custom_model_name") or f"Historical{model.__name__}"
        bases = (HistoricalChanges, *option("bases", [models.Model]))
        return type(models.Model)(name(model.__name__) if callable(name) else name, bases, body)

    def _own_columns(self, model: type) -> dict:
        option = self.options.get
        if option("history_id_field"):
            key = copy.copy(option("history_id_field"))
            key.primary_key = True
        elif getattr(settings, "SIMPLE_HISTORY_HISTORY_ID_USE_UUID", False):
            key = models.UUIDField(primary_key=True, default=uuid.uuid4)
        else:
            key = models.AutoField(primary_key=True)
        date = models.DateTimeField(db_index=getattr(settings, "SIMPLE_HISTORY_DATE_INDEX", True) is True)
        if option("history_change_reason_field"):
            reason = copy.copy(option("history_change_reason_field"))
        elif getattr(settings, "SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD", False):
            reason = models.TextField(null=True)
        else:
            reason = models.CharField(max_length=100, null=True)
        columns = {"history_id": key, "history_date": date, "history_change_reason": reason}
        columns["history_type"] = models.CharField(max_length=1, choices=_KINDS)
        if option("related_name"):
            columns["history_relation"] = _loose_key(model, related_name=option("related_name"))
        user = {"null": True, "related_name": option("user_related_name", "+"), "db_constraint": option("user_db_constraint", True)}
        columns["history_user"] = models.ForeignKey(option("user_model") or settings.AUTH_USER_MODEL, models.SET_NULL, **user)
        return columns

    def _saved(self, instance: models.Model, created: bool, raw: bool = False, **details: object) -> None:
        if not (raw or instance.skip_history_when_saving):
            self._record(instance, "+" if created else "~")

    def _deleted(self, instance: models.Model, **details: object) -> None:
        if self.options.get("cascade_delete_history"):
            getattr(instance, self.manager_name).all().delete()
        else:
            self._record(instance, "-")

    def _record(self, instance: models.Model, kind: str) -> None:
        if not getattr(settings, "SIMPLE_HISTORY_ENABLED", True):
            return
        history = getattr(type(instance), self.manager_name).model
        left_out("simple_history", "to record many-to-many fields", when=self.options.get("m2m_fields") or hasattr(type(instance), "_history_m2m_fields"))
        values = {field.attname: getattr(instance, field.attname) for field in history.tracked_fields}
        if self.options.get("related_name"):
            values["history_relation_id"] = instance.pk
        user = getattr(instance, "_history_user", None)
        if user is None and ("get_user" in self.options or any(each.startswith("simple_history.") for each in settings.MIDDLEWARE)):
            user = at_run_time("request.user", history._meta.get_field("history_user").related_model)
        told = {"history_date": getattr(instance, "_history_date", timezone.now()), "history_user": user}
        told["history_change_reason"] = getattr(instance, "_change_reason", None)
        record = history(history_type=kind, **told, **values)
        pre_create_historical_record.send(history, instance=instance, history_instance=record, using=None, **told)
        record.save()
        post_create_historical_record.send(history, instance=instance, history_instance=record, using=None, **told)
`;

const SIGNALS = `
from django.dispatch import Signal

pre_create_historical_record, post_create_historical_record = Signal(), Signal()
`;

const PACKAGE = `
def register(model: type, app: str | None = None, manager_name: str = "history", records_class: type | None = None, **options: object) -> None:
    from simple_history.models import HistoricalRecords

    records = (records_class or HistoricalRecords)(app=app, **options)
    records.contribute_to_class(model, manager_name)
    records._track(model)
`;

export const SIMPLE_HISTORY: Library = {
  name: "simple_history",
  distribution: "django-simple-history",
  recorded: "3.13",
  oldest: "3.7",
  modules: {
    simple_history: PACKAGE,
    "simple_history.manager": MANAGER,
    "simple_history.models": MODELS,
    "simple_history.signals": SIGNALS,
  },
};
