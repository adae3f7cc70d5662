import type { Library } from "./library";

const CHANGES = "add_child add_root add_sibling dump_bulk find_problems fix_tree load_bulk move";
const LISTINGS = "get_annotated_list get_annotated_list_qs get_descendants_group_count";

const MODELS = `
from django._libraries import also_has, left_out, not_followed
from django.db import models


def _of_node(name: str) -> object:
    return lambda self, node, *args, **options: getattr(node, name)(*args, **options)


def _of_model(name: str) -> object:
    return lambda self, *args, **options: getattr(self.model, name)(*args, **options)


class NodeQuerySet(models.QuerySet):
    def delete(self) -> tuple:
        return not_followed("treebeard", "\`delete()\`")

    delete.queryset_only = True


@also_has("treebeard", "${CHANGES} ${LISTINGS}")
class NodeManager(models.Manager):
    _queryset_class = NodeQuerySet


for _name in "root_nodes first_root_node last_root_node tree".split():
    setattr(NodeManager, f"get_{_name}", _of_model(f"get_{_name}"))
for _name in "ancestors children children_count descendant_count descendants first_child first_sibling last_child last_sibling next_sibling parent prev_sibling root siblings".split():
    setattr(NodeManager, f"get_{_name}", _of_node(f"get_{_name}"))


@also_has("treebeard", "${CHANGES} ${LISTINGS} delete")
@also_has("treebeard", "get_ancestors get_depth get_descendants get_next_sibling get_prev_sibling get_root get_tree")
@also_has("treebeard", "is_child_of is_descendant_of is_sibling_of")
class Node(models.Model):
    node_order_by = []

    class Meta:
        abstract = True

    @classmethod
    def _nodes(cls, **lookups: object) -> models.QuerySet:
        """Those of the model that has the tree's columns, or of a proxy of it."""
        owner = cls._meta.get_field(cls.TREEBEARD_IDENTIFYING_FIELD).model
        manager = (cls if cls._meta.concrete_model is owner else owner).objects
        left_out("treebeard", "to sort the nodes of a model with another manager", when=not isinstance(manager, NodeManager))
        return manager.filter(**lookups)

    @classmethod
    def get_first_root_node(cls) -> models.Model | None:
        return cls.get_root_nodes().first()

    @classmethod
    def get_last_root_node(cls) -> models.Model | None:
        return cls.get_root_nodes().last()

    def get_children_count(self) -> int:
        return self.get_children().count()

    def get_descendant_count(self) -> int:
        return self.get_descendants().count()

    def get_first_child(self) -> models.Model | None:
        return self.get_children().first()

    def get_last_child(self) -> models.Model | None:
        return self.get_children().last()

    def get_first_sibling(self) -> models.Model | None:
        return self.get_siblings().first()

    def get_last_sibling(self) -> models.Model | None:
        return self.get_siblings().last()

    def is_leaf(self) -> bool:
        return not self.get_children().exists()


class _NumberedNode(Node):
    """A node whose columns say which others are above and below it."""

    _parent = None

    class Meta:
        abstract = True

    @classmethod
    def get_tree(cls, parent: models.Model | None = None) -> models.QuerySet:
        if parent is None:
            return cls._nodes()
        if parent.is_leaf():
            return cls._nodes(pk=parent.pk)
        return cls._nodes(**parent._subtree())

    def get_descendants(self, include_self: bool = False) -> models.QuerySet:
        if include_self:
            return self.get_tree(self)
        if self.is_leaf():
            return self._nodes().none()
        return self._nodes(**self._subtree()).exclude(pk=self.pk)

    def refresh_from_db(self, *args: object, **options: object) -> None:
        self._parent = None
        super().refresh_from_db(*args, **options)

    def get_depth(self) -> int:
        return self.depth

    def get_parent(self, update: bool = False) -> models.Model | None:
        if self.is_root():
            return None
        if update or self._parent is None:
            self._parent = self._fetch_parent()
        return self._parent
`;

const PATHS = `
from django._libraries import as_recorded, is_known
from django._querysight import at_run_time
from django.db import models
from treebeard.models import NodeManager, NodeQuerySet, _NumberedNode


class MP_NodeQuerySet(NodeQuerySet):
    pass


class MP_NodeManager(NodeManager):
    def get_queryset(self) -> models.QuerySet:
        return MP_NodeQuerySet(self.model, using=self._db).order_by("path")


class MP_Node(_NumberedNode):
    TREEBEARD_IDENTIFYING_FIELD = "path"
    steplen = 4
    alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    path = models.CharField(max_length=255, unique=True)
    depth = models.PositiveIntegerField()
    numchild = models.PositiveIntegerField(default=0)

    objects = MP_NodeManager()

    class Meta:
        abstract = True

    @classmethod
    def get_root_nodes(cls) -> models.QuerySet:
        return cls._nodes(depth=1).order_by("path")

    def _subtree(self) -> dict:
        return {"path__startswith": self.path, "depth__gte": self.depth}

    def _just_below(self, path: str, depth: int) -> models.QuerySet:
        bounds = (path + self.alphabet[0] * self.steplen, path + self.alphabet[-1] * self.steplen)
        return self._nodes(depth=depth, path__range=bounds).order_by("path")

    def _fetch_parent(self) -> models.Model:
        return self._nodes().get(path=self.path[: -self.steplen])

    def is_root(self) -> bool:
        return self.depth == 1

    def is_leaf(self) -> bool:
        return self.numchild == 0

    def is_descendant_of(self, node: models.Model) -> bool:
        return self.path.startswith(node.path) and self.depth > node.depth

    def is_child_of(self, node: models.Model) -> bool:
        return self.is_descendant_of(node) and self.depth == node.depth + 1

    def is_sibling_of(self, node: models.Model) -> bool:
        return self.path[: -self.steplen] == node.path[: -self.steplen]

    def get_children(self) -> models.QuerySet:
        if self.is_leaf():
            return self._nodes().none()
        return self._just_below(self.path, self.depth + 1)

    def get_children_count(self) -> int:
        return self.numchild

    def get_ancestors(self) -> models.QuerySet:
        if self.is_root():
            return self._nodes().none()
        paths = at_run_time("the paths above", list)
        if is_known(self.path):
            paths = [self.path[:end] for end in range(self.steplen, len(self.path), self.steplen)]
        return self._nodes(path__in=paths).order_by("depth")

    def get_root(self) -> models.Model:
        as_recorded("treebeard", when=self.is_root())
        if self.is_root():
            return self
        return self._nodes().get(path=self.path[: self.steplen])

    def get_siblings(self) -> models.QuerySet:
        if self.is_root():
            return self.get_root_nodes()
        return self._just_below(self.path[: -self.steplen], self.depth)

    def get_next_sibling(self) -> models.Model | None:
        return self.get_siblings().filter(path__gt=self.path).first()

    def get_prev_sibling(self) -> models.Model | None:
        return self.get_siblings().filter(path__lt=self.path).last()
`;

const SETS = `
from django.db import models
from treebeard.models import NodeManager, NodeQuerySet, _NumberedNode


class NS_NodeQuerySet(NodeQuerySet):
    pass


class NS_NodeManager(NodeManager):
    def get_queryset(self) -> models.QuerySet:
        return NS_NodeQuerySet(self.model, using=self._db).order_by("tree_id", "lft")


class NS_Node(_NumberedNode):
    TREEBEARD_IDENTIFYING_FIELD = "lft"
    lft = models.PositiveIntegerField(db_index=True)
    rgt = models.PositiveIntegerField(db_index=True)
    tree_id = models.PositiveIntegerField(db_index=True)
    depth = models.PositiveIntegerField(db_index=True)

    objects = NS_NodeManager()

    class Meta:
        abstract = True

    @classmethod
    def get_root_nodes(cls) -> models.QuerySet:
        return cls._nodes(lft=1)

    def _subtree(self) -> dict:
        return {"tree_id": self.tree_id, "lft__range": (self.lft, self.rgt - 1)}

    def _fetch_parent(self) -> models.Model:
        return self.get_ancestors().last()

    def is_root(self) -> bool:
        return self.lft == 1

    def is_leaf(self) -> bool:
        return self.get_descendant_count() == 0

    def is_descendant_of(self, node: models.Model) -> bool:
        return self.tree_id == node.tree_id and node.lft < self.lft and self.rgt < node.rgt

    def get_descendant_count(self) -> int:
        return (self.rgt - self.lft - 1) // 2

    def get_children(self) -> models.QuerySet:
        return self.get_descendants().filter(depth=self.depth + 1)

    def get_ancestors(self) -> models.QuerySet:
        if self.is_root():
            return self._nodes().none()
        return self._nodes(tree_id=self.tree_id, lft__lt=self.lft, rgt__gt=self.rgt)

    def get_root(self) -> models.Model:
        if self.is_root():
            return self
        return self._nodes().get(tree_id=self.tree_id, lft=1)

    def get_siblings(self) -> models.QuerySet:
        if self.is_root():
            return self.get_root_nodes()
        return self.get_parent(update=True).get_children()
`;

const LISTS = `
from django.db import models
from treebeard.models import Node, NodeManager


class AL_NodeManager(NodeManager):
    _queryset_class = models.QuerySet

    def get_queryset(self) -> models.QuerySet:
        return super().get_queryset().order_by("parent", *(self.model.node_order_by or ["sib_order"]))


class AL_Node(Node):
    TREEBEARD_IDENTIFYING_FIELD = "parent"

    objects = AL_NodeManager()

    class Meta:
        abstract = True

    @classmethod
    def get_root_nodes(cls) -> models.QuerySet:
        return cls._nodes(parent=None)

    def is_root(self) -> bool:
        return self.parent_id is None

    def get_parent(self, update: bool = False) -> models.Model | None:
        return self.parent

    def get_children(self) -> models.QuerySet:
        return self._nodes(parent=self.pk)

    def get_siblings(self) -> models.QuerySet:
        return self._nodes(parent=self.parent_id)
`;

export const TREEBEARD: Library = {
  name: "treebeard",
  distribution: "django-treebeard",
  recorded: "7.0",
  oldest: "4.7",
  modules: {
    "treebeard.al_tree": LISTS,
    "treebeard.models": MODELS,
    "treebeard.mp_tree": PATHS,
    "treebeard.ns_tree": SETS,
  },
};
