import type { Library } from "./library";

const CONFIG = `
from django.conf import settings

HARD_DELETE, SOFT_DELETE, SOFT_DELETE_CASCADE, HARD_DELETE_NOCASCADE, NO_DELETE = range(5)
DELETED_INVISIBLE, DELETED_VISIBLE_BY_FIELD, DELETED_ONLY_VISIBLE, DELETED_VISIBLE = range(10, 14)
DELETED_VISIBLE_BY_PK = DELETED_VISIBLE_BY_FIELD
FIELD_NAME = getattr(settings, "SAFE_DELETE_FIELD_NAME", "deleted")
DELETED_BY_CASCADE_FIELD_NAME = getattr(settings, "SAFE_DELETE_CASCADED_FIELD_NAME", "deleted_by_cascade")
`;

const SIGNALS = `
from django.dispatch import Signal

pre_softdelete, post_softdelete, post_undelete = Signal(), Signal(), Signal()
`;

const QUERYSET = `
from django._libraries import as_recorded, close_with_null_test, left_out, only_where
from django.db import models
from safedelete.config import *


def _showing(queryset: models.QuerySet, visibility: int) -> models.QuerySet:
    left_out("safedelete", "to join the parent's table last", when=queryset.model._meta.get_field(FIELD_NAME).model._meta.db_table != queryset.model._meta.db_table)
    is_null = None if visibility == DELETED_VISIBLE else visibility != DELETED_ONLY_VISIBLE
    return close_with_null_test(queryset, FIELD_NAME, is_null)


class SafeDeleteQueryset(models.QuerySet):
    # The keyword with which a filter finds deleted rows too.
    _revealing = None

    @classmethod
    def as_manager(cls) -> models.Manager:
        from safedelete.managers import SafeDeleteManager

        return SafeDeleteManager.from_queryset(cls)()

    def _clone(self) -> models.QuerySet:
        copy = super()._clone()
        copy._revealing = self._revealing
        return copy

    def all(self, force_visibility: int | None = None) -> models.QuerySet:
        return super().all() if force_visibility is None else _showing(super().all(), force_visibility)

    @only_where(lambda self, *args, **lookups: self._revealing is not None and self._revealing in lookups)
    def filter(self, *args: object, **lookups: object) -> models.QuerySet:
        return _showing(super().filter(*args, **lookups), DELETED_VISIBLE)

    def update(self, **values: object) -> int:
        as_recorded("safedelete")
        return super().update(**values)

    def delete(self, force_policy: int | None = None) -> tuple:
        if force_policy == HARD_DELETE:
            return super().delete()
        rows = [] if force_policy == NO_DELETE else list(self.all())
        for row in rows:
            row.delete(force_policy=force_policy)
        return len(rows), {self.model._meta.label: len(rows)}

    delete.queryset_only = True

    def undelete(self, force_policy: int | None = None) -> tuple:
        rows = list(self.all())
        for row in rows:
            row.undelete(force_policy=force_policy)
        return len(rows), {self.model._meta.label: len(rows)}
`;

const MANAGERS = `
from django._libraries import also_has, left_out
from django.db import models
from safedelete.config import *
from safedelete.queryset import SafeDeleteQueryset, _showing


@also_has("safedelete", "get_soft_delete_policies")
class SafeDeleteManager(models.Manager):
    _safedelete_visibility = DELETED_INVISIBLE
    _safedelete_visibility_field = "pk"
    _queryset_class = SafeDeleteQueryset

    def __init__(self, queryset_class: type | None = None) -> None:
        super().__init__()
        if queryset_class is not None:
            self._queryset_class = queryset_class

    def get_queryset(self) -> models.QuerySet:
        queryset = self._queryset_class(self.model, using=self._db)
        if self._safedelete_visibility == DELETED_VISIBLE_BY_FIELD:
            queryset._revealing = self._safedelete_visibility_field
        return _showing(queryset, self._safedelete_visibility)

    def all(self, force_visibility: int | None = None) -> models.QuerySet:
        return self.get_queryset() if force_visibility is None else self.get_queryset().all(force_visibility)

    def all_with_deleted(self) -> models.QuerySet:
        return self.all(force_visibility=DELETED_VISIBLE)

    def deleted_only(self) -> models.QuerySet:
        return self.all(force_visibility=DELETED_ONLY_VISIBLE)

    def update_or_create(self, defaults: dict | None = None, **lookups: object) -> tuple:
        meta = self.model._meta
        left_out("safedelete", "to bring back a deleted row", when=meta.unique_together or meta.constraints or any(each.unique and not each.primary_key for each in meta.fields))
        return super().update_or_create(defaults, **lookups)


class SafeDeleteAllManager(SafeDeleteManager):
    _safedelete_visibility = DELETED_VISIBLE


class SafeDeleteDeletedManager(SafeDeleteManager):
    _safedelete_visibility = DELETED_ONLY_VISIBLE
`;

const MODELS = `
from django._libraries import also_has, left_out, not_followed
from django.db import models
from django.utils import timezone
from safedelete.config import *
from safedelete.managers import SafeDeleteAllManager, SafeDeleteDeletedManager, SafeDeleteManager
from safedelete.signals import post_softdelete, post_undelete, pre_softdelete


def is_safedelete_cls(cls: type) -> bool:
    return issubclass(cls, SafeDeleteModel)


def is_safedelete(related: object) -> bool:
    return isinstance(related, SafeDeleteModel)


@also_has("safedelete", "has_unique_fields")
class SafeDeleteModel(models.Model):
    _safedelete_policy = SOFT_DELETE

    objects = SafeDeleteManager()
    all_objects = SafeDeleteAllManager()
    deleted_objects = SafeDeleteDeletedManager()

    class Meta:
        abstract = True

    def save(self, keep_deleted: bool = False, **options: object) -> None:
        is_restored = not keep_deleted and post_undelete.has_listeners(type(self)) and getattr(self, FIELD_NAME)
        if not keep_deleted:
            setattr(self, FIELD_NAME, None)
            setattr(self, DELETED_BY_CASCADE_FIELD_NAME, False)
        super().save(**options)
        if is_restored:
            post_undelete.send(type(self), instance=self, using=self._state.db)

    def undelete(self, force_policy: int | None = None, **options: object) -> tuple:
        assert getattr(self, FIELD_NAME), "Only a deleted row can be brought back."
        left_out("safedelete", "to bring back the rows that depend on it", when=(force_policy or self._safedelete_policy) == SOFT_DELETE_CASCADE and self._meta.related_objects)
        self.save(keep_deleted=False, **options)
        return 1, {self._meta.label: 1}

    def delete(self, force_policy: int | None = None, **options: object) -> tuple:
        policy = self._safedelete_policy if force_policy is None else force_policy
        if policy == NO_DELETE:
            return 0, {}
        action = ["hard_delete", "soft_delete", "soft_delete_cascade", "hard_delete_cascade"][policy]
        return getattr(self, f"{action}_policy_action")(**options)

    def hard_delete_policy_action(self, **options: object) -> tuple:
        return super().delete()

    def hard_delete_cascade_policy_action(self, **options: object) -> tuple:
        return not_followed("safedelete", "choice between a hard and a soft delete")

    def soft_delete_policy_action(self, **options: object) -> tuple:
        setattr(self, FIELD_NAME, timezone.now())
        pre_softdelete.send(type(self), instance=self, using=self._state.db)
        self.save(keep_deleted=True, **options)
        post_softdelete.send(type(self), instance=self, using=self._state.db)
        return 1, {self._meta.label: 1}

    def soft_delete_cascade_policy_action(self, **options: object) -> tuple:
        left_out("safedelete", "to mark the rows that depend on it", when=self._meta.related_objects)
        return self.soft_delete_policy_action(**options)


SafeDeleteModel.add_to_class(FIELD_NAME, models.DateTimeField(null=True, editable=False, db_index=True))
SafeDeleteModel.add_to_class(DELETED_BY_CASCADE_FIELD_NAME, models.BooleanField(default=False, editable=False))
SafeDeleteMixin = SafeDeleteModel
`;

export const SAFEDELETE: Library = {
  name: "safedelete",
  distribution: "django-safedelete",
  recorded: "1.5",
  oldest: "1.3",
  modules: {
    safedelete: "from safedelete.config import *",
    "safedelete.config": CONFIG,
    "safedelete.managers": MANAGERS,
    "safedelete.models": MODELS,
    "safedelete.queryset": QUERYSET,
    "safedelete.signals": SIGNALS,
  },
  replaced: ["safedelete.managers", "safedelete.models", "safedelete.queryset"],
};
