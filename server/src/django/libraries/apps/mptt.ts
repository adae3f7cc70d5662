import type { Library } from "./library";

const FIELDS = `
from django.db import models


class TreeForeignKey(models.ForeignKey):
    pass


class TreeOneToOneField(models.OneToOneField):
    pass


class TreeManyToManyField(models.ManyToManyField):
    pass
`;

const QUERYSETS = `
from django._libraries import also_has
from django.db import models


@also_has("mptt", "get_cached_trees")
class TreeQuerySet(models.QuerySet):
    @classmethod
    def as_manager(cls) -> models.Manager:
        from mptt.managers import TreeManager

        return TreeManager.from_queryset(cls)()

    def get_descendants(self, include_self: bool = False) -> models.QuerySet:
        return self.model._tree_manager.get_queryset_descendants(self, include_self)

    def get_ancestors(self, include_self: bool = False) -> models.QuerySet:
        return self.model._tree_manager.get_queryset_ancestors(self, include_self)

    get_descendants.queryset_only = get_ancestors.queryset_only = True
`;

const MANAGERS = `
from django._libraries import also_has, as_recorded, not_followed
from django.db import models
from mptt.querysets import TreeQuerySet


class _RowCount(models.Subquery):
    template = "(SELECT count(*) FROM (%(subquery)s) _count)"
    output_field = models.IntegerField()


@also_has("mptt", "build_tree_nodes delay_mptt_updates disable_mptt_updates insert_node move_node partial_rebuild rebuild")
class TreeManager(models.Manager.from_queryset(TreeQuerySet)):
    def get_queryset(self) -> models.QuerySet:
        names = self.model._mptt_meta
        return super().get_queryset().order_by(names.tree_id_attr, names.left_attr)

    def _nodes(self, **lookups: object) -> models.QuerySet:
        """Those of the model that has the tree's columns, whichever model the manager is on."""
        tree = self.model._tree_manager
        return (self if tree.model is self.model else tree).filter(**self.model._mptt_meta.spelled(lookups))

    def root_nodes(self) -> models.QuerySet:
        return self._nodes(parent=None)

    def root_node(self, tree_id: int) -> models.Model:
        return self._nodes(parent=None, tree_id=tree_id).get()

    def get_queryset_descendants(self, queryset: models.QuerySet, include_self: bool = False) -> models.QuerySet:
        return self._around(queryset, "gte" if include_self else "gt", "lte" if include_self else "lt")

    def get_queryset_ancestors(self, queryset: models.QuerySet, include_self: bool = False) -> models.QuerySet:
        return self._around(queryset, "lte" if include_self else "lt", "gte" if include_self else "gt")

    def _around(self, queryset: models.QuerySet, inward: str, outward: str) -> models.QuerySet:
        as_recorded("mptt")
        names = self.model._mptt_meta
        spans = []
        placed = queryset.only(names.parent_attr, *names.columns, *names.order_insertion_by)
        for node in placed.order_by(names.tree_id_attr, f"{names.parent_attr}_id", names.left_attr):
            tree, left, right = node._place()
            span = {f"level__{inward}": node.get_level(), f"left__{inward}": left, f"right__{outward}": right, "tree_id": tree}
            # Siblings that follow one another make one span.
            if spans and spans[-1]["tree_id"] == tree and spans[-1][f"right__{outward}"] + 1 == left:
                spans[-1][f"right__{outward}"] = right
                if inward.startswith("lt") or inward == "gte":
                    return not_followed("mptt", "search around neighbouring nodes")
            else:
                spans.append(span)
        if not spans:
            return self.none()
        return self.filter(models.Q(*[models.Q(**names.spelled(each)) for each in spans], _connector=models.Q.OR))

    def add_related_count(
        self,
        queryset: models.QuerySet,
        rel_model: type,
        rel_field: str,
        count_attr: str,
        cumulative: bool = False,
        extra_filters: dict | None = None,
    ) -> models.QuerySet:
        as_recorded("mptt")
        names, outer = self.model._mptt_meta, models.OuterRef
        lookups = {rel_field: outer("pk")}
        if cumulative:
            below = {"tree_id": outer(names.tree_id_attr), "left__gte": outer(names.left_attr), "left__lte": outer(names.right_attr)}
            lookups = {f"{rel_field}__{name}": value for name, value in names.spelled(below).items()}
        related = rel_model.objects.filter(**lookups, **(extra_filters or {})).values("pk").distinct()
        return queryset.annotate(**{count_attr: _RowCount(related)})
`;

const MODELS = `
from django._libraries import also_has, is_known, left_out
from django._querysight import at_run_time
from django.db import models
from django.db.models import F, Q
from django.db.models.base import ModelBase
from mptt.fields import TreeForeignKey, TreeManyToManyField, TreeOneToOneField
from mptt.managers import TreeManager

_OPTIONS = {
    "left_attr": "lft",
    "right_attr": "rght",
    "tree_id_attr": "tree_id",
    "level_attr": "level",
    "parent_attr": "parent",
    "order_insertion_by": [],
}


class MPTTOptions:
    def __init__(self, stated: object, inherited: object) -> None:
        for name, usual in _OPTIONS.items():
            setattr(self, name, getattr(stated, name, getattr(inherited, name, usual)))
        self.columns = [self.left_attr, self.right_attr, self.tree_id_attr, self.level_attr]

    def spelled(self, lookups: dict) -> dict:
        """With the model's own names for left, right, tree_id, level and parent."""
        split = [(path.partition("__"), value) for path, value in lookups.items()]
        return {getattr(self, f"{role}_attr", role) + mark + rest: value for (role, mark, rest), value in split}


class MPTTModelBase(ModelBase):
    def __new__(meta, name: str, bases: tuple, body: dict, **options: object) -> type:
        cls = super().__new__(meta, name, bases, body, **options)
        cls._mptt_meta = names = MPTTOptions(body.get("MPTTMeta"), getattr(cls, "_mptt_meta", None))
        if cls._meta.abstract:
            return cls
        present = [field.name for field in cls._meta.fields]
        for column in [each for each in names.columns if each not in present]:
            cls.add_to_class(column, models.PositiveIntegerField(editable=False, db_index=column == names.tree_id_attr))
        if not cls._meta.parents:
            index = models.Index(fields=[names.tree_id_attr, names.left_attr], name=f"{cls._meta.db_table}_tree_id_lft_idx"[:30])
            cls._meta.indexes = [*cls._meta.indexes, index]
        return cls


class _ManagerOfTree:
    def __get__(self, node: object, cls: type) -> TreeManager:
        owner = cls._meta.get_field(cls._mptt_meta.left_attr).model
        for manager in owner._meta.managers:
            if isinstance(manager, TreeManager):
                return manager
        manager = TreeManager()
        manager.model = owner
        return manager


@also_has("mptt", "insert_at move_to")
class MPTTModel(models.Model, metaclass=MPTTModelBase):
    objects = TreeManager()
    _tree_manager = _ManagerOfTree()

    class Meta:
        abstract = True

    def _place(self) -> tuple:
        names = self._mptt_meta
        right, left = getattr(self, names.right_attr), getattr(self, names.left_attr)
        return getattr(self, names.tree_id_attr), left, right

    def _parent_key(self) -> object:
        return getattr(self, f"{self._mptt_meta.parent_attr}_id")

    def _nodes(self, **lookups: object) -> models.QuerySet:
        if is_known(self.pk) and self.pk is None:
            raise ValueError(f"This {type(self).__name__} has no place in the tree until it is saved.")
        return self._tree_manager._nodes(**lookups)

    def get_level(self) -> int:
        return getattr(self, self._mptt_meta.level_attr)

    def get_descendant_count(self) -> int:
        _, left, right = self._place()
        return 0 if is_known(right) and right is None else (right - left - 1) // 2

    def is_root_node(self) -> bool:
        return self._parent_key() is None

    def is_child_node(self) -> bool:
        return not self.is_root_node()

    def is_leaf_node(self) -> bool:
        return self.get_descendant_count() == 0

    def is_descendant_of(self, other: models.Model, include_self: bool = False) -> bool:
        (tree, left, right), (their_tree, start, end) = self._place(), other._place()
        return (include_self and self.pk == other.pk) or (tree == their_tree and start < left and right < end)

    def is_ancestor_of(self, other: models.Model, include_self: bool = False) -> bool:
        return other.is_descendant_of(self, include_self)

    def get_ancestors(self, ascending: bool = False, include_self: bool = False) -> models.QuerySet:
        if self.is_root_node():
            return self._nodes(pk=self.pk) if include_self else self._nodes().none()
        tree, left, right = self._place()
        if not include_self:
            left, right = left - 1, right + 1
        above = self._nodes(tree_id=tree, left__lte=left, right__gte=right)
        return above.order_by(("-" if ascending else "") + self._mptt_meta.left_attr)

    def get_descendants(self, include_self: bool = False) -> models.QuerySet:
        if self.is_leaf_node():
            return self._nodes(pk=self.pk) if include_self else self._nodes().none()
        tree, left, right = self._place()
        if not include_self:
            left, right = left + 1, right - 1
        return self._nodes(tree_id=tree, left__gte=left, left__lte=right)

    def get_children(self) -> models.QuerySet:
        if self.is_leaf_node():
            return self._nodes().none()
        return self._nodes(parent=self.pk)

    def get_family(self) -> models.QuerySet:
        (tree, left, right), spelled = self._place(), self._mptt_meta.spelled
        above = Q(**spelled({"tree_id": tree, "left__lte": left, "right__gte": right}))
        return self._nodes().filter(above | Q(**spelled({"tree_id": tree, "left__gte": left, "left__lte": right})))

    def get_leafnodes(self, include_self: bool = False) -> models.QuerySet:
        names = self._mptt_meta
        return self.get_descendants(include_self).filter(**{names.left_attr: F(names.right_attr) - 1})

    def get_root(self) -> models.Model:
        if self._tree_manager.model is type(self) and self.is_root_node():
            return self
        return self._tree_manager.root_node(self._place()[0])

    def get_siblings(self, include_self: bool = False) -> models.QuerySet:
        siblings = self._nodes(parent=self._parent_key())
        return siblings if include_self else siblings.exclude(pk=self.pk)

    def get_next_sibling(self, *conditions: Q, **lookups: object) -> models.Model | None:
        tree, _, right = self._place()
        after = {"left__gt": right} if not self.is_root_node() else {"tree_id__gt": tree}
        wanted = self._nodes().filter(*conditions, **lookups)
        return wanted.filter(**self._mptt_meta.spelled({"parent": self._parent_key(), **after})).first()

    def get_previous_sibling(self, *conditions: Q, **lookups: object) -> models.Model | None:
        tree, left, _ = self._place()
        names = self._mptt_meta
        column, bound = (names.right_attr, left) if not self.is_root_node() else (names.tree_id_attr, tree)
        wanted = self._nodes().filter(*conditions, **lookups)
        return wanted.filter(**{names.parent_attr: self._parent_key(), f"{column}__lt": bound}).order_by(f"-{column}").first()

    def save(self, *args: object, **options: object) -> None:
        columns = self._mptt_meta.columns
        left_out("mptt", "to place a node that is new or has moved")
        if not self._state.adding:
            own = [field.name for field in self._meta.concrete_fields if not field.primary_key and field.name not in columns]
            options["update_fields"] = options.get("update_fields") or own
        else:
            for column in columns:
                setattr(self, column, at_run_time(column, int))
        super().save(*args, **options)

    def delete(self, *args: object, **options: object) -> tuple:
        left_out("mptt", "to close the gap in the tree")
        return super().delete(*args, **options)
`;

export const MPTT: Library = {
  name: "mptt",
  distribution: "django-mptt",
  recorded: "0.23",
  oldest: "0.16",
  modules: { "mptt.fields": FIELDS, "mptt.managers": MANAGERS, "mptt.models": MODELS, "mptt.querysets": QUERYSETS },
};
