import type { Library } from "./library";

const FIELDS = `
from django._libraries import also_has, is_known, left_out
from django._querysight import at_run_time
from django.db import models
from django.utils.text import slugify


class CreationDateTimeField(models.DateTimeField):
    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **{"auto_now_add": True, **options})


class ModificationDateTimeField(models.DateTimeField):
    def __init__(self, *args: object, **options: object) -> None:
        super().__init__(*args, **{"auto_now": True, **options})

    def pre_save(self, instance: models.Model, add: bool) -> object:
        if getattr(instance, "update_modified", True):
            return super().pre_save(instance, add)
        return getattr(instance, self.attname)


@also_has("django_extensions", "create_slug find_unique get_queryset get_slug_fields slug_generator slugify_func")
class AutoSlugField(models.SlugField):
    def __init__(
        self, *args: object, populate_from: object, overwrite: bool = False, overwrite_on_add: bool = True, **options: object
    ) -> None:
        super().__init__(*args, **{"blank": True, "editable": False, **options})
        self._populate_from = populate_from
        self.overwrite = overwrite
        self.overwrite_on_add = overwrite_on_add
        self._is_plain = type(self) is AutoSlugField and not any(name in options for name in ("slugify_function", "separator", "allow_duplicates", "allow_unicode"))

    def pre_save(self, instance: models.Model, add: bool) -> object:
        if self.overwrite or (add and self.overwrite_on_add) or not getattr(instance, self.attname):
            setattr(instance, self.attname, self._free_slug(instance))
        return getattr(instance, self.attname)

    def _free_slug(self, instance: models.Model) -> str:
        meta = instance._meta
        is_plain = self._is_plain and not (meta.unique_together or meta.constraints or hasattr(type(instance), "slugify_function"))
        if is_plain and instance.pk is None and self._populate_from in [field.name for field in meta.fields]:
            wanted = slugify(getattr(instance, self._populate_from))
            for number in range(1, 100) if is_known(wanted) and wanted else ():
                ending = f"-{number}" if number > 1 else ""
                slug = wanted[: self.max_length - len(ending)].strip("-") + ending
                slug_is_taken = bool(self.model._default_manager.filter(**{self.attname: slug}))
                if not slug_is_taken:
                    return slug
        left_out("django_extensions", f"to find a free \`{self.name}\`")
        return at_run_time(f"a free {self.name}", str)


@also_has("django_extensions", "find_unique get_queryset random_char_generator")
class RandomCharField(models.CharField):
    def __init__(self, *args: object, length: int, keep_default: bool = False, **options: object) -> None:
        super().__init__(*args, **{"blank": True, "editable": False, **options, "max_length": length})
        self.keep_default = keep_default

    def pre_save(self, instance: models.Model, add: bool) -> object:
        is_drawn = (add and not self.keep_default) or not getattr(instance, self.attname)
        left_out("django_extensions", f"to find a free \`{self.name}\`", when=self.unique and is_drawn)
        if is_drawn:
            setattr(instance, self.attname, at_run_time(f"a random {self.name}", str))
        return getattr(instance, self.attname)
`;

const MODELS = `
from django.db import models
from django.utils import timezone
from django_extensions.db.fields import AutoSlugField, CreationDateTimeField, ModificationDateTimeField


class TimeStampedModel(models.Model):
    created = CreationDateTimeField()
    modified = ModificationDateTimeField()

    class Meta:
        abstract = True
        get_latest_by = "modified"

    update_modified = True

    def save(self, **options: object) -> None:
        if "update_modified" in options:
            self.update_modified = options.pop("update_modified")
        super().save(**options)


class TitleDescriptionModel(models.Model):
    title = models.CharField(max_length=255)
    description = models.TextField(blank=True, null=True)

    class Meta:
        abstract = True


class TitleSlugDescriptionModel(TitleDescriptionModel):
    slug = AutoSlugField(populate_from="title")

    class Meta:
        abstract = True


class ActivatorQuerySet(models.QuerySet):
    def active(self) -> models.QuerySet:
        return self.filter(status=ActivatorModel.ACTIVE_STATUS)

    def inactive(self) -> models.QuerySet:
        return self.filter(status=ActivatorModel.INACTIVE_STATUS)


class ActivatorModelManager(models.Manager.from_queryset(ActivatorQuerySet)):
    pass


class ActivatorModel(models.Model):
    INACTIVE_STATUS, ACTIVE_STATUS = 0, 1
    STATUS_CHOICES = ((0, "Inactive"), (1, "Active"))
    status = models.IntegerField(choices=STATUS_CHOICES, default=1)
    activate_date = models.DateTimeField(blank=True, null=True)
    deactivate_date = models.DateTimeField(blank=True, null=True)

    objects = ActivatorModelManager()

    class Meta:
        abstract = True
        ordering = ("status", "-activate_date")

    def save(self, *args: object, **options: object) -> None:
        self.activate_date = self.activate_date or timezone.now()
        super().save(*args, **options)
`;

export const DJANGO_EXTENSIONS: Library = {
  name: "django_extensions",
  distribution: "django-extensions",
  recorded: "4.1",
  oldest: "3.2",
  modules: { "django_extensions.db.fields": FIELDS, "django_extensions.db.models": MODELS },
};
