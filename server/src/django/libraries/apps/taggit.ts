import { appConfig, type Library } from "./library";

const MODELS = `
from django._libraries import also_has, left_out
from django.conf import settings
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import IntegrityError, models, transaction
from django.utils.text import slugify


class TagBase(models.Model):
    name = models.CharField(max_length=100, unique=True)
    slug = models.SlugField(max_length=100, unique=True, allow_unicode=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def natural_key(self) -> tuple:
        return (self.name,)

    def slugify(self, tag: str, i: int | None = None) -> str:
        return slugify(tag, allow_unicode=True) + ("" if i is None else f"_{i}")

    def save(self, *args: object, **options: object) -> None:
        if self.slug or not self._state.adding:
            return super().save(*args, **options)
        left_out("taggit", "to make a slug", when=getattr(settings, "TAGGIT_STRIP_UNICODE_WHEN_SLUGIFYING", False))
        self.slug = self.slugify(self.name)
        try:
            with transaction.atomic():
                return super().save(*args, **options)
        except IntegrityError:
            similar = type(self)._default_manager.filter(slug__startswith=self.slug)
            taken = list(similar.values_list("slug", flat=True))
        self.slug = next(each for each in [self.slugify(self.name, n + 1) for n in range(len(taken) + 1)] if each not in taken)
        return super().save(*args, **options)


@also_has("taggit", "orphaned")
class TagQuerySet(models.QuerySet):
    pass


class Tag(TagBase):
    objects = TagQuerySet.as_manager()

    class Meta:
        app_label = "taggit"


class ItemBase(models.Model):
    class Meta:
        abstract = True

    @classmethod
    def tag_model(cls) -> type:
        return cls._meta.get_field("tag").related_model

    @classmethod
    def tag_relname(cls) -> str:
        return cls._meta.get_field("tag").related_query_name()

    @classmethod
    def lookup_kwargs(cls, instance: models.Model) -> dict:
        return {"content_object": instance}

    @classmethod
    def _tags_with(cls, lookups: dict, more: dict) -> models.QuerySet:
        prefixed = {f"{cls.tag_relname()}__{name}": value for name, value in lookups.items()}
        return cls.tag_model().objects.filter(**prefixed, **more)

    @classmethod
    def tags_for(cls, model: type, instance: models.Model | None = None, **more: object) -> models.QuerySet:
        if instance is None:
            return cls._tags_with({"content_object__isnull": False}, more).distinct()
        return cls._tags_with({"content_object": instance}, more)


class TaggedItemBase(ItemBase):
    tag = models.ForeignKey(Tag, models.CASCADE, related_name="%(app_label)s_%(class)s_items")

    class Meta:
        abstract = True


class CommonGenericTaggedItemBase(ItemBase):
    content_type = models.ForeignKey(ContentType, models.CASCADE, related_name="%(app_label)s_%(class)s_tagged_items")
    content_object = GenericForeignKey()

    class Meta:
        abstract = True

    @classmethod
    def lookup_kwargs(cls, instance: models.Model) -> dict:
        return {"content_type": ContentType.objects.get_for_model(instance), "object_id": instance.pk}

    @classmethod
    def tags_for(cls, model: type, instance: models.Model | None = None, **more: object) -> models.QuerySet:
        meta = model._meta.concrete_model._meta
        lookups = {"content_type__app_label": meta.app_label, "content_type__model": meta.model_name}
        if instance is not None:
            lookups["object_id"] = instance.pk
        return cls._tags_with(lookups, more).distinct()


class GenericTaggedItemBase(CommonGenericTaggedItemBase):
    object_id = models.IntegerField(db_index=True)

    class Meta:
        abstract = True


class GenericUUIDTaggedItemBase(CommonGenericTaggedItemBase):
    object_id = models.UUIDField(db_index=True)

    class Meta:
        abstract = True


class TaggedItem(GenericTaggedItemBase, TaggedItemBase):
    class Meta:
        app_label = "taggit"
        indexes = [models.Index(fields=["content_type", "object_id"], name="taggit_tagg_content_8fc721_idx")]
        constraints = [
            models.UniqueConstraint(
                fields=["content_type", "object_id", "tag"],
                name="taggit_taggeditem_content_type_id_object_id_tag_id_4bb97a8e_uniq",
            )
        ]
`;

const MANAGERS = `
from django._libraries import also_has, as_recorded, is_known, not_followed
from django.conf import settings
from django.contrib.contenttypes.fields import GenericRelation
from django.db import models
from django.db.models.fields.related import RelatedField, lazy_related_operation
from taggit.models import CommonGenericTaggedItemBase, TaggedItem


@also_has("taggit", "is_cached similar_objects")
class _TaggableManager(models.Manager):
    def __init__(self, through: type, model: type, instance: object, prefetch_cache_name: str, ordering: object = None) -> None:
        super().__init__()
        self.through, self.model, self.instance = through, model, instance
        self.prefetch_cache_name, self.ordering = prefetch_cache_name, ordering

    def get_queryset(self, extra_filters: dict | None = None) -> models.QuerySet:
        prefetched = getattr(self.instance, "_prefetched_objects_cache", {})
        if self.prefetch_cache_name in prefetched:
            return prefetched[self.prefetch_cache_name]
        tags = self.through.tags_for(self.model, self.instance, **(extra_filters or {}))
        if self.ordering or self.instance is None:
            return tags.order_by(*(self.ordering or ()))
        as_recorded("taggit")
        return tags.order_by(f"{self.through.tag_relname()}__pk")

    def get_prefetch_querysets(self, instances: list) -> tuple:
        as_recorded("taggit")
        key = "object_id" if issubclass(self.through, CommonGenericTaggedItemBase) else "content_object"
        path = f"{self.through.tag_relname()}__{key}"
        tags = self.get_queryset({f"{path}__in": {each.pk for each in instances}})
        return (tags.annotate(_prefetch_related_val=models.F(path)),)

    def names(self) -> models.QuerySet:
        return self.get_queryset().values_list("name", flat=True)

    def slugs(self) -> models.QuerySet:
        return self.get_queryset().values_list("slug", flat=True)

    def most_common(self, min_count: int | None = None, extra_filters: dict | None = None) -> models.QuerySet:
        tags = self.get_queryset(extra_filters).annotate(num_times=models.Count(self.through.tag_relname()))
        return (tags.filter(num_times__gte=min_count) if min_count else tags).order_by("-num_times")

    def _links(self) -> models.QuerySet:
        """For a change, which makes what was prefetched stale."""
        getattr(self.instance, "_prefetched_objects_cache", {}).pop(self.prefetch_cache_name, None)
        return self.through._default_manager.filter(**self.through.lookup_kwargs(self.instance))

    def _announce(self, action: str, keys: set | None) -> None:
        details = {"instance": self.instance, "reverse": False, "model": self.through.tag_model(), "using": self.db}
        models.signals.m2m_changed.send(self.through, action=action, pk_set=keys, **details)

    def _stored(self, given: object, tag_kwargs: dict | None) -> list:
        """The tags for these names, which are made where they are new."""
        if tag_kwargs or getattr(settings, "TAGGIT_CASE_INSENSITIVE", False):
            return not_followed("taggit", "search for tags by more than their exact names")
        manager = self.through.tag_model()._default_manager
        tags, names = [], []
        for tag in given:
            if not isinstance(tag, models.Model):
                names.append(tag)
            else:
                tags.append(tag)
        found = {tag.name: tag for tag in manager.filter(name__in=names)} if names else {}
        for name in names:
            tag_exists = name in found
            if not tag_exists:
                found[name] = manager.get_or_create(name=name)[0]
        return [*tags, *[found[name] for name in names]]

    def add(self, *tags: object, through_defaults: dict | None = None, tag_kwargs: dict | None = None) -> None:
        self._link(self._stored(tags, tag_kwargs), through_defaults)

    def _link(self, stored: list, through_defaults: dict | None) -> None:
        new = {tag.pk for tag in stored} - set(self._links().values_list("tag_id", flat=True))
        self._announce("pre_add", new)
        for tag in stored:
            link = self.through.lookup_kwargs(self.instance)
            self.through._default_manager.get_or_create(tag=tag, defaults=through_defaults, **link)
        self._announce("post_add", new)

    def set(self, tags: list, *, through_defaults: dict | None = None, clear: bool = False, tag_kwargs: dict | None = None) -> None:
        if clear:
            self.clear()
            return self.add(*tags, through_defaults=through_defaults, tag_kwargs=tag_kwargs)
        wanted = self._stored(tags, tag_kwargs)
        present = list(self._links().values_list("tag__name", flat=True))
        self.remove(*[name for name in present if name not in [tag.name for tag in wanted]])
        return self._link([tag for tag in wanted if tag.name not in present], through_defaults)

    def remove(self, *tags: object) -> None:
        if tags:
            links = self._links().filter(tag__name__in=tags)
            gone = set(links.values_list("tag_id", flat=True))
            self._announce("pre_remove", gone)
            links.delete()
            self._announce("post_remove", gone)

    def clear(self) -> None:
        self._announce("pre_clear", None)
        self._links().delete()
        self._announce("post_clear", None)


class TaggableManager(RelatedField):
    many_to_many = True
    many_to_one = one_to_many = one_to_one = False

    def __init__(
        self,
        verbose_name: str = "Tags",
        help_text: str = "",
        through: object = None,
        blank: bool = False,
        related_name: str | None = None,
        to: object = None,
        ordering: object = None,
        manager: type = _TaggableManager,
    ) -> None:
        self.through, self.ordering, self.manager = through or TaggedItem, ordering, manager
        relation = models.ManyToManyRel(self, to, related_name=related_name, through=self.through)
        super().__init__(verbose_name=verbose_name, blank=blank, null=True, rel=relation)

    def contribute_to_class(self, cls: type, name: str) -> None:
        super().contribute_to_class(cls, name)
        setattr(cls, name, self)
        if not cls._meta.abstract:
            lazy_related_operation(self._link, cls, self.through)

    def _link(self, cls: type, through: type) -> None:
        self.through = self.remote_field.through = through
        self.remote_field.model = self.remote_field.model or through._meta.get_field("tag").remote_field.model
        self.use_gfk = issubclass(through, CommonGenericTaggedItemBase)
        if self.use_gfk:
            cls.add_to_class("tagged_items", GenericRelation(through))

    def __get__(self, instance: object, model: type) -> models.Manager:
        if instance is not None and is_known(instance.pk) and instance.pk is None:
            raise ValueError(f"This {model.__name__} has to be saved before it can have tags.")
        return self.manager(through=self.through, model=model, instance=instance, prefetch_cache_name=self.name, ordering=self.ordering)
`;

export const TAGGIT: Library = {
  name: "taggit",
  distribution: "django-taggit",
  recorded: "7.0",
  oldest: "5.0",
  modules: {
    "taggit.apps": appConfig("TaggitAppConfig", "taggit"),
    "taggit.managers": MANAGERS,
    "taggit.models": MODELS,
  },
};
