import type { Library } from "./library";

const QUERY = `
from django._libraries import as_recorded, direct_subclasses, is_known, left_out, mentions_subclass, not_followed, only_where, with_paths
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models.query import ModelIterable


def _family(model: type) -> list:
    """A model and those that inherit from it, each before its own heirs."""
    return [model, *[each for child in direct_subclasses(model) for each in _family(child)]]


def _content_type(model: type) -> ContentType:
    return ContentType.objects.get_for_model(model, for_concrete_model=False)


def _is_any(kinds: object) -> models.Q:
    as_recorded("polymorphic")
    kinds = kinds if isinstance(kinds, (list, tuple)) else [kinds]
    members = dict.fromkeys(each for kind in kinds for each in _family(kind))
    return models.Q(polymorphic_ctype__in=[_content_type(each).pk for each in members]) if members else models.Q()


def _path(model: type, path: object) -> object:
    """Django's own lookup for \`Subclass___field\`."""
    if not is_known(path) or not isinstance(path, str) or "___" not in path:
        return path
    named, rest = path.lstrip("-").split("___", 1)
    for kind in _family(model):
        if named in (kind.__name__, f"{kind._meta.app_label}__{kind.__name__}"):
            tables = [each for each in reversed(kind.__mro__) if each in _family(model)[1:] and not each._meta.proxy]
            links = [each._meta.pk.related_query_name() for each in tables]
            return path[: path.index(named)] + "__".join([*links, rest])
    if named.split("__")[0] not in [field.name for field in model._meta.get_fields()]:
        return not_followed("polymorphic", f"search for a model called \`{named}\`")
    return path


def _condition(model: type, node: object) -> object:
    """The very same object where there is nothing to translate."""
    if is_known(node) and isinstance(node, models.Q):
        children = [_condition(model, each) for each in node.children]
        if all(new is old for new, old in zip(children, node.children) if is_known(old)):
            return node
        return models.Q(*children, _connector=node.connector, _negated=node.negated)
    if not is_known(node) or not isinstance(node, tuple) or not is_known(node[0]):
        return node
    if node[0] in ("instance_of", "not_instance_of"):
        return _is_any(node[1]) if node[0] == "instance_of" else ~_is_any(node[1])
    return (_path(model, node[0]), node[1]) if "___" in node[0] else node


def _expression(model: type, node: object) -> object:
    if not is_known(node) or not mentions_subclass(node):
        return node
    return with_paths(node, lambda path: _path(model, path))


def _related_paths(tree: dict) -> list:
    return [path for name, below in tree.items() for path in [f"{name}__{each}" for each in _related_paths(below)] or [name]]


class PolymorphicModelIterable(ModelIterable):
    left_out = ("django-polymorphic", "to fetch each row as its own class")

    def __iter__(self) -> object:
        return iter(self.queryset.get_real_instances(list(super().__iter__())))


class PolymorphicQuerySet(models.QuerySet):
    @classmethod
    def as_manager(cls) -> models.Manager:
        from polymorphic.managers import PolymorphicManager

        return PolymorphicManager.from_queryset(cls)()

    def non_polymorphic(self) -> models.QuerySet:
        queryset = self.all()
        if queryset._iterable_class is PolymorphicModelIterable:
            queryset._iterable_class = ModelIterable
        return queryset

    def instance_of(self, *kinds: type) -> models.QuerySet:
        return self.filter(_is_any(kinds))

    def not_instance_of(self, *kinds: type) -> models.QuerySet:
        return self.filter(~_is_any(kinds))

    def _conditions(self, args: tuple, lookups: dict) -> tuple:
        kinds = [(name, lookups.pop(name)) for name in ("instance_of", "not_instance_of") if name in lookups]
        return [_condition(self.model, each) for each in [*args, *kinds]], {_path(self.model, name): value for name, value in lookups.items()}

    @only_where(mentions_subclass)
    def filter(self, *args: object, **lookups: object) -> models.QuerySet:
        args, lookups = self._conditions(args, lookups)
        return super().filter(*args, **lookups)

    @only_where(mentions_subclass)
    def exclude(self, *args: object, **lookups: object) -> models.QuerySet:
        args, lookups = self._conditions(args, lookups)
        return super().exclude(*args, **lookups)

    @only_where(mentions_subclass)
    def order_by(self, *names: object) -> models.QuerySet:
        return super().order_by(*[_path(self.model, each) for each in names])

    @only_where(mentions_subclass)
    def annotate(self, *args: object, **named: object) -> models.QuerySet:
        named = {name: _expression(self.model, each) for name, each in named.items()}
        return super().annotate(*[_expression(self.model, each) for each in args], **named)

    @only_where(mentions_subclass)
    def aggregate(self, *args: object, **named: object) -> dict:
        named = {name: _expression(self.model, each) for name, each in named.items()}
        return super().aggregate(*[_expression(self.model, each) for each in args], **named)

    def only(self, *names: str) -> models.QuerySet:
        return super().only(*[_path(self.model, each) for each in names], "polymorphic_ctype_id")

    @only_where(mentions_subclass)
    def defer(self, *names: str) -> models.QuerySet:
        return super().defer(*[_path(self.model, each) for each in names])

    def bulk_create(self, objs: list, *args: object, **options: object) -> list:
        objs = list(objs)
        for each in objs:
            each.pre_save_polymorphic()
        return super().bulk_create(objs, *args, **options)

    def delete(self) -> tuple:
        left_out("polymorphic", "to find the subclasses' rows", when=direct_subclasses(self.model))
        return super().delete()

    def get_real_instances(self, base_result_objects: list | None = None) -> list:
        rows = list(self.non_polymorphic() if base_result_objects is None else base_result_objects)
        query = self.query
        left_out("polymorphic", "to fetch deferred fields, or many rows in parts,", when=query.deferred_loading[0] or len(rows) > 100)
        kinds = [row.get_real_instance_class() for row in rows]
        as_recorded("polymorphic", when=any(each is not kinds[0] for each in kinds))
        real = {}
        for kind in reversed(_family(self.model._meta.concrete_model)):
            own = [row for row, each in zip(rows, kinds) if each is kind and type(row) is not kind]
            if kind._meta.concrete_model is self.model._meta.concrete_model:
                real.update({row.pk: _recast(kind, row) for row in own})
            elif own:
                whole = models.QuerySet(kind, using=self._db).filter(pk__in=[row.pk for row in own])
                if query.select_related:
                    whole = whole.select_related(*([] if query.select_related is True else _related_paths(query.select_related)))
                real.update({row.pk: row for row in whole})
        for row in rows:
            for name in [*query.annotation_select, *query.extra] if row.pk in real else ():
                setattr(real[row.pk], name, getattr(row, name))
        return [real.get(row.pk, row) for row in rows]


def _recast(proxy: type, row: models.Model) -> models.Model:
    names = [field.attname for field in proxy._meta.concrete_fields]
    return proxy.from_db(row._state.db, names, [getattr(row, name) for name in names])
`;

const MANAGERS = `
from django._libraries import also_has, direct_subclasses
from django.db import models
from polymorphic.query import PolymorphicModelIterable, PolymorphicQuerySet


@also_has("polymorphic", "create_from_super")
class PolymorphicManager(models.Manager):
    queryset_class = PolymorphicQuerySet

    @classmethod
    def from_queryset(cls, queryset_class: type, class_name: str | None = None) -> type:
        made = super().from_queryset(queryset_class, class_name)
        made.queryset_class = queryset_class
        return made

    def get_queryset(self) -> models.QuerySet:
        queryset = self.queryset_class(self.model, using=self._db)
        if direct_subclasses(self.model):
            queryset._iterable_class = PolymorphicModelIterable
        return queryset.instance_of(self.model) if self.model._meta.proxy else queryset

    def non_polymorphic(self) -> models.QuerySet:
        return self.all().non_polymorphic()

    def instance_of(self, *kinds: type) -> models.QuerySet:
        return self.all().instance_of(*kinds)

    def not_instance_of(self, *kinds: type) -> models.QuerySet:
        return self.all().not_instance_of(*kinds)

    def get_real_instances(self, base_result_objects: list | None = None) -> list:
        return self.all().get_real_instances(base_result_objects)
`;

const BASE = `
from django.db.models.base import ModelBase
from polymorphic.managers import PolymorphicManager


class PolymorphicModelBase(ModelBase):
    @property
    def _base_manager(cls) -> PolymorphicManager:
        manager = PolymorphicManager()
        manager.model = cls
        return manager
`;

const MODELS = `
from django._libraries import as_recorded, direct_subclasses, left_out
from django.contrib.contenttypes.models import ContentType
from django.db import models
from polymorphic.base import PolymorphicModelBase
from polymorphic.managers import PolymorphicManager
from polymorphic.query import _condition, _content_type, _family


class PolymorphicTypeUndefined(LookupError):
    pass


class PolymorphicTypeInvalid(RuntimeError):
    pass


class PolymorphicModel(models.Model, metaclass=PolymorphicModelBase):
    polymorphic_model_marker = True
    polymorphic_internal_model_fields = ["polymorphic_ctype"]
    polymorphic_ctype = models.ForeignKey(
        ContentType, models.CASCADE, null=True, editable=False, related_name="polymorphic_%(app_label)s.%(class)s_set+"
    )

    objects = PolymorphicManager()

    class Meta:
        abstract = True

    @classmethod
    def translate_polymorphic_Q_object(cls, q: models.Q) -> models.Q:
        return _condition(cls, q)

    def pre_save_polymorphic(self, using: str = "default") -> None:
        if self.polymorphic_ctype_id is None:
            self.polymorphic_ctype_id = _content_type(type(self)).pk

    def save(self, *args: object, **options: object) -> None:
        self.pre_save_polymorphic()
        super().save(*args, **options)

    def delete(self, *args: object, **options: object) -> tuple:
        left_out("polymorphic", "for the other classes of the row", when=direct_subclasses(type(self)) or args or options)
        return super().delete(*args, **options)

    def get_real_instance_class(self) -> type:
        """Made-up rows may name any content type. Such a row is taken as it is."""
        for kind in _family(self._meta.concrete_model):
            if _content_type(kind).pk == self.polymorphic_ctype_id:
                return kind
        return type(self)

    def get_real_concrete_instance_class(self) -> type:
        return self.get_real_instance_class()._meta.concrete_model

    def get_real_concrete_instance_class_id(self) -> int:
        return _content_type(self.get_real_concrete_instance_class()).pk

    def get_real_instance(self) -> models.Model:
        as_recorded("polymorphic")
        if self.get_real_instance_class() is type(self):
            return self
        return type(self)._base_manager.get(pk=self.pk)
`;

export const POLYMORPHIC: Library = {
  name: "polymorphic",
  distribution: "django-polymorphic",
  recorded: "4.11",
  oldest: "4.1",
  modules: {
    "polymorphic.base": BASE,
    "polymorphic.managers": MANAGERS,
    "polymorphic.models": MODELS,
    "polymorphic.query": QUERY,
  },
  replaced: ["polymorphic.base", "polymorphic.managers", "polymorphic.models", "polymorphic.query"],
};
